import { type Declaration, isElementwise, type Task } from "../functions/declaration.js";
import { type Catalog, EVERY_FUNCTION } from "../functions/lookup.js";
import { describe } from "../input/describe.js";
import { type ElementType, isBigInt, isFloat, valueType } from "../input/dtypes.js";
import { toNumber } from "../input/plain.js";
import { refusal } from "../input/rules.js";
import { splitNumber } from "../input/typed.js";
import type { Settings } from "./settings.js";

const DEEPEST_NESTING = 8;
const LARGEST_FLOAT32 = 3.4028234663852886e38;

function ownOptions({ name, options }: Declaration, settings: Settings): Task["options"] {
  const held: Record<string, unknown> = {};
  for (const key in options) {
    const { fallback, needs, input } = options[key];
    if (needs && !input && settings[key] === undefined)
      throw new TypeError(`${name} needs the option ${key}: ${needs}`);
    held[key] = input ? settings[key] !== undefined : (settings[key] ?? fallback);
  }
  return held;
}

function toTask(given: unknown, settings: Settings, catalog: Catalog, depth = 0): Task {
  const { name, declaration, skipNaN } = catalog.find(given);
  const key = typeof given === "string" ? given : name;
  const options = ownOptions(declaration, settings);
  const leadingLength = declaration.leadingLength?.(options);
  if (
    depth > 0 &&
    (isElementwise(declaration) || isPlainArrayType(declaration.type) || leadingLength !== undefined)
  ) {
    throw new TypeError(
      `func has ${describe(key)} in uses, but each function there must give one number per group`,
    );
  }
  if (declaration.kind === "derived" && depth === DEEPEST_NESTING) {
    throw new RangeError(
      `func ${describe(key)} nests its uses more than ${DEEPEST_NESTING} deep; does it use itself?`,
    );
  }
  const uses =
    declaration.kind === "derived"
      ? Array.from(declaration.uses, (part) => toTask(part, settings, catalog, depth + 1))
      : [];
  const { fillValue, minCount, dtype } = settings;
  const counted = depth > 0 || fillValue !== undefined || (minCount ?? dtype) !== undefined;
  const wide = dtype !== undefined && isBigInt(dtype);
  return {
    declaration,
    key,
    name,
    skipNaN,
    options,
    leadingLength,
    uses,
    minCount: minCount ?? 0,
    fill: splitNumber(typeof fillValue === "bigint" ? fillValue : (toNumber(fillValue) ?? NaN)),
    counted,
    exact: false,
    wide,
    largest: dtype === "float32" ? LARGEST_FLOAT32 : Number.MAX_VALUE,
  };
}

function listedTasks(list: readonly unknown[], settings: Settings, catalog: Catalog): Task[] {
  if (list.length === 0) throw new RangeError("func is an empty list; name at least one function");
  const tasks = Array.from(new Set(list), (func) => {
    const task = toTask(func, settings, catalog);
    if (typeof func !== "function" || task.key !== "callback") return task;
    throw refusal(
      "each entry of a func list",
      func,
      "a name or a custom reduction, since results go by name",
    );
  });
  const twice = tasks.find(({ key }, i) => tasks.findIndex((other) => other.key === key) < i);
  if (twice) throw new RangeError(`func lists two functions named ${describe(twice.key)}; rename one`);
  return tasks;
}

/** The tasks that read the values themselves, in the order in which `derive` takes their raw results. */
export function leavesOf(tasks: readonly Task[], type = ""): readonly Task[] {
  const leaves = tasks.every(({ uses }) => uses.length === 0)
    ? tasks
    : tasks.flatMap((task) => (task.uses.length === 0 ? [task] : leavesOf(task.uses)));
  if (type === "float32") return leaves.map((task) => ({ ...task, largest: LARGEST_FLOAT32 }));
  return isBigInt(type) ? leaves.map((task) => ({ ...task, exact: true, wide: true })) : leaves;
}

/** Refuses a function's own option if no task takes the option. */
function checkUsed(settings: Settings, tasks: readonly Task[], catalog: Catalog): void {
  for (const option in settings) {
    if (settings[option] === undefined || !catalog.ownOptions.has(option)) continue;
    if (leavesOf(tasks).some(({ options }) => option in options)) continue;
    const keys = tasks.map(({ key }) => key).join(", ");
    throw new TypeError(
      `${option} has no effect on ${keys}; it applies to ${catalog.namesThat(({ options }) => options?.[option])}`,
    );
  }
}

// If a fold takes the weights, the functions of whole groups go without. So `["mean", "median"]` weights the mean
// alone, as the API documents.
function assignWeights(tasks: readonly Task[]): readonly Task[] {
  const unweighted = (task: Task): Task =>
    task.declaration.kind === "whole" && task.options.weights
      ? { ...task, options: { ...task.options, weights: false } }
      : { ...task, uses: task.uses.map(unweighted) };
  const leaves = leavesOf(tasks);
  const areTaken =
    leaves.length > 1 &&
    leaves.some(({ declaration, options }) => options.weights && declaration.kind === "fold");
  return areTaken ? tasks.map(unweighted) : tasks;
}

/** One task for each function that `func` asks for. */
export function tasksOf(settings: Settings, catalog: Catalog): readonly Task[] {
  const { func = "sum", round, dtype } = settings;
  if (round && (!dtype || isFloat(dtype)))
    throw new TypeError(`round needs an integer dtype, such as "uint8"; got ${describe(dtype)}`);
  const tasks = assignWeights(
    Array.isArray(func) ? listedTasks(func, settings, catalog) : [toTask(func, settings, catalog)],
  );
  for (const { declaration, options } of leavesOf(tasks)) declaration.check?.(options);
  checkUsed(settings, tasks, catalog);
  return tasks;
}

/**
 * Refuses a task that lacks a required second input. The check is separate from `tasksOf`, since an accumulator gets
 * its second inputs only with its chunks.
 */
export function checkInputs(tasks: readonly Task[]): void {
  for (const { declaration, options } of tasks) {
    for (const key in declaration.options) {
      const { input, needs } = declaration.options[key];
      if (input && needs && !options[key])
        throw new TypeError(`${declaration.name} needs the option ${key}: ${needs}`);
    }
  }
}

/** The same tasks, for settings that have other second inputs. */
export function withInputs(tasks: readonly Task[], settings: Settings): readonly Task[] {
  checkUsed(settings, tasks, EVERY_FUNCTION);
  const renew = (task: Task): Task => ({
    ...task,
    options: ownOptions(task.declaration, settings),
    uses: task.uses.map(renew),
  });
  return assignWeights(tasks.map(renew));
}

export const isPlainArrayType = (type: string): type is "plain" | "lists" =>
  type === "plain" || type === "lists";

/** The element type of a function's result. `"objects"` stands for values that are no numbers. */
export function resultType(
  { type }: Declaration,
  { dtype }: Settings,
  input: ElementType | "objects",
): ElementType | "plain" | "lists" {
  if (dtype) return dtype;
  if (type !== "value" && type !== "float" && type !== "input") return type;
  if (input === "objects") return "plain";
  if (type === "float") return input === "float32" ? input : "float64";
  return type === "value" ? valueType(input) : input;
}
