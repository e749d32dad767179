import type { PartialResult } from "../chunks/partials.js";
import { withWorkspace } from "../engines/workspace.js";
import type { Column, Task } from "../functions/declaration.js";
import { lookUpFunction } from "../functions/lookup.js";
import type { Layout } from "../layout/layout.js";
import { runTasks } from "../run/compute.js";
import { slotsOver } from "../run/partial.js";
import { Plan } from "../run/plan.js";
import type { Settings } from "../run/settings.js";
import { forMerging } from "../run/tasks.js";
import { fromPosted, type Posted } from "./posting.js";

/** One part of a call, as it is posted to a worker. */
export interface WorkerInput {
  readonly layout: Omit<Layout, "groupIdx">;
  readonly groupIdx: readonly Posted[];
  readonly values: Posted;
  readonly second: readonly [name: string, view: Posted][];
  readonly tasks: readonly Omit<Task, "declaration">[];
  readonly engine: Settings["engine"];
  /** A partial result to be merged, or finished columns. */
  readonly wants: "partial" | "columns";
}

export interface WorkerOutput extends PartialResult {
  readonly columns: Column[];
}

export type Reply = { readonly output: WorkerOutput } | { readonly error: unknown };

function carryOut(input: WorkerInput): WorkerOutput {
  const layout = { ...input.layout, groupIdx: input.groupIdx.map((one) => fromPosted(one, "groupIdx")) };
  const second = Object.fromEntries(input.second.map(([name, one]) => [name, fromPosted(one, name)]));
  layout.where = second.where;
  const inputs = { layout, values: fromPosted(input.values, "values"), second, scalar: false, flat: true };
  const tasks = input.tasks.map((task) => ({ ...task, declaration: lookUpFunction(task.name).declaration }));
  return withWorkspace(input.engine, inputs.values.length, (workspace) => {
    if (input.wants === "columns")
      return { columns: runTasks(inputs, tasks, workspace), arrays: [], sizes: [] };
    const { states } = new Plan(forMerging(tasks));
    const arrays = slotsOver(inputs, states, workspace).map((slots) => slots.slice());
    return { columns: [], arrays, sizes: layout.sizes as number[] };
  });
}

/** Carries out an input. Returns the reply, and the buffers in it, which can move rather than be copied. */
export function answer(input: WorkerInput): [Reply, ArrayBuffer[]] {
  try {
    const output = carryOut(input);
    const arrays = [
      ...output.arrays,
      ...output.columns.flatMap(({ values, rest, empty }) => [values, rest, empty]),
    ];
    return [{ output }, arrays.flatMap((array) => (array ? [array.buffer as ArrayBuffer] : []))];
  } catch (error) {
    return [{ error }, []];
  }
}
