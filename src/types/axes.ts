import type { Data, NdArray } from "ndarray";
import type { TypedArray } from "../input/dtypes.js";
import type { IsShaped, Known } from "./inputs.js";

// The axes of an array are counted by a tuple with an entry for each, so that counts can be added.

export type UnknownAxes = 0[];
type AnyData = Data<unknown> | Data<number> | Data<bigint>;

/**
 * An `NdArray` whose axes the compiler has counted, for `toNested`. `_Axes` is a tuple with a 0 for each.
 *
 * @example
 * const grid: NdArrayOf<Float64Array, [0, 0]> = aggregate([0], [[5], [7]], { axis: 1 });
 */
export interface NdArrayOf<D extends AnyData, _Axes> extends NdArray<D> {}

export type NdArrayWith<D extends AnyData, Axes> = UnknownAxes extends Axes ? NdArray<D> : NdArrayOf<D, Axes>;

export type Joined<A, B> = UnknownAxes extends A | B
  ? UnknownAxes
  : A extends 0[]
    ? B extends 0[]
      ? [...A, ...B]
      : never
    : never;

/** The axes of an input. A strided array's axes are unknown, unless the array is an `NdArrayOf`. */
export type AxesOf<V, Outer extends 0[] = []> = Outer["length"] extends 8
  ? UnknownAxes
  : IsShaped<V> extends false
    ? [...Outer, 0]
    : Known<V> extends readonly (infer Row extends TypedArray | readonly unknown[])[]
      ? AxesOf<Row, [...Outer, 0]>
      : V extends NdArrayOf<AnyData, infer Axes>
        ? Joined<Outer, Axes>
        : UnknownAxes;

/** An axis for each of up to four names. */
export type AxesOfNames<Names, Counted extends 0[] = [], All = Names> = [Names] extends [never]
  ? Counted
  : string extends Names
    ? UnknownAxes
    : Counted["length"] extends 4
      ? UnknownAxes
      : Names extends unknown
        ? AxesOfNames<Exclude<All, Names>, [...Counted, 0]>
        : never;
