import { type Column, EMPTY, type Merge, type Tally } from "./types.js";

/** One slot of every cell, as a new array. */
export function slotOf(state: Float64Array, cells: number, tally: Tally, slot: number): Float64Array {
  const width = tally.identity.length;
  if (width === 1) return state.slice(0, cells);
  const values = new Float64Array(cells);
  for (let cell = 0; cell < cells; cell++) values[cell] = state[cell * width + slot];
  return values;
}

/** The column of a tally that keeps its result in slot 0. */
export function leadingSlot(state: Float64Array, cells: number, tally: Tally): Column {
  const rest = tally.rest === undefined ? undefined : slotOf(state, cells, tally, tally.rest);
  return { values: slotOf(state, cells, tally, 0), rest };
}

/** Flags the cells of a tally that hold nothing, and if `orNaN` those that met a NaN. */
export function withoutPosition(
  state: Float64Array,
  cells: number,
  tally: Tally,
  orNaN: boolean,
): Uint8Array {
  const width = tally.identity.length;
  const empty = new Uint8Array(cells);
  for (let cell = 0, at = 0; cell < cells; cell++, at += width) {
    if (orNaN ? state[at + 1] < 0 || Number.isNaN(state[at]) : state[at + 1] === -1) empty[cell] = EMPTY;
  }
  return empty;
}

/** A merge that joins two cells slot by slot. */
export function eachSlot(width: number, join: (a: number, b: number) => number): Merge {
  return (into, at, from, fromAt) => {
    for (let slot = 0; slot < width; slot++) into[at + slot] = join(into[at + slot], from[fromAt + slot]);
  };
}

export function copyCell(
  into: Float64Array,
  at: number,
  from: Float64Array,
  fromAt: number,
  width: number,
): void {
  for (let slot = 0; slot < width; slot++) into[at + slot] = from[fromAt + slot];
}
