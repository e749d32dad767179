import { isFactor } from "../groupers/factor.js";
import type { GroupedColumn } from "../groupers/in-blocks.js";
import { listFrom } from "../input/allocation.js";
import { type ArrowColumn, holdsArrow, isArrowColumn, isTextArrow } from "../input/arrow/column.js";
import { dictionaryOf, getterOf, strayIndex } from "../input/arrow/dictionary.js";
import { arrowStore } from "../input/arrow/numbers.js";
import { arrowStrings } from "../input/arrow/strings.js";
import { arrowTypeName, bitsOf, familyOf } from "../input/arrow/type.js";
import { BLOCK } from "../input/block-size.js";
import { readWholeNumbers } from "../input/numbers.js";
import { plainStore } from "../input/plain.js";
import { toView } from "../input/read.js";
import { everyPlace, Selection, selectedStore, selectedView } from "../input/selection.js";
import { type Origin, View } from "../input/view.js";
import { asItIs, type Convert, getterSource, type ItemSource, readItems } from "./row-loop.js";

/** A column whose elements are indices into a list of entries: a factor, or an Arrow dictionary of strings. */
export interface Coded {
  readonly size: number;
  /** The index of each row of the block from `start`, and −1 for a missing one. */
  indicesAt(start: number): Int32Array;
  entry(index: number): unknown;
}

/** Returns a function that gives what `read` makes of a block, and keeps the latest. */
function byBlock<T>(length: number, read: (start: number, count: number) => T): (start: number) => T {
  let latest: [start: number, block: T] | undefined;
  return (start) => {
    if (latest?.[0] !== start) latest = [start, read(start, Math.min(BLOCK, length - start))];
    return latest[1];
  };
}

function codedOf(stored: unknown, origin: Origin, length: number): Coded | undefined {
  const { name } = origin;
  const indices = new Int32Array(Math.min(length, BLOCK));
  if (isFactor(stored)) {
    const { labels } = stored;
    const codes = toView(stored.codes, `${name}.codes`);
    const read = (start: number, count: number): Int32Array =>
      readWholeNumbers(
        selectedView(codes, new Selection().selectAll(start, count)),
        -1,
        labels.length,
        "the number of labels",
        indices.subarray(0, count),
      );
    return { size: labels.length, indicesAt: byBlock(length, read), entry: (index) => labels[index] ?? null };
  }
  if (!isArrowColumn(stored) || !stored.type.dictionary || !isTextArrow(stored)) return undefined;
  const { entries, indices: reader } = dictionaryOf(stored, name);
  const decoded = new Map<number, unknown>();
  const read = (start: number, count: number): Int32Array => {
    reader.read(indices, 0, start, count);
    for (let i = 0; i < count; i++) if (indices[i] >>> 0 >= entries.length) indices[i] = entries.length;
    reader.fillNulls(indices, start, count, 0, -1);
    const stray = indices.subarray(0, count).indexOf(entries.length);
    if (stray >= 0)
      throw strayIndex(`${name} at position ${origin.positionOf?.(start + stray) ?? start + stray}`);
    return indices;
  };
  const entry = (index: number): unknown => {
    if (!decoded.has(index)) decoded.set(index, index < 0 ? undefined : (entries.get(index) ?? undefined));
    return decoded.get(index);
  };
  return { size: entries.length, indicesAt: byBlock(length, read), entry };
}

// Run-end-encoded float32 would pass for doubles as items, and a fill among those would not be found.
function withFloatRunsDecoded(column: unknown): unknown {
  const type =
    isArrowColumn(column) && arrowTypeName(column.type) === "RunEndEncoded" && column.type.children?.[1].type;
  if (!type || familyOf(type) !== "float" || bitsOf(type) !== 32) return column;
  const { length } = column as ArrowColumn;
  const data = Float32Array.from({ length }, (_, i) => ((column as ArrowColumn).get(i) ?? NaN) as number);
  return { data, shape: [length] };
}

/**
 * One column of a table, whatever holds it. A column of numbers of one type is read in bulk, through its views. Any
 * other is read an item at a time, and only in the selected rows.
 */
export class Column implements GroupedColumn {
  /** The container, unless the column is a plain array, a field of rows or an accessor. */
  readonly stored: unknown;
  /** Present if the elements are numbers of one type. Arrow's come with their rests. */
  readonly numbers: View | undefined;
  #source: ItemSource | undefined;
  #coded: Coded | undefined;
  #items: unknown[] | undefined;
  #numbers: Float64Array | undefined;

  /** Without a `given` container, the items come from `source`. `isAccessor` says that an item may be a promise, or one `Date` that changes from row to row. */
  constructor(
    readonly origin: Origin,
    readonly length: number,
    given: unknown,
    source?: ItemSource,
    readonly isAccessor = false,
  ) {
    this.#source = source;
    if (source) return;
    const { name } = origin;
    const container = withFloatRunsDecoded(given);
    if (isFactor(container) || holdsArrow(container, "text", "other")) this.stored = container;
    else if (Array.isArray(container) && !isArrowColumn(container))
      this.#source = getterSource((position) => container[position], name, container);
    else {
      const { store, geometry } = toView(container, name, "", true);
      const view = new View(store, geometry, origin);
      if (store.refusal) this.#source = getterSource((position) => view.get(position), name);
      else [this.stored, this.numbers] = [container, view];
    }
  }

  get coded(): Coded | undefined {
    if (this.stored && !this.numbers) this.#coded ??= codedOf(this.stored, this.origin, this.length);
    return this.#coded;
  }

  /** The items of a column without `numbers`. */
  get source(): ItemSource {
    this.#source ??= getterSource(this.#getter(), this.origin.name);
    return this.#source;
  }

  /** `numbers` as values, for which an Arrow integer past 2^53 is an error in a row that `counts`. */
  values(counts?: (position: number) => boolean): View {
    const view = this.numbers as View;
    return isArrowColumn(this.stored)
      ? new View(arrowStore(this.stored, this.origin, false, [], counts), view.geometry, this.origin)
      : view;
  }

  /** One element. */
  get(position: number): unknown {
    if (this.numbers) return this.numbers.get(position);
    const { at, read, firstRow } = this.source;
    return read(at(position) as never, firstRow + position);
  }

  /** Names an element for an error message. */
  locate(position: number): string {
    return `${this.origin.name} at position ${this.origin.positionOf?.(position) ?? position}`;
  }

  refusePromise(item: unknown, position: number): void {
    if (!this.isAccessor || !(item instanceof Promise)) return;
    throw new TypeError(
      `${this.origin.name} gives a Promise at position ${position}, but an accessor cannot be async`,
    );
  }

  /** The items of the selected rows, at the front of a list that the next call overwrites. */
  items(rows: Selection): unknown[] {
    this.#items ??= new Array<unknown>(rows.length);
    const keep: Convert = (item, place) => this.#kept(item, rows.start + place);
    readItems(this.source, "items", rows, this.#items, this.isAccessor ? keep : asItIs, everyPlace());
    return this.#items;
  }

  /** As `items`, but a block of nothing but numbers comes as a typed array, once an earlier block began with one. */
  keys(rows: Selection): ArrayLike<unknown> {
    const numbers = this.#numbers;
    if (!numbers) {
      const items = this.items(rows);
      if (typeof items[0] === "number" && rows.length < this.length) this.#numbers = new Float64Array(BLOCK);
      return items;
    }
    const others = new Map<number, unknown>();
    const note: Convert = (item, place) => {
      if (item !== null && item !== undefined) others.set(place, this.#kept(item, rows.start + place));
      return NaN;
    };
    readItems(this.source, "keys", rows, numbers, note, everyPlace());
    if (others.size === 0) return numbers;
    this.#numbers = undefined;
    return listFrom(rows.count, (i) => others.get(rows.places[i]) ?? numbers[i]);
  }

  elements(rows: Selection): [view: View, list?: readonly unknown[]] {
    if (this.numbers) return [selectedView(this.numbers, rows)];
    const list = this.items(rows);
    return [selectedStore(plainStore(list, rows.count), rows, this.origin), list];
  }

  readNumbers(rows: Selection, into: Float64Array, convert: Convert): void {
    readItems(this.source, "times", rows, into, convert, everyPlace());
  }

  #kept(item: unknown, position: number): unknown {
    if (typeof item !== "object") return item;
    this.refusePromise(item, position);
    return item instanceof Date ? new Date(item.getTime()) : item;
  }

  // A missing string of Arrow's is `undefined`, and a factor's is `null`.
  #getter(): (position: number) => unknown {
    const { coded, length, origin } = this;
    const column = this.stored as ArrowColumn;
    if (coded) return (position) => coded.entry(coded.indicesAt(position & -BLOCK)[position % BLOCK]);
    if (!isTextArrow(column)) return getterOf(column, origin.name);
    const stringsAt = byBlock(length, arrowStrings(column, origin.name));
    return (position) => stringsAt(position & -BLOCK)[position % BLOCK] ?? undefined;
  }
}
