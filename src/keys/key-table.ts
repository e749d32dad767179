import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { listFrom } from "../input/allocation.js";
import { describe } from "../input/describe.js";
import type { ReadBytes } from "../input/nulls.js";
import { forEachSelection, type Selection } from "../input/selection.js";
import { unsliced } from "../input/text.js";
import type { Key } from "../types/inputs.js";
import { type Distinct, inverse } from "./codes.js";
import { DictionaryCodes } from "./dictionary.js";
import { ascending, checkKeyCount, ItemTable } from "./items.js";
import { BOOLEANS, bigints, DATES, type Kind, NUMBERS } from "./labels.js";
import { hintsFor, type KeyHints, type NumberType } from "./numbers.js";
import { type ByteKeys, type ItemKeys, itemKeys, type KeySource, pickingBytes } from "./sources.js";
import { NumberSubtable, type Subtable, TextSubtable } from "./subtables.js";
import { typeOfKey, unboxBigints, unboxNumbers, unboxStrings } from "./unbox.js";

// A few strings, or short strings with few distinct values, are numbered faster as JavaScript values than as bytes.
// JSON.parse gives equal strings of up to this length one address, so that such strings compare at once.
const LONGEST_SHARED = 10;
const FEWEST_UNBOXED = 512;
const MOST_BOXED = 2 ** 14;

const UNBOXED_KINDS: Record<string, Kind | undefined> = { number: NUMBERS, boolean: BOOLEANS, date: DATES };

/** A subtable, and the table's code for each of the subtable's codes. The first entry is −1, for a null. */
interface Mapped {
  readonly subtable: Subtable;
  readonly codes: Region;
  mapped: number;
}

/**
 * Numbers the keys of one column as first seen, a block at a time. Only `tryOffset` changes a key's code. Each kind of
 * key has a subtable, which numbers keys by their bits. While there is one subtable, its codes are the table's codes.
 * Once kinds mix, an item table numbers each subtable's distinct keys again, as JavaScript values.
 */
export class KeyTable {
  readonly #subtables = new Map<string, Mapped>();
  #only: Subtable | undefined;
  #items: ItemTable | undefined;
  #dictionary: DictionaryCodes | undefined;

  constructor(
    readonly memory: KeyMemory,
    readonly hints: KeyHints,
    readonly unboxesAll = false,
  ) {}

  get count(): number {
    return this.#items?.keys.length ?? this.#only?.table.count ?? 0;
  }

  /** Whether a key may have several codes, which only sorting joins. */
  get repeats(): boolean {
    return this.#only instanceof NumberSubtable && this.#only.table.repeats;
  }

  /**
   * Writes the codes of the selected rows to the front of the block's codes. Missing keys get −1, and are listed in
   * `memory.nulls`.
   */
  add(source: KeySource, rows: Selection): void {
    const { memory } = this;
    if (rows.count === 0) memory.nulls.length = 0;
    else if (source.storage === "items") this.#addItems(source, rows);
    else if (source.storage === "bytes") this.#addBytes(source, rows);
    else if (source.storage === "dictionary") {
      this.#dictionary ??= new DictionaryCodes(memory, this);
      this.#dictionary.add(source, rows);
    } else {
      source.read(memory, rows);
      this.#addNumbers(source.kind, source.type, rows.count);
    }
    if (!this.repeats) checkKeyCount(this.count);
  }

  /**
   * Renumbers whole numbers that fill their range, so that no lookup is needed. Returns the new code for each old code.
   */
  tryOffset(): Int32Array | undefined {
    const holdsOnlyNumbers = this.#only instanceof NumberSubtable && !this.#items && !this.#dictionary;
    return holdsOnlyNumbers ? (this.#only as NumberSubtable).table.tryOffset() : undefined;
  }

  /** Whether the item table has met a bigint, whose label may be the equal number. */
  get hidesBigint(): boolean {
    return this.#items?.hasBigint ?? false;
  }

  /** The labels of the codes from `from` on. */
  labelsFrom(from: number): Key[] {
    return from === this.count
      ? []
      : (this.#items?.keys.slice(from) ?? (this.#only as Subtable).listed(from).labels());
  }

  /** The keys so far, ascending or as first seen. */
  distinct(sort: boolean): Distinct {
    const subtable = this.#items ? undefined : this.#only;
    const sorted = sort ? subtable?.sorted() : undefined;
    if (sorted) checkKeyCount(sorted.count);
    if (sorted) return sorted;
    const seen = subtable?.listed(0);
    if (!sort) return seen ?? boxed(this.#items?.keys.slice() ?? []);
    const keys = seen?.labels() ?? this.#items?.keys ?? [];
    const byRank = this.#ascending(keys);
    return boxed(
      byRank.map((code) => keys[code]),
      inverse(byRank),
      seen?.roundedKeys,
    );
  }

  // Many keys of one kind sort faster as bits or bytes.
  #ascending(keys: Key[]): number[] {
    const { memory } = this;
    if (keys.length < FEWEST_UNBOXED || this.unboxesAll) return ascending(keys);
    const top = memory.top;
    const table = new KeyTable(memory, hintsFor(keys.length, false), true);
    table.addList(keys);
    const { map } = table.distinct(true);
    memory.free(top);
    return Array.from(inverse(map as Int32Array));
  }

  /** Numbers the keys of a list. */
  addList(keys: readonly Key[]): void {
    const source = itemKeys({ get: (index) => keys[index], locate: () => "keys" }, keys);
    forEachSelection(keys.length, undefined, (rows) => this.add(source, rows));
  }

  #addNumbers(kind: Kind, type: NumberType, count: number): void {
    const entry = this.#subtableFor(kind.name, () => new NumberSubtable(this.memory, this.hints, kind));
    (entry.subtable as NumberSubtable).table.add(type, count);
    this.#recode(entry, count);
  }

  #addBytes(source: ByteKeys, rows: Selection): void {
    const get = (index: number): unknown => source.get(rows.positionOf(index));
    if (this.#addText(source.kind ?? "utf8", pickingBytes(source.read, rows), get, 0, rows.count)) return;
    this.#addBoxed(listFrom(rows.count, get), 0, rows, () => "keys");
  }

  #addText(
    holds: TextSubtable["holds"],
    read: ReadBytes,
    get: (index: number) => unknown,
    start: number,
    count: number,
  ): boolean {
    const name = typeof holds === "string" ? holds : holds.name;
    const entry = this.#subtableFor(name, () => new TextSubtable(this.memory, this.hints, holds));
    const subtable = entry.subtable as TextSubtable;
    if (!subtable.add(read, get, start, count)) return false;
    if (subtable.hasNonAscii) this.#mix();
    this.#recode(entry, count);
    return true;
  }

  #addItems(source: ItemKeys, rows: Selection): void {
    const { memory } = this;
    const [list, first] = source.fetch(rows);
    const boxed = this.#items?.keys;
    if (boxed && boxed.length > MOST_BOXED && this.#subtables.size === 0) this.#unbox(boxed);
    memory.nulls.length = 0;
    if (this.#items || !this.#addUnboxed(list, first, rows.count))
      this.#addBoxed(list, first, rows, source.locate);
  }

  // Moves the item table's keys to a subtable, which is faster for many strings. If the keys prove to be of mixed
  // kinds, `addList` makes a new item table.
  #unbox(keys: Key[]): void {
    this.#items = undefined;
    this.#subtableFor("strings", () => new TextSubtable(this.memory, this.hints, "strings"));
    this.addList(keys);
  }

  // Numbers items in a subtable. Returns false, having numbered nothing, unless the items are of one kind that suits a
  // subtable.
  #addUnboxed(list: ArrayLike<unknown>, first: number, count: number): boolean {
    const { memory } = this;
    let kind = "missing";
    let at = first;
    for (; at < first + count && kind === "missing"; at++) kind = typeOfKey(list[at]);
    if (kind === "missing") {
      memory.block.codes.fill(-1, 0, count);
      for (let i = 0; i < count; i++) memory.nulls.places[memory.nulls.length++] = i;
      return true;
    }
    if (kind === "string") {
      const isSmall = this.hints.rows < FEWEST_UNBOXED || (list[at - 1] as string).length <= LONGEST_SHARED;
      if (isSmall && !this.#only && !this.unboxesAll) return false;
      return this.#addText("strings", unboxStrings(list), (index) => list[index], first, count);
    }
    const numbers = UNBOXED_KINDS[kind];
    if (
      numbers
        ? !unboxNumbers(list, first, count, kind, memory)
        : kind !== "bigint" || !unboxBigints(list, first, count, memory)
    )
      return false;
    this.#addNumbers(numbers ?? bigints(true), numbers ? "float64" : "bigint64", count);
    return true;
  }

  #addBoxed(list: ArrayLike<unknown>, first: number, rows: Selection, locate: ItemKeys["locate"]): void {
    const { memory } = this;
    const items = this.#mix();
    memory.nulls.length = 0;
    const stray = items.addAll(list, first, rows.count, memory.block.codes, memory.nulls);
    if (stray < 0) return;
    throw new TypeError(
      `${locate(rows.positionOf(stray))} is ${describe(list[first + stray])}, but a key must be a string, number, bigint, ` +
        "boolean or Date; to group by several keys, pass a record of them",
    );
  }

  #subtableFor(name: string, make: () => Subtable): Mapped {
    let entry = this.#subtables.get(name);
    if (entry) return entry;
    if (this.#only) this.#mix();
    entry = { subtable: make(), codes: new Region(this.memory), mapped: 0 };
    this.#subtables.set(name, entry);
    this.#only ??= entry.subtable;
    return entry;
  }

  #mix(): ItemTable {
    if (this.#items) return this.#items;
    this.#items = new ItemTable(checkKeyCount, this.hints.keep);
    for (const entry of this.#subtables.values()) this.#map(entry, this.#items);
    return this.#items;
  }

  // Gives a subtable's new keys their codes in the whole table.
  #map(entry: Mapped, items: ItemTable): void {
    const { subtable, codes, mapped } = entry;
    codes.reserve(subtable.table.count + 1, mapped + 1);
    const { words } = this.memory;
    words[codes.address] = -1;
    if (mapped === subtable.table.count) return;
    for (const label of subtable.listed(mapped).labels())
      words[codes.address + ++entry.mapped] = items.code(label);
  }

  #recode(entry: Mapped, count: number): void {
    if (!this.#items) return;
    this.#map(entry, this.#items);
    this.memory.kernels.recode(count, entry.codes.address + 1);
  }
}

// Dates are mutable, so each list of labels gets its own Dates.
function boxed(keys: Key[], map?: Int32Array, roundedKeys?: Distinct["roundedKeys"]): Distinct {
  return {
    count: keys.length,
    map,
    roundedKeys,
    labels: () => keys.map((key) => (typeof key === "object" ? new Date(key) : unsliced(key))),
  };
}
