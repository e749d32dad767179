import { BLOCK } from "../engines/memory-map.js";
import type { Workspace } from "../engines/workspace.js";
import { readGroupIdx } from "./group-idx.js";
import type { Layout } from "./layout.js";

/** Whether `groupIdx` holds the cells themselves, so that the size can be found along the way. */
export function isDirect(layout: Layout): boolean {
  return layout.groupIdx.length === 1 && layout.outer === 1 && layout.inner === 1;
}

/**
 * Fills the block's codes with the cell of each element from `start`; negative for an element in no group. For a direct
 * layout, returns the number of groups that the codes need.
 */
export function readCodes(layout: Layout, workspace: Workspace, start: number, count: number): number {
  const sizes = layout.sizes as readonly number[];
  if (layout.outer !== 1 || layout.inner !== 1) {
    spreadRows(layout, sizes[0], workspace, start, count);
    return 0;
  }
  const needed = readGroupIdx(layout, 0, workspace, false, start, count);
  for (let axis = 1; axis < layout.groupIdx.length; axis++) {
    readGroupIdx(layout, axis, workspace, true, start, count);
    workspace.codeKernels.combine(count, sizes[axis]);
  }
  return needed;
}

function spreadRows(layout: Layout, size: number, workspace: Workspace, start: number, count: number): void {
  const { rows, inner } = layout;
  const slab = size * inner;
  for (let at = 0; at < count; ) {
    const rowsBefore = Math.floor((start + at) / inner);
    const row = rowsBefore % rows;
    const column = (start + at) % inner;
    const touched = Math.ceil((column + count - at) / inner);
    // When all the codes fit the block, the kernel cycles through the codes as often as needed.
    const cycles = rows <= BLOCK && row + touched > rows;
    const from = cycles ? 0 : row;
    const held = cycles ? rows : Math.min(touched, rows - row);
    const take = cycles ? count - at : Math.min(count - at, held * inner - column);
    readGroupIdx(layout, 0, workspace, true, from, held);
    workspace.codeKernels.spread(
      at,
      take,
      row - from,
      held,
      column,
      inner,
      slab * Math.floor(rowsBefore / rows),
      slab,
    );
    at += take;
  }
}
