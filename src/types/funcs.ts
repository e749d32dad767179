import type { ItemOf, Known } from "./inputs.js";

type WithNanForm<Name extends string> = Name | `nan${Name}`;

type SumName = "sum" | "add" | "plus" | "sumofsquares" | "prod" | "multiply" | "product" | "times";
type ExtremeName = "min" | "amin" | "minimum" | "max" | "amax" | "maximum";

export type EndName = WithNanForm<"first" | "last">;
export type ValueName = WithNanForm<SumName | ExtremeName | "mode"> | EndName | ValueScanName;
export type QuantileName = WithNanForm<"quantile">;
export type FloatName = WithNanForm<"mean" | "var" | "std" | "median"> | QuantileName;
export type IntegerName = WithNanForm<"len" | "count" | "nunique" | "argmin" | "argmax"> | "cumcount";
export type LogicName = WithNanForm<"all" | "and" | "any" | "or"> | "allnan" | "anynan";
export type SortName = `${"" | "a" | "r" | "d"}${"sort" | "sorted"}`;
export type ArrayName = "array" | "split" | "splice";
type ValueScanName = WithNanForm<"cumsum" | "cumprod" | "cummin" | "cummax"> | "ffill" | "bfill";
export type ElementwiseName = ValueScanName | "cumcount" | SortName;

/**
 * The name or alias of a built-in function.
 *
 * @example
 * const stats: FuncName[] = ["nanmean", "count"];
 */
export type FuncName = ValueName | FloatName | IntegerName | LogicName | SortName | ArrayName;

/** The names that accumulators take: those that need no whole groups. */
type MergeableName = Exclude<
  FuncName,
  ElementwiseName | ArrayName | WithNanForm<"median" | "quantile" | "mode" | "nunique">
>;

/**
 * A custom reduction worked out from other functions' results, at their speed.
 *
 * @example
 * const range: DerivedReduction = { name: "range", uses: ["max", "min"], finalize: (max, min) => max - min };
 */
export interface DerivedReduction<Name extends string = string> {
  readonly name: Name;
  readonly uses: readonly (string | CustomReduction)[];
  finalize(...results: number[]): number;
}

/**
 * A custom reduction with a state of its own: a number, or a list of numbers of fixed length.
 *
 * @example
 * const logsum: StatefulReduction<number> = {
 *   name: "logsum",
 *   init: () => 0,
 *   add: (sum, x) => sum + Math.log(x),
 *   merge: (a, b) => a + b,
 *   finalize: (sum) => sum,
 * };
 */
export interface StatefulReduction<
  State extends number | readonly number[] = number,
  Name extends string = string,
> {
  readonly name: Name;
  init(): State;
  add(state: State, value: number): State;
  /** Needed only by accumulators. */
  merge?(a: State, b: State): State;
  finalize(state: State): number;
}

/**
 * A custom reduction of either kind.
 *
 * @example
 * const funcs: CustomReduction[] = [{ name: "mid", uses: ["min", "max"], finalize: (a, b) => (a + b) / 2 }];
 */
export type CustomReduction =
  | InlineReduction
  | { readonly name: string; init: CallableFunction; add: CallableFunction; finalize: CallableFunction };

// Types the parameters of a reduction written inline, whose state may be a number or a list. The
// other member of CustomReduction admits one that was declared with a state type of its own.
type EitherState = number & number[];
type InlineReduction = { readonly name: string; finalize(...results: EitherState[]): number } & (
  | Pick<DerivedReduction, "uses">
  | {
      init(): number | readonly number[];
      add(state: EitherState, value: number): number | readonly number[];
      merge?(a: EitherState, b: EitherState): number | readonly number[];
    }
);

/**
 * Anything that `func` may be, for values whose elements are of type `Item`.
 *
 * @example
 * const func: Func = (values) => values.length;
 */
export type Func<Item = number> =
  | FuncName
  | ((values: Item[], group: number) => unknown)
  | CallableFunction
  | CustomReduction
  | readonly (FuncName | CustomReduction)[];

/** Stands for a `func` that was not given. A default of `"sum"` would leave callbacks' parameters untyped. */
export interface Unset {
  readonly unset: never;
}

/** What accumulators take for `func`. */
export type MergeableFunc =
  MergeableName | typeof Math.max | CustomReduction | readonly (MergeableName | CustomReduction)[];

/** All but the names. Signatures add those as `${FuncName}`, so that the compiler's errors list them. */
export type UnnamedFunc<V> = Exclude<Func<ItemOf<Known<V>>>, string> | Unset;
