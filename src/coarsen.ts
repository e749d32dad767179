import { bracket } from "./input/describe.js";
import type { DType } from "./input/dtypes.js";
import { checkCells } from "./input/limits.js";
import { listOf, oneOf, refusal, wholeNumber } from "./input/rules.js";
import type { Store, Target } from "./input/store.js";
import { denseView, rowMajor, unravel } from "./input/view.js";
import { valueView } from "./layout/forms.js";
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
> = WindowOptions & Omit<AggregateOptions<F, D, Q, Fill>, "size" | "axis" | "dropNegative">;

const LONGEST_KEPT = 2 ** 16;

/** The windows along one axis. Index `i` lies in window `floor((i + shift) / width)`, if that is 0 to `count` − 1. */
interface Windows {
  readonly width: number;
  readonly shift: number;
  readonly count: number;
}

function windowsAlong(
  length: number,
  width: number,
  axis: number,
  { boundary = "exact", side }: WindowOptions,
): Windows {
  if (boundary === "exact" && length % width !== 0) {
    throw new RangeError(
      `widths has ${width} for axis ${axis} of values, which does not divide its length ${length}; pass boundary: "trim" or "pad"`,
    );
  }
  const count = (boundary === "pad" ? Math.ceil : Math.floor)(length / width);
  return { width, count, shift: side === "right" ? count * width - length : 0 };
}

function moveRow(row: Int32Array, columns: Int32Array, base: number): void {
  for (let i = 0; i < row.length; i++) row[i] = (base + columns[i]) | ((base | columns[i]) >> 31);
}

// Each element's window, worked out a row at a time so that no array of codes is needed.
function windowStore(shape: readonly number[], axes: readonly Windows[]): Store {
  const stride = rowMajor(axes.map(({ count }) => count));
  const last = shape.length - 1;
  const windowOf = (index: number, { width, shift, count }: Windows): number => {
    const window = Math.floor((index + shift) / width);
    return window >= 0 && window < count ? window : -Infinity;
  };
  const firstCell = (index: number[]): number =>
    index.reduce((cell, i, axis) => (axis < last ? cell + windowOf(i, axes[axis]) * stride[axis] : cell), 0);
  // A short row's windows are listed once. Rows in the same windows have the same codes, so the latest row's codes are
  // reused.
  const isShort = shape[last] <= LONGEST_KEPT && last > 0;
  const columns = Int32Array.from({ length: isShort ? shape[last] : 0 }, (_, i) =>
    Math.max(windowOf(i, axes[last]), -1),
  );
  const latest = columns.slice();
  let latestBase = 0;
  const { width, shift } = axes[last];
  const fill = (target: Target, at: number, column: number, count: number, base: number): void => {
    for (let done = 0, window = Math.floor((column + shift) / width); done < count; window++) {
      const cell = base >= 0 && window >= 0 && window < axes[last].count ? base + window : -1;
      for (const end = Math.min(count, (window + 1) * width - shift - column); done < end; done++)
        target[at + done] = cell;
    }
  };
  const read: Store["read"] = (target, at, from, count) => {
    for (let done = 0, take = 0; done < count; done += take) {
      const index = unravel(from + done, shape);
      const base = firstCell(index);
      take = Math.min(count - done, shape[last] - index[last]);
      if (base !== latestBase) moveRow(latest, columns, base >= 0 ? base : -1);
      latestBase = base;
      if (isShort) target.set(latest.subarray(index[last], index[last] + take), at + done);
      else fill(target, at + done, index[last], take, base);
    }
    return count;
  };
  const get = (position: number): number => {
    const one = new Int32Array(1);
    read(one, 0, position, 1);
    return one[0];
  };
  return { type: "int32", int32Safe: true, read, get };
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
  const view = valueView(values);
  if (!view?.shape.length) throw refusal("values", values, "an array with at least one axis");
  listOf(wholeNumber(1))(widths, "widths");
  if (widths.length !== view.shape.length) {
    throw new RangeError(
      `widths is ${bracket(widths)}, but values of shape ${bracket(view.shape)} needs one per axis; 1 keeps an axis as it is`,
    );
  }
  const axes = view.shape.map((length, i) => windowsAlong(length, widths[i], i, settings));
  const shape = axes.map(({ count }) => count);
  checkCells(shape, "widths", "use wider windows");
  const codes = denseView(windowStore(view.shape, axes), view.shape, view.origin);
  const drops = axes.some(({ width, count }, i) => width * count < view.shape[i]);
  const call = codedCall({ codes, shape, drops }, view, { ...settings, func: settings.func ?? "mean" });
  return present(call, compute(call), { shape, flat: true }) as never;
}
