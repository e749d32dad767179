import { ARRAYS } from "../../engines/wasm/binary.js";
import type { Workspace } from "../../engines/workspace.js";
import type { Task } from "../../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../../functions/result.js";
import { COUNT } from "../../functions/sums.js";
import type { TypedArray } from "../../input/dtypes.js";
import { wordsOf } from "../../input/typed.js";
import type { Inputs } from "../../layout/forms.js";
import { measure } from "../../layout/group-idx.js";
import { cellCount, mayDrop } from "../../layout/layout.js";
import { forEachCodedBlock } from "../blocks.js";
import { Cells } from "../cells.js";

/**
 * Tries a task on the bits of signed 64-bit integers, which is faster than on pairs of doubles. `undefined` if the task
 * does not suit, if a sum overflowed, or if a cell may be empty. The general path then runs.
 */
export function tryIntegers(
  { layout, values }: Inputs,
  task: Task,
  workspace: Workspace,
  target: () => TypedArray | undefined,
): RawResult | undefined {
  const { onIntegers, kind } = task.declaration;
  const { bits } = values;
  const { weights, compensated, orderBy } = task.options;
  const isSimple = !task.counted && !mayDrop(layout) && !weights && !compensated && !orderBy;
  if (
    !onIntegers ||
    !task.exact ||
    !bits?.signed ||
    !isSimple ||
    !workspace.compiled(onIntegers.kernel, ARRAYS)
  )
    return undefined;
  const cells = new Cells(workspace, [COUNT]);
  const integers = (): BigInt64Array =>
    new BigInt64Array(workspace.buffer, cells.arrays[0].byteOffset, cells.count);
  // Cells that appear later start from 0, so any other identity needs the size first.
  if (onIntegers.identity !== 0n) {
    if (!layout.sizes) measure(layout, workspace);
    cells.resize(cellCount(layout));
    integers().fill(onIntegers.identity);
  }
  const running = kind === "scan" ? target() : undefined;
  let failed = false;
  forEachCodedBlock(layout, cells, (start, count) => {
    const words = wordsOf(workspace.block.values.subarray(0, count));
    bits.read(words, start, count);
    failed ||=
      workspace.compiled(onIntegers.kernel, ARRAYS)?.(cells.arrays[0].byteOffset, count, start) !== 0;
    if (running) wordsOf(running).set(words, 2 * start);
  });
  if (failed || (onIntegers.identity !== 0n && integers().includes(onIntegers.identity))) return undefined;
  return { values: NO_VALUES, typed: running ?? integers().slice() };
}
