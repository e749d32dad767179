import type { Task } from "../../functions/declaration.js";
import { forMerging, isMergeable } from "../../functions/tallied.js";
import { leavesOf } from "../../run/tasks.js";

/** The first task that cannot be merged, looking through derived tasks. */
export const unmergeable = (tasks: readonly Task[]): Task | undefined =>
  leavesOf(tasks)
    .map(forMerging)
    .find((task) => !isMergeable(task));

/**
 * Refuses tasks that cannot be merged. For the error, `holder` names the accumulator or summary, and `remedy` the call
 * to use.
 */
export function checkMergeable(tasks: readonly Task[], holder: string, remedy: string): void {
  const refused = unmergeable(tasks);
  if (!refused) return;
  const { name, declaration, options } = refused;
  const input = options.weights ? " with weights" : options.orderBy ? " with orderBy" : "";
  if (declaration.kind === "fold" && !input)
    throw new TypeError(`func "${name}" needs a merge function to be accumulated`);
  const sketch = declaration.options?.accuracy && !input ? "pass accuracy, such as 0.01, or " : "";
  throw new TypeError(
    `func ${name}${input} needs whole groups, which ${holder} never holds; ${sketch}use ${remedy}, ` +
      'or createPool from "ndarray-groupies/parallel"',
  );
}
