import { withWorkspace } from "../engines/lending.js";
import type { Workspace } from "../engines/workspace.js";
import { isElementwise, type Scan, type Task, variantOf, type Whole } from "../functions/declaration.js";
import { needsSorting } from "../functions/order.js";
import { EMPTY, type RawResult } from "../functions/result.js";
import { COUNT } from "../functions/sums.js";
import { isFloat, type TypedArray } from "../input/dtypes.js";
import { exactOrdinalsOf, type Ordinals } from "../input/exact-ordinals.js";
import { checkItemLimit } from "../input/limits.js";
import { positionsOf } from "../input/objects.js";
import type { View } from "../input/view.js";
import { ordinalsOf } from "../keys/ordinals.js";
import type { Inputs } from "../layout/forms.js";
import { measure } from "../layout/group-idx.js";
import { cellCount, liesInOrder, SPARSE_REMEDY } from "../layout/layout.js";
import { lengthsOf } from "../layout/segments.js";
import type { Call } from "./call.js";
import { foldColumn } from "./fold.js";
import { isInOrder, onGroups, type RunScan } from "./on-groups.js";
import { Partition } from "./partition.js";
import { Plan } from "./plan.js";
import { isPlainArrayType, resultType } from "./tasks.js";

type Run = (inputs: Inputs, tasks: readonly Task[], objects?: View) => RawResult[];

const STAGES: readonly Whole["needs"][] = ["input order", "sorted", "unordered"];

/** The steps that no query needs. They are handed in, so that a bundle of `summarize` leaves them out. */
export interface ArraySteps {
  /** A shortcut for a call's only task, on 64-bit integers; `undefined` if none suits. */
  onIntegers(call: Call, workspace: Workspace): RawResult | undefined;
  readonly fold: typeof foldColumn;
  readonly scan: RunScan;
  targetFor(call: Call, task: Task, leadingLength?: number): TypedArray | undefined;
  /** Each element's flag: that of its cell, or `DROPPED`. */
  flagElements(
    flags: Uint8Array | undefined,
    task: Task,
    inputs: Inputs,
    workspace: Workspace,
  ): Uint8Array | undefined;
}

/** One raw result per task of a call. Without `steps`, every task must be a reduction. */
export function runCall(call: Call, steps: ArraySteps | undefined): RawResult[] {
  const { inputs, tasks, settings, type } = call;
  const objects = type === "objects";
  const plain = tasks.filter(({ declaration }) => isPlainArrayType(resultType(declaration, {}, type)));
  for (const task of plain)
    if (isElementwise(task.declaration)) checkPlainResult(task, inputs.values.length, "elements");
  const digits =
    tasks.some(({ declaration }) => declaration.comparesExactly) && exactOrdinalsOf(inputs.values);
  return withWorkspace(settings.engine, inputs.values.length, (workspace) => {
    if (plain.length > 0 && !inputs.layout.sizes) measure(inputs.layout, workspace);
    for (const task of plain)
      if (!isElementwise(task.declaration)) checkPlainResult(task, cellCount(inputs.layout), "groups");
    const run: Run = (own, some, items) => runTasks(own, some, workspace, steps, items);
    if (digits) return runOnOrdinals(inputs, tasks, run, digits);
    const alone = tasks.length === 1 && tasks[0].exact && steps?.onIntegers(call, workspace);
    if (alone) return [alone];
    return objects
      ? runOnObjects(inputs, tasks, run)
      : runTasks(inputs, tasks, workspace, steps, undefined, call);
  });
}

/** Refuses a plain array with an entry for each of too many groups or elements. */
export function checkPlainResult(
  { name, leadingLength = 1 }: Task,
  count: number,
  of: "groups" | "elements",
): void {
  const remedy = of === "groups" ? SPARSE_REMEDY : "keep the result typed, by way of the codes of factorize";
  checkItemLimit(
    leadingLength * count,
    `func ${name} makes a plain array of ${leadingLength * count} ${of}`,
    remedy,
  );
}

// V8 ends the process when an array outgrows about 112 million items.
const LONGEST_LIST = 1e8;

function checkListed(counts: Float64Array, { name }: Whole): void {
  const cell = counts.findIndex((count) => count > LONGEST_LIST);
  if (cell < 0) return;
  throw new RangeError(
    `func ${name} would get a plain array of ${counts[cell]} values, past the limit of 100 million; use a custom reduction with a state`,
  );
}

function runOnOrdinals(
  inputs: Inputs,
  tasks: readonly Task[],
  run: Run,
  { ordinals, doubles }: Ordinals,
): RawResult[] {
  return tasks.map((task) => {
    const { comparesExactly, type } = task.declaration;
    const [raw] = run(comparesExactly ? { ...inputs, values: ordinals } : inputs, [task]);
    if (comparesExactly && type === "value")
      raw.values = raw.values.map((ordinal) => doubles[ordinal] ?? NaN);
    return raw;
  });
}

// No ordinal or position is negative, so −1 marks where a function has padded.
function runOnObjects(inputs: Inputs, tasks: readonly Task[], run: Run): RawResult[] {
  const objects = inputs.values;
  const takesKeys = tasks.every(
    ({ declaration }) => declaration.takesKeys || !declaration.takes?.includes("strings"),
  );
  let sorted: ReturnType<typeof ordinalsOf> | undefined;
  return tasks.map((task) => {
    const { takes, type } = task.declaration;
    const byOrdinal = takes?.includes("strings");
    if (byOrdinal) sorted ??= ordinalsOf(objects, takesKeys);
    const { ordinals, strings } = (byOrdinal && sorted) || {};
    const values = ordinals ?? positionsOf(objects, task.skipNaN);
    const [raw] = run({ ...inputs, values }, [{ ...task, fill: [-1, 0] }], objects);
    if (type !== "value" && type !== "input") return raw;
    const empty = raw.empty ?? new Uint8Array(raw.values.length);
    const items = Array.from(raw.values, (at, i) => {
      if (at < 0) empty[i] ||= EMPTY;
      return empty[i] ? undefined : strings ? strings[at] : objects.get(at);
    });
    return { ...raw, items, empty };
  });
}

/** One raw result per task. With the tasks' `call`, results per element are written in their final type. */
export function runTasks(
  inputs: Inputs,
  given: readonly Task[],
  workspace: Workspace,
  steps: ArraySteps | undefined,
  objects?: View,
  call?: Call,
): RawResult[] {
  const variants = given.map(variantOf);
  const needsOrder = (task: Task): boolean => task.declaration.kind !== "whole" && needsSorting(task);
  const mustSort = variants.some(needsOrder) && !isInOrder(inputs, workspace);
  const tasks = mustSort
    ? variants.map((task) => (needsOrder(task) ? onGroups(task, steps?.scan) : task))
    : variants;
  // First, one pass for all the folds. The same pass counts values for the other tasks.
  const plan = new Plan(tasks);
  const wholes = tasks.filter((task): task is Task<Whole> => task.declaration.kind === "whole");
  const starts = liesInOrder(inputs.layout) && inputs.layout.starts;
  const countIndex = wholes.length > 0 && !starts ? plan.need(COUNT) : -1;
  const folded =
    plan.states.length > 0 ? (steps?.fold ?? foldColumn)(inputs, plan.states, workspace) : undefined;
  const rawResults = plan.finalize(folded?.arrays ?? [], folded?.count ?? 0);
  if (tasks.every(({ declaration }) => declaration.kind === "fold")) return rawResults;
  const tooFew = rawResults.map(({ empty }) => empty);

  // Then, one partition for all the tasks that need whole groups.
  const counts =
    starts && wholes.length > 0 ? lengthsOf(starts) : folded?.arrays[countIndex]?.slice(0, folded.count);
  const listing = wholes.find(({ declaration }) => isPlainArrayType(declaration.type))?.declaration;
  if (counts && listing) checkListed(counts, listing);
  const partition = counts && Partition.of(inputs, counts, workspace, wholes, objects);
  // Any other type may be unable to hold a fill that a function writes.
  const floatTarget = (task: Task): TypedArray | undefined =>
    call && isFloat(resultType(task.declaration, call.settings, call.type))
      ? steps?.targetFor(call, task, task.leadingLength)
      : undefined;
  for (const stage of STAGES) {
    tasks.forEach((task, i) => {
      if (partition && task.declaration.kind === "whole" && task.declaration.needs === stage)
        rawResults[i] = partition.run(task as Task<Whole>, () => floatTarget(task));
    });
  }

  // Last, a pass for each scan, and the flags for cells with too few values and for elements in no group.
  tasks.forEach((task, i) => {
    if (task.declaration.kind === "fold") return;
    if (steps && task.declaration.kind === "scan")
      rawResults[i] = steps.scan(inputs, task as Task<Scan>, workspace, call && steps.targetFor(call, task));
    const marks = isElementwise(task.declaration)
      ? steps?.flagElements(tooFew[i], task, inputs, workspace)
      : tooFew[i];
    const { empty } = rawResults[i];
    if (!empty) rawResults[i].empty = marks;
    else for (let at = 0; marks && at < empty.length; at++) empty[at] = marks[at % marks.length] || empty[at];
  });
  return rawResults;
}
