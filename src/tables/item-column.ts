import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { describe } from "../input/describe.js";
import type { NullList } from "../input/nulls.js";
import { isMissing } from "../input/objects.js";
import { notANumber, toNumber } from "../input/plain.js";
import { flatView } from "../input/read.js";
import type { Store } from "../input/store.js";
import type { View } from "../input/view.js";
import type { ItemKeys } from "../keys/sources.js";
import { VALUE_HINT } from "../layout/forms.js";
import type { Fill, Sink } from "./row-loop.js";
import type { ColumnRef, Table } from "./table.js";

/** The rows of a block that are left out. The list is valid until the next call. */
export type Skips = (start: number, count: number) => NullList;

/** A column as errors name it. */
export const nameOf = ({ of, field }: ColumnRef): string =>
  typeof of === "string" ? `column ${describe(of)}` : field;

const AS_THEY_ARE: Sink = { name: "items", convert: (item) => item };

// Items are held until their block is full, and meanwhile an accessor may give the same Date again with another time.
function snapshots(field: string): Sink {
  const convert = (item: unknown, position: number): unknown => {
    if (typeof item !== "object") return item;
    refusePromise(item, field, position);
    return item instanceof Date ? new Date(item.getTime()) : item;
  };
  return { name: "snapshots", convert };
}

export function refusePromise(item: unknown, field: string, position: number): void {
  if (item instanceof Promise)
    throw new TypeError(`${field} gives a Promise at position ${position}, but an accessor cannot be async`);
}

/**
 * Puts `count` rows from `start` in `into`, from place `first` on. `fill` reads each run of rows that are not left out.
 * A row that is left out is never read, and gets `blank`.
 */
export function fillAround(
  fill: Fill,
  into: unknown[] | Float64Array,
  first: number,
  start: number,
  count: number,
  { places, length }: NullList,
  blank?: number,
): void {
  let from = first;
  for (let passed = 0; passed < length; passed++) {
    const place = first + places[passed];
    if (place > from) fill(into, start - first, from, place);
    into[place] = blank;
    from = place + 1;
  }
  fill(into, start - first, from, first + count);
}

/** A column that is read an item at a time: a field of rows, an accessor, or a plain array behind a filter. */
export class ItemColumn {
  readonly name: string;
  readonly #asItems: Sink;
  // The items that `firstPresent` has read, by row, so that no accessor is called twice for a row.
  #peeked: Map<number, unknown> | undefined;

  constructor(
    readonly table: Table,
    readonly column: ColumnRef,
  ) {
    this.name = nameOf(column);
    this.#asItems = typeof column.of === "string" ? AS_THEY_ARE : snapshots(this.name);
  }

  /** The first item that is present in the block from `start`. */
  firstPresent(start: number, skips: Skips): unknown {
    const count = Math.min(BLOCK, this.table.length - start);
    this.#peeked ??= new Map();
    const fill = this.#filler(this.#asItems);
    const { places, length } = skips(start, count);
    const one = [undefined];
    for (let i = 0, passed = 0; i < count && isMissing(one[0]); i++) {
      if (passed < length && places[passed] === i) {
        passed++;
        continue;
      }
      fill(one, start + i, 0, 1);
      this.#peeked.set(start + i, one[0]);
    }
    return isMissing(one[0]) ? undefined : one[0];
  }

  #filler(sink: Sink): Fill {
    const fill = this.table.filler(this.column, sink);
    const peeked = this.#peeked;
    if (!peeked) return fill;
    return (into, start, from, to) => {
      let next = from;
      for (; next < to && peeked.has(start + next); next++)
        into[next] = sink.convert(peeked.get(start + next), start + next);
      fill(into, start, next, to);
    };
  }

  /** All items, in a new plain array. */
  all(skips: Skips): unknown[] {
    const fill = this.#filler(this.#asItems);
    const list = new Array<unknown>(this.table.length);
    forEachBlock(list.length, (start, count) =>
      fillAround(fill, list, start, start, count, skips(start, count)),
    );
    return list;
  }

  asKeys(): ItemKeys {
    const fill = this.#filler(this.#asItems);
    const list = new Array<unknown>(Math.min(this.table.length, BLOCK));
    const fetch: ItemKeys["fetch"] = (start, count, skipped) => {
      fillAround(fill, list, 0, start, count, skipped);
      return [list, 0];
    };
    return { storage: "items", fetch, locate: (position) => `${this.name} at position ${position}` };
  }

  /** A view of number-like items, for a reader that takes whole blocks. */
  asNumbers(skips: Skips): View {
    const get = (index: number): unknown => {
      const one = [undefined];
      this.#filler(this.#asItems)(one, index, 0, 1);
      return one[0];
    };
    const convert = (item: unknown, index: number): number => {
      const number = toNumber(item);
      if (number !== undefined) return number;
      throw notANumber(item, "float64", `${this.name} at position ${index}`, VALUE_HINT);
    };
    const fill = this.#filler({ name: "numbers", convert });
    const read: Store["read"] = (target, _at, start, count) => {
      fillAround(fill, target as Float64Array, 0, start, count, skips(start, count), NaN);
      return count;
    };
    return flatView({ type: "float64", get, read }, this.table.length, {
      name: this.name,
      hint: VALUE_HINT,
      flat: true,
    });
  }
}
