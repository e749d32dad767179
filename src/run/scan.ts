import type { Workspace } from "../engines/workspace.js";
import type { Column, Scan } from "../reductions/types.js";
import { forEachCodedBlock, perElement, readValues } from "./blocks.js";
import type { Source } from "./call.js";
import type { Task } from "./requests.js";
import { States } from "./states.js";

/** Each element's running result. The places of elements in no group hold nothing of meaning. */
export function scan(
  { layout, values }: Source,
  { reduction, params }: Task<Scan>,
  workspace: Workspace,
): Column {
  const runner = reduction.runner(params);
  const wide = runner.rest !== undefined;
  const states = new States(workspace, [runner.identity]);
  const results = perElement(values);
  const rest =
    (wide || params.exact) && !reduction.ignoresValues ? new Float64Array(values.length) : undefined;
  const visit = (start: number, count: number): void => {
    const { block } = workspace;
    readValues(values, block, start, count, wide);
    workspace.run(runner.name, runner.kernel, states.arrays[0], count, start);
    results.set(block.values.subarray(0, count), start);
    rest?.set(block.rest.subarray(0, count), start);
  };
  forEachCodedBlock(layout, states, visit, reduction.backward);
  return { values: results, rest };
}
