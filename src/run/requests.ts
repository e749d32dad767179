import { describe } from "../input/describe.js";
import { type ElementType, isBigInt, valueType } from "../input/dtypes.js";
import type { Settings } from "../input/options.js";
import { refusal } from "../input/rules.js";
import { type Func, namesUsing, resolveFunc } from "../reductions/registry.js";
import type { OptionalOption, Params, Reduction } from "../reductions/types.js";

/** One function that a call asks for, with those it is derived from. */
export interface Request {
  /** Its name in a record of results. */
  readonly key: string;
  readonly func: Func;
  readonly parts: readonly Request[];
}

/** A function that reads the values itself, ready to run. */
export interface Task<R extends Reduction = Reduction> {
  readonly name: string;
  readonly reduction: R;
  readonly params: Params;
}

const OPTIONAL: readonly OptionalOption[] = ["ddof", "reverse", "q", "method", "weights", "compensated"];
const DEEPEST_NESTING = 8;
const NO_PARTS: readonly Request[] = [];

export function isElementwise(reduction: Reduction): boolean {
  return reduction.kind === "scan" || (reduction.kind === "whole" && reduction.inPlace === true);
}

function usesOption(reduction: Reduction, option: OptionalOption): boolean {
  return reduction.options?.includes(option) === true;
}

/** Whether a function's result has a leading axis of quantiles. */
export function isLayered(reduction: Reduction, q: Settings["q"]): boolean {
  return typeof q === "object" && usesOption(reduction, "q");
}

function toRequest(given: unknown, settings: Settings, depth: number): Request {
  const func = resolveFunc(given);
  const key = typeof given === "string" ? given : func.name;
  const { reduction } = func;
  if (
    depth > 0 &&
    (isElementwise(reduction) || reduction.type === "plain" || isLayered(reduction, settings.q))
  ) {
    throw new TypeError(
      `func has ${describe(key)} in uses, but each function there must give one number per group`,
    );
  }
  if (reduction.kind !== "derived") return { key, func, parts: NO_PARTS };
  if (depth === DEEPEST_NESTING) {
    throw new RangeError(
      `func ${describe(key)} nests its uses more than ${DEEPEST_NESTING} deep; does it use itself?`,
    );
  }
  return { key, func, parts: Array.from(reduction.uses, (part) => toRequest(part, settings, depth + 1)) };
}

function listedRequests(list: readonly unknown[], settings: Settings): Request[] {
  if (list.length === 0) throw new RangeError("func is an empty list; name at least one function");
  const requests = Array.from(new Set(list), (func) => {
    const request = toRequest(func, settings, 0);
    if (typeof func !== "function" || request.key !== "callback") return request;
    throw refusal(
      "each entry of a func list",
      func,
      "a name or a custom reduction, since results go by name",
    );
  });
  const twice = requests.find(({ key }, i) => requests.findIndex((other) => other.key === key) < i);
  if (twice) throw new RangeError(`func lists two functions named ${describe(twice.key)}; rename one`);
  return requests;
}

/** The requests that read the values, in the order in which their columns are handed on. */
export function leavesOf(requests: readonly Request[]): readonly Request[] {
  if (requests.every(({ parts }) => parts.length === 0)) return requests;
  return requests.flatMap((request) => (request.parts.length > 0 ? leavesOf(request.parts) : [request]));
}

/** Resolves `func`, and checks the other options against it. */
export function resolveRequests(settings: Settings): Request[] {
  const { func = "sum" } = settings;
  const requests = Array.isArray(func) ? listedRequests(func, settings) : [toRequest(func, settings, 0)];
  for (const option of OPTIONAL) if (settings[option] !== undefined) checkUsed(option, requests);
  if (settings.q === undefined && isUsed("q", requests)) {
    throw new TypeError("quantile needs the option q: a number from 0 to 1, or a list of them");
  }
  return requests;
}

function isUsed(option: OptionalOption, requests: readonly Request[]): boolean {
  return leavesOf(requests).some((leaf) => usesOption(leaf.func.reduction, option));
}

/** Refuses an option that was given, if no requested function uses it. */
export function checkUsed(option: OptionalOption, requests: readonly Request[]): void {
  if (isUsed(option, requests)) return;
  const keys = requests.map(({ key }) => key).join(", ");
  throw new TypeError(`${option} has no effect on ${keys}; it applies to ${namesUsing(option).join(", ")}`);
}

/** The tasks for the leaves of the requests, given the type of the values. */
export function toTasks(
  requests: readonly Request[],
  settings: Settings,
  type: ElementType,
  alwaysCounted = false,
): Task[] {
  const exact = isBigInt(type);
  const counted = alwaysCounted || (settings.fillValue ?? settings.minCount ?? settings.dtype) !== undefined;
  return leavesOf(requests).map((leaf) => {
    const { name, reduction, skipNaN, descending } = leaf.func;
    const params: Params = {
      skipNaN,
      exact,
      wide:
        exact ||
        isBigInt(settings.dtype ?? type) ||
        (settings.compensated === true && usesOption(reduction, "compensated")),
      weighted: settings.weights !== undefined && usesOption(reduction, "weights"),
      counted: counted || !requests.includes(leaf),
      minCount: settings.minCount ?? 0,
      ddof: settings.ddof ?? 0,
      reverse: descending ?? settings.reverse ?? false,
      q: settings.q,
      method: settings.method ?? "linear",
    };
    return { name, reduction, params };
  });
}

/** The element type of a function's result. `"objects"` stands for values that are no numbers. */
export function resultType(
  { type }: Reduction,
  { dtype }: Settings,
  input: ElementType | "objects",
): ElementType | "plain" {
  if (dtype) return dtype;
  if (type !== "value" && type !== "float" && type !== "input") return type;
  if (input === "objects") return "plain";
  if (type === "float") return input === "float32" ? input : "float64";
  return type === "value" ? valueType(input) : input;
}

/** Whether a reduction's states over parts of the input can be joined. */
export function isMergeable({ reduction, params }: Task): boolean {
  return reduction.kind === "fold" && reduction.tally(params).merge !== undefined;
}

export function runsUserCode({ reduction, params }: Task): boolean {
  return (
    (reduction.kind === "fold" ? reduction.tally(params) : (reduction as { foreign?: boolean })).foreign ===
    true
  );
}
