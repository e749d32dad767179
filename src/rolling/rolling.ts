import type { Column, Fold, Groups, Task, Whole } from "../functions/declaration.js";
import { type DType, isFloat } from "../input/dtypes.js";
import { boolean, checkOptions, refusal, text, wholeNumber } from "../input/rules.js";
import { type Form, type Inputs, readInputs } from "../layout/forms.js";
import { present } from "../output/present.js";
import { type Call, toCall } from "../run/call.js";
import { compute } from "../run/compute.js";
import { OPTION_RULES, type Settings } from "../run/settings.js";
import { tasksOf } from "../run/tasks.js";
import type { Labels, Numbers } from "../types/inputs.js";
import type { Rolled, RollingName, RollingOptions } from "../types/rolling.js";
import { rollMedian } from "./median.js";
import { rollFloats, rollStates, type Window } from "./windows.js";

const NAMES = ["sum", "mean", "var", "std", "min", "max", "median", "len"];
const SHARED = [
  "minCount",
  "axis",
  "where",
  "ddof",
  "fillValue",
  "dtype",
  "order",
  "dropNegative",
  "missingValue",
  "engine",
  "out",
];

/** A call whose one task gives each element the result of its window. */
export function rollingCall(read: (form: Form) => Inputs, options: unknown): Call {
  const shared = Object.fromEntries(SHARED.map((name) => [name, OPTION_RULES[name]]));
  checkOptions(options, { window: wholeNumber(1), func: text, center: boolean, ...shared });
  const { window: length, center, func = "mean", ...others } = (options ?? {}) as RollingOptions;
  if (length === undefined) throw new TypeError("rolling needs the option window: a number of elements");
  const settings: Settings = { minCount: length, ...others, func };
  const minCount = settings.minCount ?? length;
  if (minCount > length) throw refusal("minCount", minCount, `at most the window, ${length}`, true);
  const [inner] = tasksOf(settings);
  const { name, fill, type } = inner.declaration;
  if (!NAMES.includes(name)) throw refusal("func", func, `one of ${NAMES.join(", ")}, or a nan-form`, true);

  // With no `minCount` and no `fillValue`, the sum of nothing is 0, as in pandas.
  const takesEmpty = name === "sum" && minCount === 0 && settings.fillValue === undefined;
  const bounds = {
    length,
    ahead: center ? Math.floor((length - 1) / 2) : 0,
    fewest: takesEmpty ? 0 : Math.max(minCount, 1),
  };
  const roll: Whole["compute"] = (groups, given) => {
    // An integer result may not hold the fill, or a double may not, so there the fill is left to the output.
    const isInteger = settings.dtype ? !isFloat(settings.dtype) : given.exact && type === "value";
    const short = isInteger ? new Uint8Array(groups.values.length) : undefined;
    const task = { ...given, declaration: inner.declaration, counted: true };
    return { ...rollWith(groups, { ...bounds, short }, task), empty: short };
  };
  const rollWith = (groups: Groups, window: Window, task: Task): Column => {
    if (name === "median") return rollMedian(groups, window, task);
    const isPlain =
      name === "len" ||
      (name !== "var" && name !== "std" && !(name === "min" || name === "max" ? task.exact : task.wide));
    return isPlain ? rollFloats(groups, window, name, task) : rollStates(groups, window, task as Task<Fold>);
  };
  const declaration: Whole = {
    kind: "whole",
    needs: "input order",
    inPlace: true,
    name,
    fill: name === "len" ? fill : NaN,
    type,
    compute: roll,
  };
  const task = {
    ...inner,
    declaration,
    minCount: 0,
    fill: name === "len" && settings.fillValue === undefined ? ([0, 0] as const) : inner.fill,
  };
  return toCall(read, settings, [task]);
}

/**
 * Gives each element the result over the last `window` elements of its group, in input order.
 *
 * @example
 * rolling([0, 1, 0, 0], [1, 10, 3, 7], { window: 2 }); // Float64Array [NaN, NaN, 2, 5]
 */
export function rolling<
  G extends Labels,
  V extends Numbers,
  F extends RollingName = "mean",
  D extends DType | undefined = undefined,
>(groupIdx: G, values: V, options: RollingOptions<F, D>): Rolled<G, V, F, D> {
  const call = rollingCall((form) => readInputs(groupIdx, values, form), options);
  return present(call, compute(call)) as never;
}
