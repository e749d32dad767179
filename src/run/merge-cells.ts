import type { Merge, State } from "../functions/state.js";

// Four cells are looked up before any is written, since a read may have to wait for the write before it.
function addCells(into: Float64Array, cells: Int32Array, from: Float64Array, width: number): void {
  const { length } = cells;
  for (let slot = 0; slot < width; slot++) {
    let i = 0;
    for (let at = slot; i + 4 <= length; i += 4, at += 4 * width) {
      const a = cells[i];
      const b = cells[i + 1];
      const c = cells[i + 2];
      const d = cells[i + 3];
      into[width * a + slot] += from[at];
      into[width * b + slot] += from[at + width];
      into[width * c + slot] += from[at + 2 * width];
      into[width * d + slot] += from[at + 3 * width];
    }
    for (; i < length; i++) into[width * cells[i] + slot] += from[width * i + slot];
  }
}

/** Merges each cell of `from` into the cell of `into` that `cells` gives. */
export function mergeCells(into: Float64Array, cells: Int32Array, from: Float64Array, state: State): void {
  const width = state.identity.length;
  const merge = state.merge as Merge;
  if (state.merging.slotwise === "add") addCells(into, cells, from, width);
  else for (let i = 0; i < cells.length; i++) merge(into, width * cells[i], from, width * i);
}
