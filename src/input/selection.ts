import { BLOCK } from "./block-size.js";
import { forEachBlock } from "./blocks.js";
import type { NullList } from "./nulls.js";
import { flatView } from "./read.js";
import type { Store, Target } from "./store.js";
import type { Origin, View } from "./view.js";

let every: Int32Array | undefined;

/** The places of a whole block: 0, 1, 2 and so on. */
export function everyPlace(): Int32Array {
  every ??= new Int32Array(BLOCK).map((_, place) => place);
  return every;
}

/** The rows of one block that count, as ascending places in the block. */
export class Selection {
  /** The position of the block's first row, and the number of rows in the block. */
  start = 0;
  length = 0;
  count = 0;
  places = everyPlace();
  #room: Int32Array | undefined;

  get isWhole(): boolean {
    return this.count === this.length;
  }

  /** Moves to a block, and selects all of its rows. */
  selectAll(start: number, length: number): this {
    this.start = start;
    this.length = this.count = length;
    this.places = everyPlace();
    return this;
  }

  /** Selects what another selection does, until that one changes. */
  follow({ start, length, count, places }: Selection): this {
    this.start = start;
    this.length = length;
    this.count = count;
    this.places = places;
    return this;
  }

  /** Where to write a narrower list of places, front to back. The room may be `places` itself. */
  room(): Int32Array {
    if (!this.#room || this.#room.length < this.length) this.#room = new Int32Array(this.length);
    return this.#room;
  }

  /** Selects the first `count` places of the room. */
  keep(count: number): void {
    this.places = this.room();
    this.count = count;
  }

  /** Leaves out the selected rows with these ascending indices. */
  drop({ places: indices, length }: NullList): void {
    if (length === 0) return;
    const { places, count } = this;
    const room = this.room();
    for (let i = 0, passed = 0; i < count; i++) {
      room[i - passed] = places[i];
      passed += +(indices[passed] === i) & +(passed < length);
    }
    this.keep(count - length);
  }

  /** Leaves out the rows that a narrower selection has. */
  remove(others: Selection): void {
    if (others.count === 0) return;
    const { places, count } = this;
    const theirs = others.places;
    const last = others.count - 1;
    const room = this.room();
    for (let i = 0, passed = 0; i < count; i++) {
      const place = places[i];
      room[i - passed] = place;
      passed += +(theirs[Math.min(passed, last)] === place);
    }
    this.keep(count - others.count);
  }

  /** Whether the row at a position is selected. */
  has(position: number): boolean {
    let low = 0;
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.positionOf(middle) < position) low = middle + 1;
      else high = middle;
    }
    return low < this.count && this.positionOf(low) === position;
  }

  /** The position of the selected row with this index. */
  positionOf(index: number): number {
    return this.start + this.places[index];
  }
}

/** Narrows a selection to the rows that pass. */
export type Filter = (rows: Selection) => void;

/** Visits the selection of each block of `length` rows. */
export function forEachSelection(
  length: number,
  filter: Filter | undefined,
  visit: (rows: Selection) => void,
): void {
  const rows = new Selection();
  forEachBlock(length, (start, count) => {
    rows.selectAll(start, count);
    filter?.(rows);
    visit(rows);
  });
}

/** A filter that tests each block only once, however often the rows are walked. */
export function remembered(filter: Filter): Filter {
  const known = new Map<number, Int32Array>();
  return (rows) => {
    const places = known.get(rows.start);
    if (places) {
      rows.room().set(places);
      rows.keep(places.length);
      return;
    }
    filter(rows);
    known.set(rows.start, rows.places.slice(0, rows.count));
  };
}

function pick(target: Target, at: number, block: Float64Array, places: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) target[at + i] = block[places[i]];
}

let spare: [numbers: Float64Array, rests: Float64Array] | undefined;

/** The selected elements of a flat view of numbers. Errors give their positions in the whole. */
export function selectedView(view: View, rows: Selection): View {
  const { start, length, places, isWhole } = rows;
  const read: Store["read"] = (target, at, from, count, rest) => {
    if (isWhole) {
      view.read(target.subarray(at), start + from, count, rest?.subarray(at));
      return count;
    }
    spare ??= [new Float64Array(BLOCK), new Float64Array(BLOCK)];
    view.read(spare[0], start, length, rest && spare[1].fill(0));
    pick(target, at, spare[0], places.subarray(from), count);
    if (rest) pick(rest, at, spare[1], places.subarray(from), count);
    return count;
  };
  const { type, isHalf, rounds, digitsAt } = view.store;
  const get = (index: number): unknown => view.get(rows.positionOf(index));
  return selectedStore(
    { type, isHalf, rounds, read, get, digitsAt: digitsAt && ((index) => digitsAt(rows.positionOf(index))) },
    rows,
    view.origin,
  );
}

/** A view of a store that holds one element for each selected row. */
export function selectedStore(store: Store, rows: Selection, origin: Origin): View {
  const positionOf = (index: number): number =>
    origin.positionOf?.(rows.positionOf(index)) ?? rows.positionOf(index);
  return flatView(store, rows.count, { ...origin, positionOf });
}
