import type { TypedArray } from "../input/dtypes.js";
import type { StartIn } from "../time/timeline.js";
import type { NamesWith } from "../types/funcs.js";
import type { AnyFactor, Entry, FieldIn, Flat, FuncIn } from "../types/grouping.js";
import type { ArrowLike, ElementOf, Key, KeyOf, Known } from "../types/inputs.js";
import type { DataOf, Wrapped } from "../types/results.js";
import type { ColumnsOf, ParsedColumns, ParsedTimes, Untyped } from "./table-types.js";

// The container of a query's column. An accessor counts as a plain array of its return type.
type ContainerOf<Columns, Of> = Of extends (...args: never[]) => infer Item
  ? unknown extends Item
    ? Untyped
    : Item[]
  : Of extends keyof Columns
    ? Columns[Of] extends (infer Item)[]
      ? unknown extends Item
        ? Untyped
        : Columns[Of]
      : Columns[Of]
    : Untyped;

type KeysIn<By> = By extends string
  ? { [Name in By]: Name }
  : By extends readonly (infer Name extends string)[]
    ? { [N in Name]: N }
    : By;
export type KeysOf<Q> = Q extends { by: infer By } ? KeysIn<NonNullable<By>> : Record<never, never>;
type Results<Q> = Q extends { results: infer R } ? NonNullable<R> : Record<never, never>;
type Missing<Q> = Q extends { dropMissing: infer Drops } ? (false extends Drops ? null : never) : never;

// A type that only inherits the field from `Query` does not say that there are totals.
type Totalled<Q> = Q extends { totals: infer Totals }
  ? [Totals] extends [undefined]
    ? never
    : undefined
  : "totals" extends keyof Q
    ? [Q["totals"]] extends [undefined]
      ? never
      : "rollup" | "cube" | string[][] extends Q["totals"]
        ? never
        : undefined
    : never;

type GrouperLabel<G> = G extends { datePart: unknown }
  ? number
  : G extends { bin: unknown }
    ? [lo: number, hi: number]
    : G extends { resample: unknown } | { perYear: true }
      ? StartIn<FieldIn<G, "calendar", "standard">>
      : string;

type ColumnLabel<C, Null> = C extends Untyped
  ? Key | Null
  : C extends AnyFactor<infer Label>
    ? Label
    : KeyOf<C> | Null;
type Label<Columns, K, Null> = K extends { of: infer Of }
  ? K extends { labels: infer Listed }
    ? (Listed extends readonly (infer Item)[] ? Exclude<Item, undefined> : KeyOf<Listed>) | Null
    : K extends { datePart: unknown } | { resample: unknown } | { seasons: unknown } | { bin: unknown }
      ? GrouperLabel<K> | Null
      : ColumnLabel<ContainerOf<Columns, Of>, Null>
  : ColumnLabel<ContainerOf<Columns, K>, Null>;

type Labels<Columns, K, Null, Total> = [Null | Total] extends [never]
  ? ContainerOf<Columns, K> extends infer C extends TypedArray
    ? ReturnType<C["slice"]>
    : Label<Columns, K, Null>[]
  : (Label<Columns, K, Null> | Total)[];

type ValuesIn<C> = C extends Untyped
  ? number[]
  : C extends AnyFactor<infer Label>
    ? (Label | null)[]
    : Known<C>;
type PickName = NamesWith<{ picks: true }>;

type HoldsDates<V> = V extends ParsedTimes
  ? true
  : V extends ArrowLike
    ? false
    : [NonNullable<ElementOf<V>>] extends [never]
      ? false
      : [NonNullable<ElementOf<V>>] extends [Date]
        ? true
        : false;

type DataFor<V, O> = [HoldsDates<V>, FuncIn<O>, FieldIn<O, "dtype", undefined>] extends [
  true,
  PickName,
  undefined,
]
  ? (Date | undefined)[]
  : DataOf<V, FuncIn<O>, FieldIn<O, "dtype", undefined>, FieldIn<O, "fillValue", never>>;

type HasLeadingAxis<O> = O extends { q: readonly unknown[] } | { k: number } ? true : false;

// An array that can hold `null` already keeps its type.
type OrNull<Data, O> =
  null extends FieldIn<O, "fillValue", never>
    ? unknown extends FieldIn<O, "fillValue", never>
      ? Data
      : null extends Entry<Data>
        ? Data
        : (Entry<Data> | null)[]
    : Data;

type ResultData<Columns, R> = R extends readonly [infer Of, ...unknown[]]
  ? OrNull<DataFor<ValuesIn<ContainerOf<Columns, Of>>, R[1]>, R[1]>
  : OrNull<Int32Array, R>;
type OptionsIn<R> = R extends readonly [unknown, infer O] ? O : undefined;

type ResultRow<Columns, Q> = Flat<
  { -readonly [Name in keyof KeysOf<Q>]: Label<Columns, KeysOf<Q>[Name], Missing<Q>> | Totalled<Q> } & {
    -readonly [Name in keyof Results<Q>]: HasLeadingAxis<OptionsIn<Results<Q>[Name]>> extends true
      ? Entry<ResultData<Columns, Results<Q>[Name]>>[]
      : Entry<ResultData<Columns, Results<Q>[Name]>>;
  }
>;

type ResultColumns<Columns, Q> = Flat<
  { -readonly [Name in keyof KeysOf<Q>]: Labels<Columns, KeysOf<Q>[Name], Missing<Q>, Totalled<Q>> } & {
    -readonly [Name in keyof Results<Q>]: Wrapped<
      ResultData<Columns, Results<Q>[Name]>,
      HasLeadingAxis<OptionsIn<Results<Q>[Name]>>,
      [0, 0]
    >;
  }
>;

/**
 * What `summarize` returns for a table of type `T` and a query of type `Q`.
 *
 * @example
 * type Counts = Summarized<{ city: string }[], { by: "city"; results: { n: "len" } }>; // { city: string; n: number }[]
 */
export type Summarized<T, Q> = Q extends { format: "columns" }
  ? ResultColumns<ParsedColumns<ColumnsOf<T>, Q>, Q>
  : ResultRow<ParsedColumns<ColumnsOf<T>, Q>, Q>[];
