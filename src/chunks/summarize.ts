import type { Workspace } from "../engines/workspace.js";
import { product } from "../input/limits.js";
import { flatView } from "../input/read.js";
import { typedStore } from "../input/typed.js";
import { measure } from "../layout/labels.js";
import type { Layout } from "../layout/layout.js";
import { forEachCodedBlock } from "../run/blocks.js";
import type { Source } from "../run/call.js";
import { fold } from "../run/fold.js";
import type { Job } from "../run/plan.js";
import { States } from "../run/states.js";
import type { Part } from "./totals.js";

/** Runs the jobs over one chunk. The states stay valid until the workspace is used again. */
export function summarize(source: Source, jobs: readonly Job[], workspace: Workspace): Part {
  const { layout } = source;
  if (!layout.sizes) measure(layout, workspace);
  const sizes = layout.sizes as readonly number[];
  // A chunk with far fewer rows than groups would cost more to merge than to reduce.
  if (product(sizes) <= 4 * layout.rows) return { sizes, states: fold(source, jobs, workspace).arrays };
  const { codes, groups } = renumber(layout, workspace);
  const labels = [flatView(typedStore("groupIdx", codes, "int32"), codes.length, layout.labels[0].origin)];
  const compact = { ...source, layout: { ...layout, labels, sizes: [groups.length] } };
  return { sizes, groups, states: fold(compact, jobs, workspace).arrays };
}

// Numbers the groups that occur in the order they are met.
function renumber(layout: Layout, workspace: Workspace): { codes: Int32Array; groups: Int32Array } {
  const codes = new Int32Array(layout.rows);
  const groups: number[] = [];
  // An open-addressed table of positions in `groups`, plus one.
  const shift = Math.clz32(2 * layout.rows + 1);
  const slots = new Int32Array(2 ** (32 - shift));
  const states = new States(workspace, []);
  forEachCodedBlock({ ...layout, outer: 1, inner: 1 }, states, (start, count) => {
    for (let i = 0; i < count; i++) {
      const group = workspace.block.codes[i];
      let slot = Math.imul(group, 0x9e3779b1) >>> shift;
      while (slots[slot] > 0 && groups[slots[slot] - 1] !== group) slot = (slot + 1) & (slots.length - 1);
      if (slots[slot] === 0 && group < states.cells) slots[slot] = groups.push(group);
      codes[start + i] = slots[slot] - 1;
    }
  });
  return { codes, groups: Int32Array.from(groups) };
}
