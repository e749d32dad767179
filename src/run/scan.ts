import type { Workspace } from "../engines/workspace.js";
import type { Column, Scan, Task } from "../functions/declaration.js";
import type { Inputs } from "../layout/forms.js";
import { forEachCodedBlock, perElement, readValues } from "./blocks.js";
import { Cells } from "./cells.js";

/** Each element's running result. The places of elements in no group hold nothing of meaning. */
export function scan({ layout, values }: Inputs, task: Task<Scan>, workspace: Workspace): Column {
  const state = task.declaration.state(task);
  const cells = new Cells(workspace, [state]);
  const results = perElement(values);
  const rest = state.at.rest ? new Float64Array(values.length) : undefined;
  const visit = (start: number, count: number): void => {
    const { block } = workspace;
    readValues(values, block, start, count, rest !== undefined);
    workspace.run(state, cells.arrays[0], count, start);
    results.set(block.values.subarray(0, count), start);
    rest?.set(block.rest.subarray(0, count), start);
  };
  forEachCodedBlock(layout, cells, visit, state.backward);
  return { values: results, rest };
}
