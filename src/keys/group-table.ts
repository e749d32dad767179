import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { type ElementType, newArray, type TypedArray, toTyped } from "../input/dtypes.js";
import { checkItemLimit } from "../input/limits.js";
import { NO_NULLS, type NullList, newNullList } from "../input/nulls.js";
import type { Selection } from "../input/selection.js";
import { type Distinct, identity, unpickCodes } from "./codes.js";
import { Combination, type DigitSource, type ReadDigits } from "./combination.js";
import { KeyTable } from "./key-table.js";
import { addNulls } from "./nulls.js";
import { type KeyHints, MOSTLY_NEW_SHARE, withoutRepeats } from "./numbers.js";
import type { KeySource } from "./sources.js";

const FEWEST_FOR_OFFSET = 1024;

/** One key of a grouping, as a group table reads it. */
export interface KeyColumn {
  readonly source: KeySource;
  /** If true, a missing key is a key like any other, labelled `null`. If false, its row is dropped. */
  readonly keepsMissing: boolean;
  /** Gives the distinct keys another order, or other labels. */
  readonly arrange?: ((distinct: Distinct) => Distinct<unknown>) | undefined;
}

/** One key's label for each group. */
export interface GroupLabels {
  /** A new list of the labels. */
  list(): unknown[];
  /** The labels in a typed array, for keys that came as numbers of that type with none missing. */
  typed(type: ElementType): TypedArray;
  /** The key's distinct labels, in order if the groups are sorted, and each group's index among them. */
  coded(): { labels: unknown[]; codes: Int32Array };
}

/** The same labels for a key that was numbered by its codes, and so has no typed array of its own labels. */
export const typedByList = ({ list, coded }: GroupLabels): GroupLabels => ({
  list,
  coded,
  typed: (type) => toTyped(list(), type),
});

/** The groups that occurred. `map` leads from each code to its group, or to −1 for a code that no row has. */
export interface Groups {
  readonly count: number;
  readonly map: Int32Array | undefined;
  readonly keys: readonly GroupLabels[];
}

export function checkCombinationCount(count: number): void {
  checkItemLimit(count, `keys has at least ${count} combinations`, "group by fewer keys");
}

// A key's digit is its code. Where missing keys are kept, a missing key has the digit 0 and any other key its code + 1.
class Digits implements DigitSource {
  readonly digits: Region;

  constructor(
    readonly table: KeyTable,
    readonly keepsMissing: boolean,
  ) {
    this.digits = new Region(table.memory);
  }

  get count(): number {
    return this.table.count + +this.keepsMissing;
  }
}

function ranksOf({ map, count }: Distinct<unknown>, keepsMissing: boolean): Int32Array | undefined {
  if (!keepsMissing) return map;
  const ranks = new Int32Array(count + 1).fill(count);
  for (let code = 0; code < count; code++) ranks[code + 1] = map ? map[code] : code;
  return ranks;
}

function gatherItems(target: unknown[], start: number, labels: unknown[], digits: Int32Array): void {
  for (let i = 0; i < digits.length; i++) target[start + i] = labels[digits[i]];
}

function gatherNumbers(target: Float64Array, start: number, labels: Float64Array, digits: Int32Array): void {
  for (let i = 0; i < digits.length; i++) target[start + i] = labels[digits[i]];
}

// A separate function, so that the closure for a grouping's labels does not keep a table's memory alive.
function labelsOf(
  { labels, numbers }: Distinct<unknown>,
  count: number,
  read?: ReadDigits,
  missing?: "first" | "last",
): GroupLabels {
  const spread = <A>(
    own: A,
    make: () => A,
    gather: (target: A, start: number, labels: A, digits: Int32Array) => void,
  ): A => {
    if (!read) return own;
    const target = make();
    const block = new Int32Array(Math.min(count, BLOCK));
    forEachBlock(count, (start, length) => {
      const digits = length < block.length ? block.subarray(0, length) : block;
      read(digits, start);
      gather(target, start, own, digits);
    });
    return target;
  };
  const withMissing = (): unknown[] => {
    const own = labels();
    if (missing) own[missing === "first" ? "unshift" : "push"](null);
    return own;
  };
  return {
    list: () => spread(withMissing(), () => new Array<unknown>(count), gatherItems),
    coded: () => ({
      labels: withMissing(),
      codes: spread(
        identity(count),
        () => new Int32Array(count),
        (target, start, _, digits) => target.set(digits, start),
      ),
    }),
    typed(type) {
      const distinct = numbers?.() ?? [];
      const own = newArray(type, distinct.length) as Float64Array;
      own.set(distinct as Float64Array);
      return spread(own, () => newArray(type, count) as Float64Array, gatherNumbers);
    },
  };
}

/** Numbers the groups of any number of keys as first seen, a block at a time. A group's code never changes. */
export class GroupTable {
  /** The selected rows of the latest block that are in no group, by their indices. */
  dropped: NullList = NO_NULLS;
  hasDropped = false;
  readonly #keys: Digits[];
  readonly #combination: Combination | undefined;
  #union: NullList | undefined;
  #rows = 0;
  #hasMissing = false;

  /** With `sort`, the groups will be listed in ascending order, and otherwise as first seen. */
  constructor(
    readonly memory: KeyMemory,
    readonly hints: KeyHints,
    columns: readonly KeyColumn[],
    readonly sort: boolean,
  ) {
    // A lone key's digits can serve as codes, unless the digit for missing keys would break the first-seen order.
    const isLone = columns.length === 1 && (sort || !columns[0].keepsMissing);
    this.#keys = columns.map(({ source, keepsMissing }) => {
      const mayRepeat = isLone && !keepsMissing && source.storage === "numbers";
      const own = mayRepeat ? hints : withoutRepeats(hints);
      return new Digits(new KeyTable(memory, own), keepsMissing);
    });
    this.#combination =
      isLone || columns.length === 0 ? undefined : new Combination(memory, hints, this.#keys);
  }

  /** With no key there is one group, even before any row. */
  get count(): number {
    return (this.#combination ?? this.#keys[0])?.count ?? 1;
  }

  /** Whether nearly every row so far has begun a group. */
  get isMostlyNew(): boolean {
    return this.count > MOSTLY_NEW_SHARE * this.#rows;
  }

  /** Whether a group may have several codes, which only sorting joins. */
  get repeats(): boolean {
    return (this.#combination ?? this.#keys[0])?.table.repeats ?? false;
  }

  /** Writes the codes of the selected rows to the front of the block's codes, with −1 for a dropped row. */
  add(columns: readonly KeyColumn[], rows: Selection): void {
    const { memory } = this;
    const { count } = rows;
    this.dropped = NO_NULLS;
    if (count === 0) return;
    for (let i = 0; i < columns.length; i++) {
      const { table, keepsMissing, digits } = this.#keys[i];
      const isFirst = table.count === 0;
      table.add(columns[i].source, rows);
      // A lone key's codes are the groups' codes, which must stay as first seen unless the groups will be sorted.
      const isOrderFree = this.sort || this.hints.mayReorder || this.#combination;
      const mayRenumber = isFirst && count >= FEWEST_FOR_OFFSET && isOrderFree;
      const offsets = mayRenumber && table.tryOffset();
      if (offsets) {
        const address = memory.table(offsets);
        memory.kernels.recode(count, address);
      }
      this.#hasMissing ||= memory.nulls.length > 0;
      if (keepsMissing) memory.kernels.subtract(count, -1);
      else if (memory.nulls.length > 0) this.#drop(memory.nulls, count);
      if (!this.#combination) continue;
      digits.reserve(count, 0);
      memory.saveCodes(digits.address, count);
    }
    if (columns.length === 0) memory.block.codes.fill(0, 0, count);
    this.#combination?.add(count, this.dropped);
    this.hasDropped ||= this.dropped.length > 0;
    this.#rows += count - this.dropped.length;
    if (!this.repeats) checkCombinationCount(this.count);
  }

  /** Moves the codes that `add` wrote to their rows' places, and narrows the selection to the rows in some group. */
  place(rows: Selection): Int32Array {
    unpickCodes(this.memory, rows);
    rows.drop(this.dropped);
    return this.memory.block.codes.subarray(0, rows.length);
  }

  /** The table of one key. */
  keyTable(key: number): KeyTable {
    return this.#keys[key].table;
  }

  /**
   * Copies one key's codes to `target` from `at` on, for some `rows`, which are indices into the latest
   * selection. A missing key has the code −1.
   */
  readKeyCodes(key: number, rows: Int32Array, target: Int32Array, at: number): void {
    const { words, block } = this.memory;
    const { digits, keepsMissing } = this.#keys[key];
    const own = this.#combination ? words.subarray(digits.address) : block.codes;
    for (let i = 0; i < rows.length; i++) target[at + i] = own[rows[i]] - +keepsMissing;
  }

  /** The groups so far. */
  groups(columns: readonly KeyColumn[]): Groups {
    const { sort } = this;
    const keys = this.#keys;
    const distinct = keys.map(({ table }, i) => {
      const own = table.distinct(sort);
      return columns[i].arrange?.(own) ?? own;
    });
    if (!this.#combination) return this.#loneGroups(distinct[0]);
    const ranks = (part: DigitSource): Int32Array | undefined =>
      ranksOf(distinct[keys.indexOf(part as Digits)], (part as Digits).keepsMissing);
    const { count, map, columns: digits } = this.#combination.tuples(sort ? ranks : undefined);
    checkCombinationCount(count);
    const missing = sort ? "last" : "first";
    return {
      count,
      map,
      keys: distinct.map((one, i) =>
        labelsOf(one, count, digits[i], keys[i].keepsMissing ? missing : undefined),
      ),
    };
  }

  #loneGroups(distinct: Distinct<unknown> | undefined): Groups {
    if (!distinct) return { count: 1, map: undefined, keys: [] };
    const { keepsMissing } = this.#keys[0];
    const map = ranksOf(distinct, keepsMissing);
    const hasNull = keepsMissing && this.#hasMissing;
    if (map && keepsMissing && !hasNull) map[0] = -1;
    const count = distinct.count + +hasNull;
    return { count, map, keys: [labelsOf(distinct, count, undefined, hasNull ? "last" : undefined)] };
  }

  #drop(nulls: NullList, count: number): void {
    if (!this.#union || this.#union.places.length < count) this.#union = newNullList(count);
    if (this.dropped !== this.#union) this.#union.length = 0;
    this.dropped = this.#union;
    addNulls(this.#union, nulls);
  }
}
