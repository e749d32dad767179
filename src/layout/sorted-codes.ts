import { WINDOWS } from "../engines/wasm/binary.js";
import type { Workspace } from "../engines/workspace.js";
import { forEachBlock } from "../input/blocks.js";
import { readGroupIdx } from "./group-idx.js";
import type { Layout } from "./layout.js";

/**
 * The row at which each run of one code begins, and then the number of rows. `undefined` unless the codes are in
 * ascending order, and none is negative.
 */
export function sortedStarts(layout: Layout, workspace: Workspace): Int32Array | undefined {
  let starts = new Int32Array(16);
  let runs = 0;
  let latest = -1;
  const { codes } = workspace.block;
  const endOfRun =
    workspace.compiled("endOfRun", WINDOWS) ??
    ((from: number, count: number): number => {
      let at = from + 1;
      while (at < count && codes[at] === codes[from]) at++;
      return at;
    });
  const isSorted = forEachBlock(layout.rows, (start, count) => {
    readGroupIdx(layout, 0, workspace, false, start, count);
    if (runs + count >= starts.length) {
      const longer = new Int32Array(2 * (runs + count));
      longer.set(starts);
      starts = longer;
    }
    for (let at = 0; at < count; at = endOfRun(at, count)) {
      if (codes[at] < Math.max(latest, 0)) return false;
      if (codes[at] > latest) starts[runs++] = start + at;
      latest = codes[at];
    }
    return true;
  });
  starts[runs] = layout.rows;
  return isSorted ? starts.subarray(0, runs + 1) : undefined;
}
