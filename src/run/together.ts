import { withWorkspace } from "../engines/lending.js";
import type { Task } from "../functions/declaration.js";
import { SECOND_INPUTS } from "../functions/lookup.js";
import { needsSorting } from "../functions/order.js";
import type { RawResult } from "../functions/result.js";
import { listMissing } from "../input/missing.js";
import type { Call } from "./call.js";
import { fold } from "./fold.js";
import { Plan } from "./plan.js";
import { type ArraySteps, runCall, runTasks } from "./run-tasks.js";
import type { Settings } from "./settings.js";
import { shareCodes } from "./share-codes.js";
import { SharedFolds } from "./shared-folds.js";

export const isFold = (task: Task): boolean => task.declaration.kind === "fold" && !needsSorting(task);

/**
 * Whether a call reduces a flat column of plain numbers, and so can share a pass with other calls on the same codes.
 */
function canShare({ inputs: { values }, tasks, type }: Call): boolean {
  const needsDigits =
    values.store.losesDigits && tasks.some(({ declaration }) => declaration.comparesExactly);
  return values.shape.length === 1 && type !== "objects" && !needsDigits;
}

/** Whether two calls have the same `missingValue`. */
export function markAlike(a: Settings, b: Settings): boolean {
  if (a.missingValue === b.missingValue) return true;
  const ours = listMissing(a.missingValue);
  const theirs = listMissing(b.missingValue);
  return ours.length === theirs.length && ours.every((value, i) => Object.is(value, theirs[i]));
}

function haveSameInputs(a: Call, b: Call): boolean {
  const isSame = (name: string): boolean => Object.is(a.settings[name], b.settings[name]);
  return (
    Object.is(a.source, b.source) &&
    markAlike(a.settings, b.settings) &&
    SECOND_INPUTS.every(isSame) &&
    isSame("take")
  );
}

/** The items in groups of those that are alike. */
export function inGroups<T>(items: readonly T[], areAlike: (a: T, b: T) => boolean): T[][] {
  const groups: T[][] = [];
  for (const item of items) {
    const alike = groups.find((group) => areAlike(group[0], item));
    if (alike) alike.push(item);
    else groups.push([item]);
  }
  return groups;
}

/**
 * The raw results of calls on the same codes. All folds share one pass, and each column of values is partitioned once.
 */
export function computeAll(calls: readonly Call[], steps: ArraySteps | undefined): RawResult[][] {
  const compute = (call: Call): RawResult[] => runCall(call, steps);
  const { engine } = calls[0]?.settings ?? {};
  const sharing = calls.filter((call) => canShare(call) && call.settings.engine === engine);
  if (sharing.length < 2) return calls.map(compute);
  const { layout, values } = sharing[0].inputs;
  const readers = inGroups(sharing, haveSameInputs);
  const tasksIn = (some: readonly Call[]): Task[] => some.flatMap(({ tasks }) => tasks);
  const plans = readers.map((some) => new Plan(tasksIn(some).filter(isFold)));
  const folds = new SharedFolds(
    readers.map(([{ inputs }], i) => ({
      values: inputs.values,
      second: inputs.second,
      where: inputs.layout.where,
      states: plans[i].states,
    })),
  );
  const rawResults = new Map<Task, RawResult>();
  const keep = (tasks: readonly Task[], own: readonly RawResult[]): void => {
    for (let i = 0; i < own.length; i++) rawResults.set(tasks[i], own[i]);
  };
  withWorkspace(engine, values.length, (workspace) => {
    if (plans.some(({ states }) => states.length > 0)) {
      const table = fold({ ...layout, where: undefined }, folds.feeds, workspace, shareCodes);
      for (const [i, plan] of plans.entries()) {
        const { arrays, states } = folds.slotsOf(table, i, plan.states);
        keep(plan.tasks, plan.finalize(arrays, table.count, states));
      }
    }
    for (const some of readers) {
      const others = tasksIn(some).filter((task) => !isFold(task));
      if (others.length > 0) keep(others, runTasks(some[0].inputs, others, workspace, steps));
    }
  });
  return calls.map((call) =>
    sharing.includes(call) ? call.tasks.map((task) => rawResults.get(task) as RawResult) : compute(call),
  );
}
