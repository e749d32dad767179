import { type ArrowColumn, holdsArrow } from "../input/arrow/column.js";
import { textStore } from "../input/arrow/numbers.js";
import { BLOCK } from "../input/block-size.js";
import { notAString } from "../input/objects.js";
import { notANumber, plainStore, timeOf, toNumber } from "../input/plain.js";
import { flatView } from "../input/read.js";
import type { Selection } from "../input/selection.js";
import type { Store, Target } from "../input/store.js";
import { splitNumber } from "../input/typed.js";
import type { View } from "../input/view.js";
import { VALUE_HINT } from "../layout/forms.js";
import type { Column } from "../tables/column.js";
import { type Convert, readItems } from "../tables/row-loop.js";

/** What the results that read a column take besides numbers. */
export type Accepts = "numbers" | "strings" | "objects";

/** Stands for an item that is a number, and so lies among the numbers. */
export const A_NUMBER = Symbol();

// V8 ends the process when an array outgrows about 112 million items.
const MOST_KEPT_ITEMS = 1e8;

// Blocks of numbers are reused, since allocating one takes as long as reading a hundred rows.
const spareBlocks: Float64Array[] = [];
const MOST_SPARE = 8;

/**
 * A column of items as the kernels read it: a block of numbers at a time. The first value that is present gives the
 * column its kind. A string or an object is read as 0.
 */
export class ItemValues implements Store {
  kind: "numbers" | "bigints" | "strings" | "objects" | undefined;
  /** Changes once, if the first value proves to be a bigint. */
  type: "float64" | "bigint64" = "float64";
  holdsDates = false;
  hasNull = false;
  /** Some item was no number. From then on, `items` has the latest block's items by place. */
  hasItems = false;
  items: unknown[] = [];
  /** Whether the results pick by place alone, so that of a column of strings or objects only the picked rows need reading. */
  mayWait = false;
  /** Whether every result takes all the items at once, and checks them itself. */
  isOnlyKept = false;
  /** The latest block has not been read. Its numbers are those of an earlier block. */
  isWaiting = false;
  #block = spareBlocks.pop() ?? new Float64Array(BLOCK);
  #rests: Float64Array | undefined;
  #start = 0;
  #hasStrays = false;
  #beganWithNaN = false;
  #kept: { numbers: Float64Array; rests?: Float64Array } | undefined;
  #keptItems: unknown[] | undefined;

  constructor(
    readonly column: Column,
    readonly accepts: Accepts,
  ) {}

  get isBlank(): boolean {
    return this.kind === undefined && this.#kept !== undefined;
  }

  /** Keeps the numbers of all rows, so that they can be read again. */
  keepNumbers(): void {
    this.#kept ??= { numbers: new Float64Array(this.column.length) };
  }

  /** Keeps the items of the latest block and of all later ones. */
  keepItems(rows?: Selection): void {
    const { length, origin } = this.column;
    if (this.#keptItems || this.#isArrowText) return;
    if (length > MOST_KEPT_ITEMS)
      throw new RangeError(
        `${origin.name} has ${length} items, past the limit of 100 million for a function that keeps them all; make it a typed array, or add it to a summary in pieces`,
      );
    this.#keptItems = new Array(length);
    if (rows) this.#keepItems(rows, this.#keptItems);
  }

  /** The items that were kept, with `undefined` in the other rows. With `areText`, they count as text though none is. */
  keptItems(areText: boolean): View {
    const { stored, length, origin } = this.column;
    if (this.#isArrowText) return flatView(textStore(stored as ArrowColumn, origin), length, origin);
    const list = this.#keptItems as unknown[];
    const store = plainStore(list);
    return flatView(areText && !this.kind ? { ...store, text: list } : store, length, origin);
  }

  /** Moves to a block, and reads its selected rows unless they may wait. */
  fetch(rows: Selection): void {
    this.#start = rows.start;
    const hasObjects = this.kind === "strings" || this.kind === "objects";
    this.isWaiting = this.mayWait && hasObjects;
    if (this.isWaiting || (this.isOnlyKept && this.#isArrowText)) return;
    if (this.isOnlyKept && hasObjects) {
      const [items, list] = [this.column.items(rows), this.#keptItems as unknown[]];
      for (let i = 0; i < rows.count; i++) list[rows.positionOf(i)] = items[i];
    } else this.readRows(rows);
  }

  readRows(rows: Selection): void {
    if (rows.count === 0 && this.isWaiting) return;
    this.#hasStrays = false;
    if (this.hasItems) this.items.fill(A_NUMBER);
    readItems(this.column.source, "values", rows, this.#block, this.#note);
    if (!this.kind) this.#findKind(rows);
    if (this.#hasStrays || (this.kind && this.kind !== "numbers")) this.#readOthers(rows);
    if (this.#keptItems) this.#keepItems(rows, this.#keptItems);
    if (!this.#kept) return;
    this.#kept.numbers.set(this.#block.subarray(0, rows.length), rows.start);
    if (!this.#rests) return;
    this.#kept.rests ??= new Float64Array(this.column.length);
    this.#kept.rests.set(this.#rests.subarray(0, rows.length), rows.start);
  }

  read(target: Target, at: number, from: number, count: number, rest?: Float64Array): number {
    const first = this.#kept ? from : from - this.#start;
    target.set((this.#kept?.numbers ?? this.#block).subarray(first, first + count), at);
    if (this.#rests) rest?.set((this.#kept?.rests ?? this.#rests).subarray(first, first + count), at);
    return count;
  }

  get(position: number): unknown {
    return this.#kept ? this.#kept.numbers[position] : this.itemAt(position - this.#start);
  }

  /** The item at a place of the latest block. */
  itemAt(place: number): unknown {
    const item = this.hasItems ? this.items[place] : A_NUMBER;
    return item === A_NUMBER ? this.#block[place] : item;
  }

  close(): void {
    if (spareBlocks.length < MOST_SPARE) spareBlocks.push(this.#block);
  }

  // A call reads such a column as it lies, so none of it is kept.
  get #isArrowText(): boolean {
    return holdsArrow(this.column.stored, "text");
  }

  readonly #note: Convert = (item, place) => {
    if (!this.hasItems) this.items = new Array(Math.min(this.column.length, BLOCK)).fill(A_NUMBER);
    this.hasItems = true;
    if (typeof item === "string") {
      this.items[place] = item;
      this.#hasStrays = true;
      return 0;
    }
    this.hasNull ||= item === null;
    const number = toNumber(item);
    const mayChange = this.accepts === "objects" && this.column.isAccessor && item instanceof Date;
    this.items[place] = mayChange ? new Date(number as number) : item;
    if (number === undefined) this.#hasStrays = true;
    return number ?? 0;
  };

  #findKind({ places, count }: Selection): void {
    for (let i = 0; i < count && !this.kind; i++) {
      const item = this.itemAt(places[i]);
      this.#beganWithNaN ||= Number.isNaN(item);
      if (Number.isNaN(this.#block[places[i]])) continue;
      this.holdsDates = timeOf(item) !== undefined;
      const isText = typeof item === "string" && this.accepts !== "numbers";
      this.kind = typeof item === "bigint" ? "bigints" : isText ? "strings" : "numbers";
    }
    if (this.kind === "bigints" && this.#beganWithNaN && this.accepts === "objects") this.kind = "objects";
    if (this.kind !== "bigints") return;
    this.type = "bigint64";
    this.#rests = new Float64Array(Math.min(this.column.length, BLOCK));
  }

  // Checks each item against the column's kind.
  #readOthers({ start, places, count }: Selection): void {
    const block = this.#block;
    const rests = this.#rests?.fill(0);
    for (let i = 0; i < count; i++) {
      const place = places[i];
      const item = this.itemAt(place);
      const { kind } = this;
      // An array of bigints has no room for a NaN that is picked.
      if (kind === "bigints" && Number.isNaN(item) && this.accepts === "objects") this.kind = "objects";
      if (Number.isNaN(block[place])) continue;
      if (kind === "strings" && typeof item === "string") continue;
      if (kind === "bigints" && rests && typeof item === "bigint" && BigInt.asIntN(64, item) === item)
        [block[place], rests[place]] = splitNumber(item);
      else if (kind !== "numbers" || toNumber(item) === undefined) this.#takeStray(item, start + place);
    }
  }

  #takeStray(item: unknown, position: number): void {
    const { column } = this;
    column.refusePromise(item, position);
    if (this.accepts === "objects") this.kind = "objects";
    else if (this.kind === "strings") throw notAString(item, column.locate(position));
    else throw notANumber(item, this.type, column.locate(position), VALUE_HINT);
  }

  #keepItems({ start, places, count }: Selection, list: unknown[]): void {
    for (let i = 0; i < count; i++) list[start + places[i]] = this.itemAt(places[i]);
  }
}
