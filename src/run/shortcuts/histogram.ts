import type { Workspace } from "../../engines/workspace.js";
import { state } from "../../functions/state.js";
import { COUNT } from "../../functions/sums.js";
import { forEachBlock } from "../../input/blocks.js";
import { isBigInt } from "../../input/dtypes.js";
import type { Inputs } from "../../layout/forms.js";
import { readNarrow } from "../../layout/group-idx.js";
import { forEachCodedBlock } from "../blocks.js";
import { Cells } from "../cells.js";

const WIDEST = 2 ** 12;
const MOST_COUNTS = 2 ** 21;

/**
 * Sorts small whole numbers, such as classes or pixels, by counting each number in each cell. Returns a function that
 * writes the sorted numbers cell by cell; or `undefined` if the values are of another kind, or too few to pay.
 */
export function sortByCounting(
  { layout, values }: Inputs,
  cells: number,
  workspace: Workspace,
): ((list: Float64Array) => void) | undefined {
  const widest = Math.min(WIDEST, Math.min(values.length, MOST_COUNTS) / cells, values.length / 256);
  let range = 0;
  const widen = (start: number, count: number): boolean => {
    const highest = readNarrow(values, workspace, true, start, count)
      ? workspace.codeKernels.highest(true, count, false)
      : -1;
    range = Math.max(range, highest + 1);
    return highest >= 0 && range <= widest;
  };
  if (widest < 2 || cells === 0 || isBigInt(values.store.type) || !forEachBlock(values.length, widen))
    return undefined;

  const histogram = new Cells(workspace, [state({ ...COUNT, slots: { counts: new Array(range).fill(0) } })]);
  forEachCodedBlock(layout, histogram, (start, count) => {
    readNarrow(values, workspace, true, start, count);
    workspace.codeKernels.combine(count, range);
    workspace.run(COUNT, histogram.arrays[0], count, start);
  });
  const counts = new Int32Array(histogram.arrays[0].subarray(0, cells * range));
  return (list) => {
    for (
      let bin = 0, at = 0, value = 0;
      bin < counts.length;
      bin++, value = value + 1 < range ? value + 1 : 0
    ) {
      for (const end = at + counts[bin]; at < end; at++) list[at] = value;
    }
  };
}
