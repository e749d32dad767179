import type { Unset } from "./funcs.js";
import type { Results } from "./results.js";

/**
 * The results of an accumulator over values of type `V`. A list for `size`, or an `axis`, is taken
 * to mean N-d results.
 */
export type Accumulated<V, F, D, Size, Axis> = Results<
  [Axis] extends [undefined] ? (Size extends readonly number[] ? true : false) : true,
  V,
  Unset extends F ? "sum" : F,
  D,
  number,
  never
>;

/** The type of the chunks' values, which is not known when an accumulator is made. */
export type AnyValues = Float64Array | Float32Array | BigInt64Array | BigUint64Array;

export type Shape = number | readonly number[] | undefined;
