import type { Whole } from "../functions/declaration.js";
import { EVERY_FUNCTION } from "../functions/lookup.js";
import { type DType, isFloat } from "../input/dtypes.js";
import { checkCells } from "../input/limits.js";
import {
  boolean,
  checkOptions,
  numberThat,
  oneOf,
  orBigint,
  orInfinity,
  refusal,
  text,
  wholeNumber,
} from "../input/rules.js";
import { type Form, type Inputs, readInputs } from "../layout/forms.js";
import { present } from "../output/present.js";
import { type Call, toCall } from "../run/call.js";
import { compute } from "../run/compute.js";
import { OPTION_RULES, type Settings } from "../run/settings.js";
import { checkInputs, tasksOf } from "../run/tasks.js";
import type { Labels, Numbers } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import type { Rolled, RollingName, RollingOptions, SpanOptions } from "../types/rolling.js";
import type { Reach } from "./bounds.js";
import { roll } from "./roll.js";

type Given = Partial<RollingOptions & Pick<SpanOptions, "span" | "closed">>;

function checkRollingOptions(options: unknown): void {
  const { size, ...shared } = OPTION_RULES;
  checkOptions(options, {
    ...shared,
    window: orInfinity(wholeNumber(1)),
    span: orBigint(numberThat((length) => length >= 0, "a number from 0")),
    closed: oneOf(["right", "both", "left"]),
    center: boolean,
    func: text,
  });
}

function reachOf({ window, span, closed, center, orderBy }: Given): Reach {
  const refuse = (problem: string): never => {
    throw new TypeError(problem);
  };
  if (window === undefined && span === undefined)
    refuse(
      "rolling needs the option window, a number of elements; or span, a length in the units of orderBy",
    );
  if (window !== undefined && span !== undefined)
    refuse("window and span do not go together; give one of them");
  if (center && (window ?? Infinity) === Infinity) refuse("center needs a finite window; omit it");
  if (window !== undefined) {
    if (closed) refuse("closed has no effect on a window of elements; it applies to span");
    return { length: window, ahead: center ? Math.floor((window - 1) / 2) : 0 };
  }
  if (orderBy === undefined) refuse("span needs the option orderBy, whose units it has");
  return { span: span as number | bigint, closed: closed ?? "right" };
}

/** A call whose one task gives each element the result of its window. */
export function rollingCall(read: (form: Form) => Inputs, options: unknown): Call {
  checkRollingOptions(options);
  const given = (options ?? {}) as Given;
  const reach = reachOf(given);
  const { window = Infinity, span, closed, center, orderBy, func = "mean", ...others } = given;
  const { minCount = window < Infinity ? window : 1 } = given;
  if (minCount > window) throw refusal("minCount", minCount, `at most the window, ${window}`, true);
  const settings: Settings = { ...others, minCount, func };
  const [inner] = tasksOf(settings, EVERY_FUNCTION);
  const { name, fill, type, rolls, takes } = inner.declaration;
  if (!rolls)
    throw refusal(
      "func",
      func,
      `one of ${EVERY_FUNCTION.namesThat(({ rolls }) => rolls)}, or a nan-form`,
      true,
    );
  checkInputs([inner]);

  // With a `minCount` of 0 and no `fillValue`, the sum of nothing is 0 and its product 1, as in pandas.
  const takesEmpty =
    (name === "sum" || name === "prod") && minCount === 0 && settings.fillValue === undefined;
  const fewest = takesEmpty ? 0 : Math.max(minCount, 1);
  const declaration: Whole = {
    kind: "whole",
    needs: "input order",
    inPlace: true,
    name,
    fill: name === "len" ? fill : NaN,
    type,
    takes: takes?.includes("scalar") ? ["scalar"] : [],
    compute(groups, task) {
      // An integer result may be unable to hold the fill, and a double may be unable to hold a bigint fill.
      const marksShort = settings.dtype ? !isFloat(settings.dtype) : task.exact && type === "value";
      return roll(
        groups,
        { reach, fewest, marksShort },
        { ...task, declaration: inner.declaration, counted: false },
      );
    },
  };
  const task = {
    ...inner,
    declaration,
    options: { ...inner.options, orderBy: orderBy !== undefined },
    minCount: 0,
    fill: name === "len" && settings.fillValue === undefined ? ([0, 0] as const) : inner.fill,
  };
  const call = toCall(read, { ...settings, orderBy }, [task]);
  if (task.leadingLength)
    checkCells(
      [task.leadingLength, call.inputs.values.length],
      "rolling with a list of q",
      "make a call for each",
    );
  return call;
}

/**
 * Gives each element the result over the last `window` elements of its group, or over the last `span` of `orderBy`.
 *
 * @example
 * rolling([0, 1, 0, 0], [1, 10, 3, 7], { window: 2 }); // Float64Array [NaN, NaN, 2, 5]
 * rolling([0, 0, 0], [1, 2, 4], { span: 7, orderBy: [20, 1, 15], func: "sum" }); // Float64Array [5, 2, 4]
 */
export function rolling<
  G extends Labels,
  V extends Numbers,
  F extends RollingName = "mean",
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
>(groupIdx: G, values: V, options: SpanOptions<F, D, Q> | RollingOptions<F, D, Q>): Rolled<G, V, F, D, Q> {
  const call = rollingCall((form) => readInputs(groupIdx, values, form), options);
  return present(call, compute(call)) as never;
}
