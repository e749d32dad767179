import { type PartialResult, RunningTable } from "../../chunks/states/running-table.js";
import { type Engine, withWorkspace } from "../../engines/lending.js";
import type { Workspace } from "../../engines/workspace.js";
import type { Task } from "../../functions/declaration.js";
import { EVERY_FUNCTION } from "../../functions/lookup.js";
import type { RawResult } from "../../functions/result.js";
import type { State } from "../../functions/state.js";
import { forMerging } from "../../functions/tallied.js";
import type { Inputs } from "../../layout/forms.js";
import { measure } from "../../layout/group-idx.js";
import type { Layout } from "../../layout/layout.js";
import { ARRAY_STEPS } from "../../run/compute.js";
import { Plan } from "../../run/plan.js";
import { runTasks } from "../../run/run-tasks.js";
import type { Settings } from "../../run/settings.js";
import { foldArray } from "../../run/shortcuts/by-rows.js";
import { fromPosted, type Posted } from "./posting.js";

/** One part of a call, as it is posted to a worker. */
export interface WorkerInput {
  readonly layout: Omit<Layout, "groupIdx">;
  readonly groupIdx: readonly Posted[];
  readonly values: Posted;
  readonly second: readonly [name: string, view: Posted][];
  readonly tasks: readonly Omit<Task, "declaration">[];
  readonly engine: Settings["engine"];
  /** What the worker returns: a partial result to be merged, or finished raw results. */
  readonly wants: "partial" | "results";
}

export interface WorkerOutput extends PartialResult {
  readonly rawResults: RawResult[];
}

function slotsOver(
  inputs: Inputs,
  states: readonly State[],
  workspace: Workspace,
  engine: Engine,
): Float64Array[] {
  const { layout } = inputs;
  if (!states.some(({ merging }) => merging.entries)) {
    const { arrays, count } = foldArray(inputs, states, workspace);
    return arrays.map((slots, i) => slots.slice(0, count * states[i].identity.length));
  }
  // Only a running table holds a state whose size varies.
  measure(layout, workspace);
  const table = new RunningTable(states, layout.outer, layout.inner, layout.groupIdx.length);
  table.add(inputs, states, engine)();
  return table.toArrays();
}

function carryOut(input: WorkerInput): WorkerOutput {
  const layout = { ...input.layout, groupIdx: input.groupIdx.map((one) => fromPosted(one, "groupIdx")) };
  const second = Object.fromEntries(input.second.map(([name, one]) => [name, fromPosted(one, name)]));
  layout.where = second.where;
  const inputs = { layout, values: fromPosted(input.values, "values"), second, scalar: false, flat: true };
  const tasks = input.tasks.map((task) => ({
    ...task,
    declaration: EVERY_FUNCTION.find(task.name).declaration,
  }));
  return withWorkspace(input.engine, inputs.values.length, (workspace) => {
    if (input.wants === "results")
      return { rawResults: runTasks(inputs, tasks, workspace, ARRAY_STEPS), arrays: [], sizes: [] };
    const arrays = slotsOver(inputs, new Plan(tasks.map(forMerging)).states, workspace, input.engine);
    return { rawResults: [], arrays, sizes: layout.sizes as number[] };
  });
}

/** Runs a part on this worker. Returns the output, and the buffers to transfer. */
export function reducePart(input: WorkerInput): [WorkerOutput, ArrayBufferLike[]] {
  const output = carryOut(input);
  const arrays = [
    ...output.arrays,
    ...output.rawResults.flatMap(({ values, rest, empty }) => [values, rest, empty]),
  ];
  return [output, arrays.flatMap((array) => array?.buffer ?? [])];
}
