import type * as FUNCTIONS from "../functions/list.js";
import type { ItemOf, Known } from "./inputs.js";

// Names and options follow from the declarations.

type Functions = Omit<typeof FUNCTIONS, Uppercase<string>>;
type Declared = Functions[keyof Functions];

type PlainNames<D> = D extends { name: infer Name }
  ? Name | (D extends { aliases: readonly (infer Alias)[] } ? Alias : never)
  : never;

/** The names, aliases and nan-forms of the functions whose declarations have these fields. */
export type NamesWith<Fields, D = Extract<Declared, Fields>> = D extends { noNanForm: true }
  ? PlainNames<D>
  : PlainNames<D> | `nan${PlainNames<D> & string}`;

export type ElementwiseName = NamesWith<{ kind: "scan" } | { inPlace: true }>;

/**
 * The name or alias of a built-in function.
 *
 * @example
 * const stats: FuncName[] = ["nanmean", "count"];
 */
export type FuncName = Spelt[0];
// Capitalizing and uncapitalizing drops every type alias, so that editors and errors show the names themselves.
type Spelt = [Uncapitalize<Capitalize<NamesWith<unknown>>>];

/** The names that accumulators take: the functions that need no whole groups. */
type MergeableName = NamesWith<Mergeable>;
type Exact = { kind: "fold" } | { name: "nunique" | "mode" };
type Mergeable = Exact | { options: { accuracy: unknown } };

type Intersection<U> = (U extends { options: infer O } ? (options: O) => void : never) extends (
  options: infer All,
) => void
  ? All
  : never;

// Mapped field by field, which keeps each option's doc comment.
type Given<Options, Held = unknown> = {
  -readonly [Name in keyof Options as Options[Name] extends Held ? Name : never]?: Options[Name] extends {
    given?: infer T;
  }
    ? T | undefined
    : never;
};

/** The options that only some functions take. */
export type OwnOptions = Given<Intersection<Declared>>;
/** The options of the functions whose declarations have these fields. */
export type OptionsWith<Fields> = Given<Intersection<Extract<Declared, Fields>>>;
export type MergeableOptions = OptionsWith<Mergeable>;
export type SecondInputs = Given<Intersection<Declared>, { input: object }>;

/**
 * A custom reduction worked out from other functions' results, and as fast as those functions.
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

// Types the parameters of a reduction written inline, whose state may be a number or a list. The other member of
// CustomReduction admits a reduction that was declared with a state type of its own.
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

/** What may stand in place of an accumulator's options. Quantiles may not, since quantiles need `accuracy`. */
export type Shorthand<F> = F &
  (
    | Exclude<MergeableFunc, string | readonly unknown[]>
    | Unset
    | ExactName
    | readonly (ExactName | CustomReduction)[]
  );
type ExactName = NamesWith<Exact>;

/** `Func` without the names. Signatures add the names separately, so that the compiler's errors list the names. */
export type UnnamedFunc<V> = Exclude<Func<ItemOf<Known<V>>>, string> | Unset;
