import type { DType } from "./input/dtypes.js";
import { checkCells } from "./input/limits.js";
import { oneOf, wholeNumber } from "./input/rules.js";
import { denseView } from "./input/view.js";
import { type Cuts, coarseCodes } from "./layout/coarse-codes.js";
import { gridView } from "./layout/widths.js";
import { present } from "./output/present.js";
import { codedCall } from "./run/coded-call.js";
import { compute } from "./run/compute.js";
import { OPTION_RULES, readSettings } from "./run/settings.js";
import type { AxesOf } from "./types/axes.js";
import type { FuncName, UnnamedFunc, Unset } from "./types/funcs.js";
import type { IsShaped, Scalar, Values } from "./types/inputs.js";
import type { AggregateOptions, Quantiles, Results } from "./types/results.js";

interface WindowOptions {
  /** What to do with an axis that the width does not divide. Default: `"exact"`, an error. */
  boundary?: "exact" | "trim" | "pad" | undefined;
  /** The end of each axis that the windows line up with. Default: `"left"`, the start. */
  side?: "left" | "right" | undefined;
}

/**
 * The options of `coarsen`: its own, and the options of `aggregate` that are not about `groupIdx`.
 *
 * @example
 * const options: CoarsenOptions<"max"> = { func: "max", boundary: "pad" };
 */
export type CoarsenOptions<
  F = "mean",
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
  Fill = number,
> = WindowOptions & Omit<AggregateOptions<F, D, Q, Fill>, "size" | "axis" | "dropNegative" | "take">;

function windowsAlong(
  length: number,
  width: number,
  axis: number,
  { boundary = "exact", side }: WindowOptions,
): Cuts {
  if (boundary === "exact" && length % width !== 0) {
    throw new RangeError(
      `widths has ${width} for axis ${axis} of values, which does not divide its length ${length}; pass boundary: "trim" or "pad"`,
    );
  }
  const count = (boundary === "pad" ? Math.ceil : Math.floor)(length / width);
  // A width may be near 2^53, where a shift by it would lose digits.
  if (count === 1 && width > length) return { width: length, count, shift: 0 };
  return { width, count, shift: side === "right" ? count * width - length : 0 };
}

/**
 * Reduces windows of an N-d array, with one width per axis. Padding adds no values: a short
 * window is reduced over what it holds. The default `func` is `"mean"`.
 *
 * @example
 * coarsen([1, 2, 3, 4, 5], [2], { boundary: "pad" }); // Float64Array [1.5, 3.5, 5]
 */
export function coarsen<
  V extends Exclude<Values, Scalar>,
  const F extends FuncName | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
  Fill = never,
>(
  values: V,
  widths: readonly number[],
  options?: F | CoarsenOptions<F, D, Q, Fill>,
): Results<IsShaped<V>, V, Unset extends F ? "mean" : F, D, Q, Fill, false, AxesOf<V>> {
  const { size, axis, dropNegative, ...shared } = OPTION_RULES;
  const rules = { ...shared, boundary: oneOf(["exact", "trim", "pad"]), side: oneOf(["left", "right"]) };
  const settings = readSettings<WindowOptions>(options, rules);
  const view = gridView(values, widths, wholeNumber(1));
  const axes = view.shape.map((length, i) => windowsAlong(length, widths[i], i, settings));
  const shape = axes.map(({ count }) => count);
  checkCells(shape, "widths", "use wider windows");
  const codes = denseView(coarseCodes(view.shape, axes), view.shape, view.origin);
  const drops = axes.some(({ width, count }, i) => width * count < view.shape[i]);
  const call = codedCall({ codes, shape, drops }, view, { ...settings, func: settings.func ?? "mean" });
  return present(call, compute(call), { shape, flat: true }) as never;
}
