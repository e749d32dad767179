import { DTYPES, type DType } from "./dtypes.js";
import {
  anything,
  boolean,
  checkOptions,
  isRecord,
  numberThat,
  oneOf,
  oneOrList,
  type Rule,
  wholeNumber,
} from "./rules.js";

const METHODS = ["linear", "lower", "higher", "nearest", "midpoint"] as const;
export type QuantileMethod = (typeof METHODS)[number];

/** The options whose types do not depend on the rest of the call. */
export interface FixedOptions {
  /** The number of groups, or one length per label array. Default: the largest label + 1. */
  size?: number | readonly number[] | undefined;
  /** The memory layout of an N-d result. Default: `"C"`. */
  order?: "C" | "F" | undefined;
  /** The axis or axes of `values` that the labels run along. Negative counts from the end. */
  axis?: number | readonly number[] | undefined;
  /** `var` and `std` divide by the count minus this. Default: 0. */
  ddof?: number | undefined;
  /** A group with fewer values than this gets `fillValue`. */
  minCount?: number | undefined;
  /** `sort`: descending. */
  reverse?: boolean | undefined;
  /** `quantile`: how to choose between two neighbouring values. Default: `"linear"`. */
  method?: QuantileMethod | undefined;
  /** `sum`, `mean`, `cumsum`: carry each addition's rounding error along. */
  compensated?: boolean | undefined;
  /** A negative label means "in no group" and is no error. */
  dropNegative?: boolean | undefined;
  /** Which kernels run. Both give the same bits. Default: `"auto"`. */
  engine?: "auto" | "js" | "wasm" | undefined;
}

/** Options that have passed their rules. `func`, `fillValue` and `weights` are checked where they are used. */
export interface Settings extends FixedOptions {
  func?: unknown;
  fillValue?: unknown;
  weights?: unknown;
  dtype?: DType | undefined;
  q?: number | readonly number[] | undefined;
}

const notNegative = numberThat((value) => value >= 0 && value < Infinity, "a finite number from 0");

export const OPTION_RULES: Readonly<Record<keyof Settings, Rule>> = {
  func: anything,
  size: oneOrList(wholeNumber(0)),
  fillValue: anything,
  dtype: oneOf(DTYPES),
  order: oneOf(["C", "F"]),
  axis: oneOrList(numberThat(Number.isInteger, "a whole number")),
  ddof: notNegative,
  minCount: notNegative,
  reverse: boolean,
  q: oneOrList(numberThat((value) => value >= 0 && value <= 1, "a number from 0 to 1")),
  method: oneOf(METHODS),
  weights: anything,
  compensated: boolean,
  dropNegative: boolean,
  engine: oneOf(["auto", "js", "wasm"]),
};

/** Reads the last argument of `aggregate` and its kin: an options object, or just its `func`. */
export function readSettings<S extends Settings = Settings>(
  options: unknown,
  rules: Readonly<Record<string, Rule>> = OPTION_RULES,
): S {
  if (options === undefined) return {} as S;
  const isFunc = isRecord(options)
    ? "uses" in options || "init" in options || "finalize" in options
    : typeof options === "string" || typeof options === "function" || Array.isArray(options);
  if (isFunc) return { func: options } as S;
  checkOptions(options, rules);
  return options as S;
}

/** A copy of options that are kept, which later changes to their lists do not reach. */
export function copySettings<S extends Settings>(settings: S): S {
  const copy = { ...settings };
  for (const name of ["func", "size", "axis", "q"] as const) {
    const value = settings[name];
    if (Array.isArray(value)) copy[name] = [...value];
  }
  return copy;
}
