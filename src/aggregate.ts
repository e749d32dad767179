import type { DType } from "./input/dtypes.js";
import { presentTransform, transformRules } from "./output/apply.js";
import { presentComputed } from "./output/slabs.js";
import { readCall } from "./run/call.js";
import { compute } from "./run/compute.js";
import { CALL_RULES, readSettings } from "./run/settings.js";
import type { FuncName, UnnamedFunc } from "./types/funcs.js";
import type { Labels, Segments, Values } from "./types/inputs.js";
import type {
  AggregateOptions,
  AggregateResult,
  Applied,
  Apply,
  ApplyOption,
  Quantiles,
} from "./types/results.js";

/**
 * Reduces the values of each group. `groupIdx` gives each value's group, as a whole number from 0, or is
 * `{ offsets }` for groups that are segments.
 * The last argument is an options object, or just its `func`.
 *
 * @example
 * aggregate([3, 0, 0, 1, 3], [2, 1, 4, 8, 5]); // Float64Array [5, 8, 0, 7]
 * aggregate([3, 0, 0, 1, 3], [2, 1, 4, 8, 5], "mean"); // Float64Array [2.5, 8, NaN, 3.5]
 */
export function aggregate<
  G extends Labels | Segments,
  V extends Values,
  const F extends FuncName | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
  Fill = never,
>(
  groupIdx: G,
  values: V,
  options?: F | AggregateOptions<F, D, Q, Fill>,
): AggregateResult<G, V, F, D, Q, Fill> {
  const call = readCall(groupIdx, values, readSettings(options, CALL_RULES));
  return presentComputed(call, compute) as AggregateResult<G, V, F, D, Q, Fill>;
}

/**
 * Gives each element its group's result: `aggregate`, then `unpack`, in every form. With `apply`, gives the element's
 * value combined with the group's result.
 *
 * @example
 * transform([0, 1, 0], [1, 10, 3], "mean"); // Float64Array [2, 10, 2]
 * transform([0, 1, 0], [1, 10, 3], { func: "mean", apply: "subtract" }); // Float64Array [-1, 0, 1]
 */
export function transform<
  G extends Labels | Segments,
  V extends Values,
  const F extends FuncName | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
  Fill = never,
  A extends Apply | undefined = undefined,
>(
  groupIdx: G,
  values: V,
  options?: F | (AggregateOptions<F, D, Q, Fill> & ApplyOption<A>),
): AggregateResult<G, V, F, Applied<V, D, A>, Q, Fill> {
  return presentTransform(
    readCall(groupIdx, values, readSettings(options, transformRules()), true),
    compute,
  ) as never;
}
