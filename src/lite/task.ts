import { isRecord, readNumber, readOptions, refuse } from "./checks.js";
import { type Definition, FUNCTIONS, type Options } from "./functions.js";

type Callback = (values: number[], group: number) => unknown;

/** A function with the options of one call. Either `definition` or `callback` is present. */
export interface Task extends Options {
  readonly definition: Definition | undefined;
  readonly callback: Callback | undefined;
  readonly skipsNaN: boolean;
  /** All the options that were given. */
  readonly given: Record<string, unknown>;
}

const BY_NAME = new Map<unknown, [Definition, skipsNaN: boolean]>();
for (const [name, definition] of Object.entries(FUNCTIONS))
  BY_NAME.set(name, [definition, false]).set(`nan${name}`, [definition, true]);
// The main entry point reads these functions as names.
const NO_CALLBACKS: unknown[] = [Math.max, Math.min, Array];

/** Reads an options object that may have the `known` options, or just its `func`. `name` is its place, for errors. */
export function readTask(name: string, options: unknown, known: readonly string[]): Task {
  const given = isRecord(options) ? readOptions(name, options, known) : { func: options };
  const { func = "sum", ddof, q } = given;
  const callback =
    typeof func === "function" && !NO_CALLBACKS.includes(func) ? (func as Callback) : undefined;
  const [definition, skipsNaN = false] = BY_NAME.get(func) ?? [];
  if (!definition && !callback) {
    const needs = `one of ${Object.keys(FUNCTIONS).join(", ")}, a nan-form or a callback of your own`;
    refuse(`func in ${name}`, func, needs, typeof func === "string");
  }
  const option = definition?.option;
  if (ddof !== undefined && option !== "ddof") refuse("with ddof, func", func, "var or std");
  if (q !== undefined && option !== "q") refuse("with q, func", func, "quantile");
  return {
    definition,
    callback,
    skipsNaN,
    given,
    ddof: ddof === undefined ? 0 : readNumber("ddof", ddof, Number.MAX_VALUE),
    q: option === "q" ? readNumber("q", q, 1) : 0,
  };
}

/** The result for one group's values, or `fill` if it is empty. Only a function that gives a position needs `positions`. */
export function reduceGroup(
  task: Task,
  values: number[],
  positions: ArrayLike<number> | undefined,
  group: number,
  fill: unknown,
): unknown {
  const { definition, callback, skipsNaN } = task;
  const kept = skipsNaN ? values.filter((value) => !Number.isNaN(value)) : values;
  if (kept.length === 0) return fill;
  if (callback) return callback(kept, group);
  const result = definition?.reduce(kept, task);
  if (result === undefined) return fill;
  return definition?.type === "position" ? positions?.[values.indexOf(result)] : result;
}
