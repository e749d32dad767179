import type { Workspace } from "../engines/workspace.js";
import type { Scan, Task } from "../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../functions/result.js";
import { isBigInt, type NumberArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { wordsOf } from "../input/typed.js";
import type { Inputs } from "../layout/forms.js";
import { forEachCodedBlock, readValues } from "./blocks.js";
import { Cells } from "./cells.js";

/**
 * Each element's running result. The entries of elements in no group are meaningless. The results go straight into
 * `typed`, if `typed` is given and the results fit its type.
 */
export function scan(inputs: Inputs, task: Task<Scan>, workspace: Workspace, typed?: TypedArray): RawResult {
  const { layout, values } = inputs;
  const state = task.declaration.state(task);
  const cells = new Cells(workspace, [state]);
  const type = typeOfArray(typed) ?? "float64";
  const results = typed ?? new Float64Array(values.length);
  const rest = state.at.rest && !typed ? new Float64Array(values.length) : undefined;
  let fits = true;
  const visit = (start: number, count: number): void => {
    const { block, codeKernels } = workspace;
    if (state.reads !== "nothing" || values.store.refusal)
      readValues(values, workspace, start, count, state.at.rest !== undefined);
    workspace.run(state, cells.arrays[0], count, start);
    rest?.set(block.rest.subarray(0, count), start);
    if (isBigInt(type)) {
      fits &&= codeKernels.joinIntegers(count, type === "bigint64");
      wordsOf(results).set(wordsOf(block.values.subarray(0, count)), 2 * start);
    } else if (type === "int32" && codeKernels.narrowFloats(false, count)) {
      // The kernel narrows faster than `set`, which converts one double at a time.
      (results as Int32Array).set(block.codes.subarray(0, count), start);
    } else (results as NumberArray).set(block.values.subarray(0, count), start);
  };
  forEachCodedBlock(layout, cells, visit, state.pass.backward);
  if (!fits) return scan(inputs, task, workspace);
  return typed ? { values: NO_VALUES, typed } : { values: results as Float64Array, rest };
}
