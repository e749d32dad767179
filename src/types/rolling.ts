import type { DType } from "../input/dtypes.js";
import type { NamesWith } from "./funcs.js";
import type { AggregateOptions, AggregateResult } from "./results.js";

export type RollingName = NamesWith<{
  name: "sum" | "mean" | "var" | "std" | "min" | "max" | "median" | "len";
}>;

type Shared =
  | "axis"
  | "where"
  | "ddof"
  | "fillValue"
  | "dtype"
  | "order"
  | "dropNegative"
  | "missingValue"
  | "engine"
  | "out";

export interface RollingOptions<F = RollingName, D extends DType | undefined = DType | undefined>
  extends Pick<AggregateOptions<F, D>, Shared> {
  /** The number of elements in each window. */
  window: number;
  /** Default: `"mean"`. */
  func?: F | undefined;
  /** A window with fewer values gets `fillValue`. A nan-form counts those it does not skip. Default: `window`. */
  minCount?: number | undefined;
  /** Centres each window on its element, as pandas does. Default: `false`. */
  center?: boolean | undefined;
}

export type Rolled<G, V, F, D> = AggregateResult<G, V, F, D>;
