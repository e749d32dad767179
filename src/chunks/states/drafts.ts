import { copyCell, type State } from "../../functions/state.js";
import { mergeCells } from "../../run/merge-cells.js";

/** Makes a change that has been checked, and so cannot fail. No result shows the change before the commit. */
export type Commit = () => void;

export function gatherCells(from: Float64Array, cells: Int32Array, width: number): Float64Array {
  const slots = new Float64Array(width * cells.length);
  for (let slot = 0; slot < width; slot++)
    for (let i = 0; i < cells.length; i++) slots[width * i + slot] = from[width * cells[i] + slot];
  return slots;
}

// A user's merge may throw, so the merge works on copies of the cells.
export function mergeInDraft(
  into: () => Float64Array,
  cells: Int32Array,
  from: Float64Array,
  state: State,
): Commit {
  const width = state.identity.length;
  const draft = gatherCells(into(), cells, width);
  // Several cells of a partial result may go to one cell of the table.
  const places = new Map(Array.from(cells, (cell, place) => [cell, place]));
  mergeCells(
    draft,
    cells.map((cell) => places.get(cell) as number),
    from,
    state,
  );
  return () => {
    for (const [cell, place] of places) copyCell(into(), width * cell, draft, width * place, width);
  };
}
