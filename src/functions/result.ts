import type { TypedArray } from "../input/dtypes.js";

/** A cell of a group that counts as empty. */
export const EMPTY = 1;
/** The place of an element that is in no group. */
export const DROPPED = 2;

export const NO_VALUES = new Float64Array(0);

/** One task's results, before they get their fill and type. */
export interface RawResult {
  values: Float64Array;
  /** For exact integer results: the remainder that each of `values` cannot hold. */
  rest?: Float64Array | undefined;
  /** Results that have their final type already, in place of `values`. */
  typed?: TypedArray | undefined;
  /** Results that are not numbers, in place of `values`. */
  items?: unknown[] | undefined;
  /** `EMPTY`, `DROPPED` or 0 for each result. */
  empty?: Uint8Array | undefined;
}
