import { withWorkspace } from "../engines/workspace.js";
import type { Settings } from "../input/options.js";
import { cellCount, type Layout } from "../layout/layout.js";
import { resolveFunc } from "../reductions/registry.js";
import type { Column, Params } from "../reductions/types.js";
import { runTasks } from "../run/compute.js";
import { fold } from "../run/fold.js";
import { planFolds } from "../run/plan.js";
import { fromPortable, type Portable } from "./portable.js";

/** One part of a call, as it is posted to a worker. */
export interface Order {
  readonly layout: Omit<Layout, "labels">;
  readonly labels: readonly Portable[];
  readonly values: Portable;
  readonly weights: Portable | undefined;
  readonly tasks: readonly { readonly name: string; readonly params: Params }[];
  readonly engine: Settings["engine"];
  /** States to be merged, or finished columns. */
  readonly wants: "states" | "columns";
}

export interface Outcome {
  readonly sizes: readonly number[];
  readonly states: Float64Array[];
  readonly columns: Column[];
}

export type Reply = { readonly outcome: Outcome } | { readonly error: unknown };

function carryOut(order: Order): Outcome {
  const layout = { ...order.layout, labels: order.labels.map((labels) => fromPortable(labels, "groupIdx")) };
  const values = fromPortable(order.values, "values");
  const source = { layout, values, weights: order.weights && fromPortable(order.weights, "weights") };
  const tasks = order.tasks.map((task) => ({ ...task, reduction: resolveFunc(task.name).reduction }));
  return withWorkspace(order.engine, values.length, (workspace) => {
    if (order.wants === "columns")
      return { columns: runTasks(source, tasks, workspace), states: [], sizes: [] };
    const { jobs } = planFolds(tasks);
    const { arrays } = fold(source, jobs, workspace);
    const states = jobs.map(({ tally }, job) =>
      arrays[job].slice(0, cellCount(layout) * tally.identity.length),
    );
    return { columns: [], states, sizes: layout.sizes as number[] };
  });
}

/** Carries out an order. Returns the reply, and the buffers in it, which can move rather than be copied. */
export function answer(order: Order): [Reply, ArrayBuffer[]] {
  try {
    const outcome = carryOut(order);
    const arrays = [
      ...outcome.states,
      ...outcome.columns.flatMap(({ values, rest, empty }) => [values, rest, empty]),
    ];
    return [{ outcome }, arrays.flatMap((array) => (array ? [array.buffer as ArrayBuffer] : []))];
  } catch (error) {
    return [{ error }, []];
  }
}
