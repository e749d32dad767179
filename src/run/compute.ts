import { type Workspace, withWorkspace } from "../engines/workspace.js";
import { checkLabelLimit } from "../input/limits.js";
import { positionsOf } from "../input/objects.js";
import type { View } from "../input/view.js";
import { measure } from "../layout/labels.js";
import { cellCount, SPARSE_REMEDY } from "../layout/layout.js";
import { COUNT } from "../reductions/sums.js";
import { type Column, DROPPED, EMPTY, type Fold, type Scan, type Whole } from "../reductions/types.js";
import type { Call, Source } from "./call.js";
import { fold } from "./fold.js";
import { Partition } from "./partition.js";
import { Plan } from "./plan.js";
import { isElementwise, type Task } from "./requests.js";
import { scan } from "./scan.js";
import { unpackInto } from "./unpack.js";

const STAGES: readonly Whole["needs"][] = ["input order", "sorted", "unordered"];

/** One column per task of a call. */
export function compute({ inputs, tasks, settings, objects }: Call): Column[] {
  return withWorkspace(settings.engine, inputs.values.length, (workspace) => {
    const plain = tasks.find(({ reduction: { type } }) => type === "plain" || (objects && type === "value"));
    if (plain) {
      if (!inputs.layout.sizes) measure(inputs.layout, workspace);
      const cells = cellCount(inputs.layout);
      checkLabelLimit(cells, `func ${plain.name} makes a plain array of ${cells} groups`, SPARSE_REMEDY);
    }
    return objects
      ? tasks.map((task) => runOnObjects(inputs, task, workspace))
      : runTasks(inputs, tasks, workspace);
  });
}

function runOnObjects(source: Source, task: Task, workspace: Workspace): Column {
  const objects = source.values;
  const positions = { ...source, values: positionsOf(objects, task.params.skipNaN) };
  const [column] = runTasks(positions, [task], workspace, objects);
  if (task.reduction.type !== "value") return column;
  const items = Array.from(column.values, (at, cell) => (column.empty?.[cell] ? undefined : objects.get(at)));
  return { ...column, items };
}

/** Runs all folds in one pass, then everything that needs whole groups on one partition, then scans. */
export function runTasks(
  source: Source,
  tasks: readonly Task[],
  workspace: Workspace,
  objects?: View,
): Column[] {
  const plan = new Plan();
  const counters = tasks.map((task) => {
    const { reduction, params } = task;
    if (reduction.kind === "fold") plan.add(task as Task<Fold>);
    else if (reduction.kind === "whole") return plan.need(COUNT, false);
    else if (params.minCount > 0) return plan.need(COUNT, params.skipNaN);
    return -1;
  });

  let folded: Column[] = [];
  let counts: (Float64Array | undefined)[] = [];
  if (plan.jobs.length > 0) {
    const { arrays, cells } = fold(source, plan.jobs, workspace);
    folded = plan.finalize(arrays, cells);
    if (folded.length === tasks.length) return folded;
    counts = counters.map((job) => arrays[job]?.slice(0, cells));
  }

  const columns: Column[] = [];
  let partition: Partition | undefined;
  for (const stage of STAGES) {
    tasks.forEach((task, i) => {
      if (task.reduction.kind !== "whole" || task.reduction.needs !== stage) return;
      partition ??= new Partition(source, counts[i] as Float64Array, workspace, objects);
      columns[i] = partition.run(task as Task<Whole>);
    });
  }
  tasks.forEach((task, i) => {
    if (task.reduction.kind === "fold") columns[i] = folded.shift() as Column;
    if (task.reduction.kind === "scan") columns[i] = scan(source, task as Task<Scan>, workspace);
    if (isElementwise(task.reduction)) columns[i].empty = placesToFill(source, task, counts[i], workspace);
  });
  return columns;
}

// The places of elements that are in no group, or in one with too few values.
function placesToFill(
  { layout, values }: Source,
  { params }: Task,
  counts: Float64Array | undefined,
  workspace: Workspace,
): Uint8Array | undefined {
  if (!layout.dropNegative && !layout.window && params.minCount === 0) return undefined;
  const short = new Uint8Array(cellCount(layout));
  counts?.forEach((count, cell) => {
    if (count < params.minCount) short[cell] = EMPTY;
  });
  return unpackInto<number, Uint8Array>(new Uint8Array(values.length), short, DROPPED, layout, workspace);
}
