import type { DType } from "../input/dtypes.js";
import type { NamesWith, OptionsWith, OwnOptions } from "./funcs.js";
import type { Numbers } from "./inputs.js";
import type { AggregateOptions, AggregateResult, Quantiles } from "./results.js";

export type RollingName = NamesWith<{ rolls: true }>;

type Unused = "size" | Exclude<keyof OwnOptions, keyof OptionsWith<{ rolls: true }> | "orderBy">;

interface WindowOptions<F, D extends DType | undefined, Q extends Quantiles>
  extends Omit<AggregateOptions<F, D, Q>, Unused> {
  /** Default: `"mean"`. */
  func?: F | undefined;
  /**
   * A window with fewer values gets `fillValue`. A nan-form counts only the values that are not NaN. Default: the
   * number of elements in a finite window or box, or else 1.
   */
  minCount?: number | undefined;
}

/** The options for windows with a given number of elements. */
export interface RollingOptions<
  F = RollingName,
  D extends DType | undefined = DType | undefined,
  Q extends Quantiles = Quantiles,
> extends WindowOptions<F, D, Q> {
  /** The number of elements in each window. `Infinity` takes all so far. */
  window: number;
  /** Centres each window on its element, as pandas does. Default: `false`. */
  center?: boolean | undefined;
}

/** The options for windows that cover a given span of `orderBy`. */
export interface SpanOptions<
  F = RollingName,
  D extends DType | undefined = DType | undefined,
  Q extends Quantiles = Quantiles,
> extends WindowOptions<F, D, Q> {
  /** How far each window reaches back, in the units of `orderBy`; milliseconds for times. */
  span: number | bigint;
  /** Each element's time. */
  orderBy: Numbers;
  window?: undefined;
  /** Which ends belong to the window. `"left"` leaves the present out. Default: `"right"`. */
  closed?: "right" | "both" | "left" | undefined;
}

type Boundary = "pad" | "wrap";

/**
 * The options of `moving`: its own, and the options of `rolling` that are not about groups.
 *
 * @example
 * const options: MovingOptions<"nanmean"> = { func: "nanmean", center: true, boundary: ["pad", "wrap"] };
 */
export interface MovingOptions<
  F = RollingName,
  D extends DType | undefined = RollingName extends F ? DType | undefined : undefined,
  Q extends Quantiles = RollingName extends F ? Quantiles : number,
> extends Omit<WindowOptions<F, D, Q>, "axis" | "dropNegative" | "orderBy" | "take"> {
  /** Centres each box on its element, as xarray does. Default: `false`. */
  center?: boolean | undefined;
  /** What lies past the ends of every axis, or of each: no values, or the other end. Default: `"pad"`, no values. */
  boundary?: Boundary | readonly Boundary[] | undefined;
}

export type Rolled<G, V, F, D, Q = number> = AggregateResult<G, V, F, D, Q>;
