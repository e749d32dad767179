import type { IsShaped } from "./inputs.js";
import type { Either, Results } from "./results.js";

/**
 * The results of an accumulator over values of type `V`. A list for `size`, or an `axis`, is taken
 * to mean N-d results.
 */
export type Accumulated<V, F, D, Size, Axis, G = number[], Q = number> = Results<
  [Axis] extends [undefined]
    ? Size extends readonly number[]
      ? true
      : Either<IsShaped<G>, IsShaped<V>>
    : true,
  V,
  F,
  D,
  Q,
  never
>;

/** The chunks' values are unknown when an accumulator is made. A `dtype` declares bigint values. */
export type AnyValues = Float64Array | Float32Array;

export type Shape = number | readonly number[] | undefined;
