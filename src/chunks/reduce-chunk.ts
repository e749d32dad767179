import type { Workspace } from "../engines/workspace.js";
import type { State } from "../functions/state.js";
import { product } from "../input/limits.js";
import { flatView } from "../input/read.js";
import { typedStore } from "../input/typed.js";
import type { Inputs } from "../layout/forms.js";
import { measure } from "../layout/group-idx.js";
import type { Layout } from "../layout/layout.js";
import { forEachCodedBlock } from "../run/blocks.js";
import { Cells } from "../run/cells.js";
import { slotsOver } from "../run/partial.js";
import type { PartialResult } from "./partials.js";

/** Runs the states' kernels over one chunk. The result stays valid until the workspace is used again. */
export function reduceChunk(inputs: Inputs, states: readonly State[], workspace: Workspace): PartialResult {
  const { layout } = inputs;
  if (!layout.sizes) measure(layout, workspace);
  const sizes = layout.sizes as readonly number[];
  // A chunk with far fewer rows than groups would cost more to merge than to reduce.
  if (product(sizes) <= 4 * layout.rows) return { sizes, arrays: slotsOver(inputs, states, workspace) };
  const { codes, groups } = renumber(layout, workspace);
  const groupIdx = [
    flatView(typedStore("groupIdx", codes, "int32"), codes.length, layout.groupIdx[0].origin),
  ];
  const compact = { ...inputs, layout: { ...layout, groupIdx, sizes: [groups.length] } };
  return { sizes, groups, arrays: slotsOver(compact, states, workspace) };
}

// Numbers the groups that occur in the order they are met.
function renumber(layout: Layout, workspace: Workspace): { codes: Int32Array; groups: Int32Array } {
  const codes = new Int32Array(layout.rows);
  const groups: number[] = [];
  // An open-addressed table of positions in `groups`, plus one.
  const shift = Math.clz32(2 * layout.rows + 1);
  const slots = new Int32Array(2 ** (32 - shift));
  const cells = new Cells(workspace);
  const unfiltered = layout.where ? { ...layout, where: undefined } : layout;
  forEachCodedBlock({ ...unfiltered, outer: 1, inner: 1 }, cells, (start, count) => {
    for (let i = 0; i < count; i++) {
      const group = workspace.block.codes[i];
      let slot = Math.imul(group, 0x9e3779b1) >>> shift;
      while (slots[slot] > 0 && groups[slots[slot] - 1] !== group) slot = (slot + 1) & (slots.length - 1);
      if (slots[slot] === 0 && group < cells.count) slots[slot] = groups.push(group);
      codes[start + i] = slots[slot] - 1;
    }
  });
  return { codes, groups: Int32Array.from(groups) };
}
