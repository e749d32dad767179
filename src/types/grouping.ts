import type { DType } from "../input/dtypes.js";
import type { AxesOf, AxesOfNames, Joined, UnknownAxes } from "./axes.js";
import type { ElementwiseName, Func, FuncName, UnnamedFunc } from "./funcs.js";
import type { IsShaped, ItemOf, KeyOf, Keys, Known, Numbers, Values } from "./inputs.js";
import type {
  AggregateOptions,
  Applied,
  Apply,
  ApplyOption,
  DataOf,
  Either,
  Quantiles,
  Results,
  Wrapped,
} from "./results.js";
import type { RollingName, RollingOptions, SpanOptions } from "./rolling.js";

export interface AnyFactor<Label = unknown, Codes = Numbers> {
  readonly codes: Codes;
  readonly labels: readonly Label[];
}

type OneKey = Keys | AnyFactor;
export type GroupKeys<K> = OneKey | (object & { readonly [N in keyof K]: OneKey });

export type NullUnless<DropMissing> = DropMissing extends true ? never : null;
export type LabelOf<K> = 0 extends 1 & K ? KeyOf<K> : K extends AnyFactor<infer Label> ? Label : KeyOf<K>;
// A factor stays as it is, so only raw keys get a label for `Missing`.
type Or<K, Missing> = 0 extends 1 & K ? Missing : K extends AnyFactor ? never : Missing;
type KeyIsShaped<K> = 0 extends 1 & K
  ? false
  : K extends AnyFactor<unknown, infer Codes>
    ? IsShaped<Codes>
    : IsShaped<K>;
type IsSingle<K> = 0 extends 1 & K ? true : K extends OneKey ? true : false;
type AnyShaped<K> =
  IsSingle<K> extends true
    ? KeyIsShaped<K>
    : true extends { [N in keyof K]: KeyIsShaped<K[N]> }[keyof K]
      ? true
      : false;
type ElementsShaped<K, V> = Either<AnyShaped<K>, IsShaped<V>>;
type ElementAxes<K, V> = AnyShaped<K> extends true ? UnknownAxes : AxesOf<V>;
type HasAxes<K, Observed> = IsSingle<K> extends true ? false : Observed extends true ? false : true;

type GroupResults<K, Observed, V, F, D, Q, Fill> = Results<
  ElementsShaped<K, V>,
  V,
  F,
  D,
  Q,
  Fill,
  HasAxes<K, Observed>,
  AnyShaped<K> extends true ? UnknownAxes : Joined<KeptAxes<AxesOf<V>>, GroupAxes<K, Observed>>
>;
type KeptAxes<Axes> = Axes extends [0, ...infer Others] ? Others : UnknownAxes;
type GroupAxes<K, Observed> =
  HasAxes<K, Observed> extends false ? [0] : K extends unknown ? AxesOfNames<keyof K> : never;

type RowFunc<Item> = Exclude<Func<Item>, ElementwiseName | readonly unknown[]>;
type ReductionOrOptions<Item = number> =
  RowFunc<Item> | AggregateOptions<RowFunc<Item>, DType | undefined, number, unknown>;
type RowColumn = readonly [values: Values, options?: ReductionOrOptions<never>];
// Infers each column's values separately, so that the values type the column's callback.
type Typed<V> = {
  readonly [N in keyof V]: readonly [values: V[N], options?: ReductionOrOptions<ItemOf<Known<V[N]>>>];
};

// `Given` is inferred from the argument, but the argument is checked against `Valid` alone. An intersection of the two
// would make errors compare every method of an array.
type CheckedAs<Given, Valid> = [Given] extends [never] ? Given : Valid;

export type FuncIn<O> = O extends string | CallableFunction | { name: string }
  ? O
  : O extends { func: infer F }
    ? F
    : "sum";
export type FieldIn<O, Name extends string, Otherwise> = O extends Record<Name, infer T> ? T : Otherwise;
export type Entry<List> = List extends ArrayLike<infer T> ? T : never;
type Data<V, O> = DataOf<Known<V>, FuncIn<O>, FieldIn<O, "dtype", undefined>, FieldIn<O, "fillValue", never>>;

// With no `Missing`, this type resolves even while the keys are generic.
type Labelled<Label, K, Missing> = [Missing] extends [never] ? Label : Label | Or<K, Missing>;
type Lists<Label, K, Missing> = Labelled<Label, K, Missing>[];

type Row<K, Label, Missing, Columns> = Flat<
  (IsSingle<K> extends true
    ? { key: Labelled<Label, K, Missing> }
    : { -readonly [N in keyof K]: Labelled<LabelOf<K[N]>, K[N], Missing> }) & {
    -readonly [N in keyof Columns]: Columns[N] extends RowColumn
      ? Entry<Data<Columns[N][0], Columns[N][1]>>
      : never;
  }
>;
type Table<K, Label, Missing, Columns> = Flat<
  (IsSingle<K> extends true
    ? { key: Lists<Label, K, Missing> }
    : { -readonly [N in keyof K]: Lists<LabelOf<K[N]>, K[N], Missing> }) & {
    -readonly [N in keyof Columns]: Columns[N] extends RowColumn ? Data<Columns[N][0], Columns[N][1]> : never;
  }
>;
export type Flat<T> = { [N in keyof T]: T[N] } & {};

/**
 * Each group's positions in input order. Those of group `g` are `indices.subarray(offsets[g], offsets[g + 1])`.
 *
 * @example
 * const members: Members = groupBy(["b", "a"]).members();
 */
export interface Members {
  offsets: Int32Array;
  indices: Int32Array;
}

/**
 * The groups that `groupBy` made from keys `K`, ready for any number of reductions.
 *
 * @example
 * const byCity: Grouping<string[]> = groupBy(["Oslo", "Lima", "Oslo"]);
 */
export interface Grouping<K, Observed extends boolean = false, Label = LabelOf<K>, Missing = never> {
  /** A list for one key; for a record, a list per name. With `observed`, the lists run in parallel. */
  readonly labels: IsSingle<K> extends true
    ? Lists<Label, K, Missing>
    : { -readonly [N in keyof K]: Lists<LabelOf<K[N]>, K[N], Missing> };
  /** Each element's group, row-major in `shape`; −1 for none. The codes are shaped as the keys. */
  readonly codes: Wrapped<Int32Array, AnyShaped<K>>;
  /** The lengths of the group axes of a result. */
  readonly shape: number[];

  /**
   * Reduces each group's values, with the options of `aggregate`.
   *
   * @example
   * groupBy(["b", "a", "b"]).aggregate([1, 2, 4], "max"); // Float64Array [2, 4]
   */
  aggregate<
    V extends Values,
    const F extends FuncName | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
    D extends DType | undefined = undefined,
    Q extends Quantiles = number,
    Fill = never,
  >(values: V, options?: F | AggregateOptions<F, D, Q, Fill>): GroupResults<K, Observed, V, F, D, Q, Fill>;

  /**
   * Gives each element its group's result.
   *
   * @example
   * groupBy(["b", "a", "b"]).transform([1, 2, 4], "max"); // Float64Array [4, 2, 4]
   */
  transform<
    V extends Values,
    const F extends FuncName | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
    D extends DType | undefined = undefined,
    Q extends Quantiles = number,
    Fill = never,
    A extends Apply | undefined = undefined,
  >(
    values: V,
    options?: F | (AggregateOptions<F, D, Q, Fill> & ApplyOption<A>),
  ): Results<ElementsShaped<K, V>, V, F, Applied<V, D, A>, Q, Fill, false, ElementAxes<K, V>>;

  /**
   * Gives each element the result over the last `window` elements of its group, or over the last `span` of `orderBy`.
   *
   * @example
   * groupBy(["b", "a", "b"]).rolling([1, 2, 4], { window: 2, func: "sum" }); // Float64Array [NaN, NaN, 5]
   */
  rolling<
    V extends Numbers,
    F extends RollingName = "mean",
    D extends DType | undefined = undefined,
    Q extends Quantiles = number,
  >(
    values: V,
    options: SpanOptions<F, D, Q> | RollingOptions<F, D, Q>,
  ): Results<ElementsShaped<K, V>, V, F, D, Q, never, false, ElementAxes<K, V>>;

  /**
   * The positions of each group's elements, as new arrays. Groups and positions are row-major.
   *
   * @example
   * groupBy(["b", "a", "b"]).members(); // { offsets: Int32Array [0, 1, 3], indices: Int32Array [1, 0, 2] }
   */
  members(): Members;

  /**
   * One object per group: its keys, and a field for each `name: [values, func or options]`.
   *
   * @example
   * groupBy({ city: ["Oslo", "Oslo"] }).rows({ n: [1, "len"] }); // [{ city: "Oslo", n: 2 }]
   */
  rows<
    const Columns extends Record<string, unknown>,
    V extends Record<string, Values> = Record<never, never>,
  >(columns: CheckedAs<Columns, Typed<V>>): Row<K, Label, Missing, Columns>[];

  /**
   * The same as `rows`, as one array per field.
   *
   * @example
   * groupBy({ city: ["Oslo", "Oslo"] }).columns({ n: [1, "len"] }); // { city: ["Oslo"], n: Int32Array [2] }
   */
  columns<
    const Columns extends Record<string, unknown>,
    V extends Record<string, Values> = Record<never, never>,
  >(columns: CheckedAs<Columns, Typed<V>>): Table<K, Label, Missing, Columns>;
}
