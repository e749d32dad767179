import type { BinOptions } from "../groupers/bin.js";
import type { DatePart } from "../groupers/date-part.js";
import type { ResampleOptions, TimeUnit } from "../groupers/resample.js";
import type { SeasonsOptions } from "../groupers/seasons.js";
import type { DType, TypedArray } from "../input/dtypes.js";
import type { ToNumbersOptions } from "../parse/to-numbers.js";
import type { StartIn, TimeGrouperOptions } from "../time/timeline.js";
import type { ToTimesOptions } from "../time/to-times.js";
import type { CustomReduction, ElementwiseName, FuncName, NamesWith, SecondInputs } from "../types/funcs.js";
import type { AnyFactor, Entry, FieldIn, Flat, FuncIn } from "../types/grouping.js";
import type { ArrowLike, ElementOf, Key, KeyOf, Known, Numbers } from "../types/inputs.js";
import type { AggregateOptions, CommonOptions, DataOf, Quantiles, Wrapped } from "../types/results.js";

/**
 * What a query runs on: an array of objects, a record of columns, an Arrow table or an Arquero table.
 *
 * @example
 * const table: TableLike = { city: ["Oslo", "Lima"], mm: Float64Array.of(5, 0) };
 */
export type TableLike = object;

/** A table, and not the promise of one. */
export type TableNotPromise = (TableLike & { readonly then?: undefined }) | Record<string, object>;

type IsAny<T> = 0 extends 1 & T ? true : false;

/** The row of a table whose columns are not known to the compiler. */
export type UntypedRow = Record<string, unknown>;

type CellOf<Column> =
  IsAny<Column> extends true
    ? unknown
    : Column extends AnyFactor<infer Label>
      ? Label | null
      : Column extends ArrowLike<infer Item>
        ? Item
        : ElementOf<Column>;

// The columns of a table by name, as the containers that decide the types of results.
type ColumnsOf<T> =
  IsAny<T> extends true
    ? Record<string, Untyped>
    : T extends readonly (infer Row)[]
      ? IsAny<Row> extends true
        ? Record<string, Untyped>
        : { [Name in FieldOf<Row>]: ValueOf<Row, Name>[] }
      : T extends { schema: unknown; getChild: unknown }
        ? ArrowColumns<T>
        : T extends { columnNames: CallableFunction }
          ? Record<string, Untyped>
          : T;

type ArrowColumns<T> = T extends { schema: { names: (infer Name)[] }; toArray(): (infer Row)[] }
  ? string extends Name
    ? Record<string, Untyped>
    : { [N in Name & keyof Row]: ArrowLike<Row[N]> }
  : Record<string, Untyped>;

type FieldOf<Row> = Row extends unknown ? keyof Row : never;
type ValueOf<Row, Name> = Row extends unknown ? (Name extends keyof Row ? Row[Name] : undefined) : never;

interface Untyped {
  readonly untyped: never;
}

// Where the columns are not known, cells are typed as the table's own library types them.
type LooseRow<T> = T extends { columnNames: CallableFunction; get(...args: never[]): infer Cell }
  ? Record<string, Cell>
  : T extends { toArray(): (infer Row)[] }
    ? Row
    : UntypedRow;

/** The row that a table's accessors get. */
export type RowOf<T> =
  IsAny<T> extends true
    ? T
    : T extends readonly (infer Row)[]
      ? Row
      : ColumnsOf<T> extends Record<string, Untyped>
        ? LooseRow<T>
        : { readonly [Name in keyof ColumnsOf<T>]: CellOf<ColumnsOf<T>[Name]> };

type Parse =
  | "number"
  | "time"
  | ({ readonly as: "number" } & ToNumbersOptions)
  | ({ readonly as: "time" } & ToTimesOptions);

// In a query that is typed as `Query`, every name is optional, and no name is known to be parsed.
type ParsedNames<P> = { [Name in keyof P]-?: undefined extends P[Name] ? never : Name }[keyof P] & string;

/** A row after `parse` has turned the columns `Names` into numbers. */
type ParsedRow<Row, Names extends string> = [Names] extends [never]
  ? Row
  : IsAny<Row> extends true
    ? Row
    : Row extends unknown
      ? Without<Row, Names> & Readonly<Record<Names, number>>
      : never;

// Unlike `Omit`, `Without` keeps the named fields of a type that also has an index signature.
type Without<T, Names> = { [Name in keyof T as Name extends Names ? never : Name]: T[Name] };

type ParsedTimes = Float64Array & { readonly areTimes: true };
type ParsedColumn<P> = P extends "time" | { as: "time" }
  ? ParsedTimes
  : P extends { dtype: "float32" }
    ? Float32Array
    : Float64Array;
type ParsedColumns<Columns, Q> = Q extends { parse: infer P extends object }
  ? Without<Columns, ParsedNames<P>> & { [Name in ParsedNames<P>]: ParsedColumn<P[Name]> }
  : Columns;

// Declared as a method, so that an accessor on an untyped table may annotate its row with a narrower type.
type Accessor<Row> = { read(row: Row, index: number): unknown }["read"];
// An interface is not assignable to a record type, so any function passes where the columns are unknown.
type Column<Row, Name> = Name | Accessor<Row> | (string extends Name ? CallableFunction : never);

type Grouper<Of> = { readonly of: Of } & (
  | ({ readonly datePart: DatePart } & TimeGrouperOptions<string>)
  | ({ readonly resample: TimeUnit } & ResampleOptions<string>)
  | ({ readonly seasons: readonly string[] } & SeasonsOptions<boolean, string>)
  | ({ readonly bin: Numbers } & BinOptions)
);

type ReductionName = Exclude<FuncName, ElementwiseName>;
type Reduction =
  ReductionName | ((values: number[], group: number) => unknown) | CallableFunction | CustomReduction;
type Unshared = keyof SecondInputs | "where" | "size" | "axis" | "order" | "out" | "dropNegative" | "engine";

type ResultOptions<Of> = Omit<
  AggregateOptions<Reduction, DType | undefined, Quantiles, unknown>,
  Unshared
> & {
  /** A column, in place of the array that `aggregate` takes. */
  readonly [Option in keyof SecondInputs | "where"]?: Of | undefined;
};

type Result<Row, Name, Func> =
  "len" | readonly [column: Column<Row, Name>, func?: Func | ResultOptions<Column<Row, Name>>];
// The entry points admit any string as a function's name, so that `NoOtherFields` can give a short error for a typo.
type AnyFunc = Reduction | (string & {});

/**
 * A query on rows of type `Row`. A query holds no data, so one query serves any table with such rows.
 *
 * @example
 * const rainyDays = { by: "city", where: (day) => day.mm > 0, results: { n: "len" } } satisfies Query<{ city: string; mm: number }>;
 */
export interface Query<Row = UntypedRow, Name = FieldOf<Row> & string, Func = Reduction> {
  /** The keys: a name, a list of names, or a record of columns and groupers. Without any, there is one group. */
  readonly by?:
    | Name
    | readonly Name[]
    | { readonly [key: string]: Column<Row, Name> | Grouper<Column<Row, Name>> }
    | undefined;
  /** For each result: `"len"`, or a column and its function or options. */
  readonly results?: { readonly [result: string]: Result<Row, Name, Func> } | undefined;
  /** Rows where this column is false, 0 or missing are left out. */
  readonly where?: Column<Row, Name> | undefined;
  /** Reads named columns with `toNumbers` or `toTimes`, before anything else reads them. */
  readonly parse?: { readonly [N in Name & string]?: Parse | undefined } | undefined;
  /**
   * `true` orders the groups ascending, `false` as first seen, and `"dictionary"` as Arrow dictionaries do. Default:
   * `true`.
   */
  readonly sort?: boolean | "dictionary" | undefined;
  /** With `false`, a missing key is a key like any other, labelled `null`. Default: `true`. */
  readonly dropMissing?: boolean | undefined;
  /** `"columns"` gives one array per field. Default: `"rows"`. */
  readonly format?: "rows" | "columns" | undefined;
  readonly engine?: CommonOptions["engine"];
}

/** A query that is written before any table is known. The accessors may annotate the type of their rows. */
export type AnyQuery = Query<UntypedRow, string, AnyFunc>;

export type QueryFor<T, P = unknown> = Query<
  ParsedRow<RowOf<T>, ParsedNames<P>>,
  keyof ColumnsOf<T> & string,
  AnyFunc
>;

/** Infers a query's `parse` separately, since the row type of the query's accessors depends on `parse`. */
export interface Parsing<T, P> {
  readonly parse?: P & Only<P, keyof ColumnsOf<T> & string>;
}

// The compiler does not check an inferred argument for excess fields, so a misspelt `where` would pass.
export type NoOtherFields<Q> = Only<Q, keyof Query> &
  (Q extends { results: infer R }
    ? { readonly results: { [Name in keyof R]: NoOtherOptions<R[Name]> } }
    : unknown) &
  (Q extends { parse: infer P }
    ? { readonly parse: { [Name in keyof P]: NoOtherParseOptions<P[Name]> } }
    : unknown);
type NoOtherParseOptions<P> = P extends { as: infer As }
  ? Only<P, "as" | keyof (As extends "time" ? ToTimesOptions : ToNumbersOptions)>
  : unknown;
type Only<Given, Known> = { readonly [Field in Exclude<keyof Given, Known>]: UnknownName<Field> };
// No value has these types. The types exist so that a compiler error shows their names.
interface UnknownName<Name> {
  readonly unknownName: Name;
}
interface UnknownFunction<Name> {
  readonly unknownFunction: Name;
}
interface NotAReduction<Name> {
  readonly notAReduction: Name;
}
type NoOtherOptions<R> = R extends readonly [unknown, infer Options]
  ? Options extends Reduction | undefined
    ? unknown
    : Options extends string
      ? { readonly 1: Options extends FuncName ? NotAReduction<Options> : UnknownFunction<Options> }
      : { readonly 1: Only<Options, keyof ResultOptions<unknown>> }
  : unknown;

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
type Keys<Q> = Q extends { by: infer By } ? KeysIn<NonNullable<By>> : Record<never, never>;
type Results<Q> = Q extends { results: infer R } ? NonNullable<R> : Record<never, never>;
type Missing<Q> = Q extends { dropMissing: infer Drops } ? (false extends Drops ? null : never) : never;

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
type Label<Columns, K, Null> = K extends { of: unknown }
  ? GrouperLabel<K> | Null
  : ColumnLabel<ContainerOf<Columns, K>, Null>;

type Labels<Columns, K, Null> = [Null] extends [never]
  ? ContainerOf<Columns, K> extends infer C extends TypedArray
    ? ReturnType<C["slice"]>
    : Label<Columns, K, Null>[]
  : Label<Columns, K, Null>[];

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

type ResultData<Columns, R> = R extends readonly [infer Of, ...unknown[]]
  ? DataFor<ValuesIn<ContainerOf<Columns, Of>>, R[1]>
  : Int32Array;
type OptionsIn<R> = R extends readonly [unknown, infer O] ? O : undefined;

type ResultRow<Columns, Q> = Flat<
  { -readonly [Name in keyof Keys<Q>]: Label<Columns, Keys<Q>[Name], Missing<Q>> } & {
    -readonly [Name in keyof Results<Q>]: HasLeadingAxis<OptionsIn<Results<Q>[Name]>> extends true
      ? Entry<ResultData<Columns, Results<Q>[Name]>>[]
      : Entry<ResultData<Columns, Results<Q>[Name]>>;
  }
>;

type ResultColumns<Columns, Q> = Flat<
  { -readonly [Name in keyof Keys<Q>]: Labels<Columns, Keys<Q>[Name], Missing<Q>> } & {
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
