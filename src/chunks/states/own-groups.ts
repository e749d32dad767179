import { withWorkspace } from "../../engines/lending.js";
import { product } from "../../input/limits.js";
import { flatView } from "../../input/read.js";
import { typedStore } from "../../input/typed.js";
import type { Inputs } from "../../layout/forms.js";
import { forEachCodedBlock } from "../../run/blocks.js";
import { Cells } from "../../run/cells.js";

// A chunk with far fewer rows than groups would cost more to merge than to reduce.
const MOST_GROUPS_PER_ROW = 4;

/**
 * Renumbers the inputs to the groups that occur in the chunk, and gives each such group's row-major index in the whole.
 * Where the groups are few, the inputs stay as they are.
 */
export function onOwnGroups(inputs: Inputs): { inputs: Inputs; groups?: Int32Array } {
  const { layout } = inputs;
  if (product(layout.sizes as number[]) <= MOST_GROUPS_PER_ROW * layout.rows) return { inputs };
  const codes = new Int32Array(layout.rows);
  const groups: number[] = [];
  // An open-addressed table of positions in `groups`, plus one.
  const shift = Math.clz32(2 * layout.rows + 1);
  const slots = new Int32Array(2 ** (32 - shift));
  withWorkspace("js", 0, (workspace) => {
    const cells = new Cells(workspace);
    forEachCodedBlock({ ...layout, where: undefined, outer: 1, inner: 1 }, cells, (start, count) => {
      for (let i = 0; i < count; i++) {
        const group = workspace.block.codes[i];
        let slot = Math.imul(group, 0x9e3779b1) >>> shift;
        while (slots[slot] > 0 && groups[slots[slot] - 1] !== group) slot = (slot + 1) & (slots.length - 1);
        if (slots[slot] === 0 && group < cells.count) slots[slot] = groups.push(group);
        codes[start + i] = slots[slot] - 1;
      }
    });
  });
  const groupIdx = [
    flatView(typedStore("groupIdx", codes, "int32"), codes.length, layout.groupIdx[0].origin),
  ];
  return {
    inputs: { ...inputs, layout: { ...layout, groupIdx, sizes: [groups.length] } },
    groups: new Int32Array(groups),
  };
}
