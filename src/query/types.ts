import type { BinOptions } from "../groupers/bin.js";
import type { DatePart } from "../groupers/date-part.js";
import type { ResampleOptions, TimeUnit } from "../groupers/resample.js";
import type { SeasonsOptions } from "../groupers/seasons.js";
import type { DType } from "../input/dtypes.js";
import type { Comparator } from "../keys/comparator.js";
import type { ToNumbersOptions } from "../parse/to-numbers.js";
import type { TimeGrouperOptions } from "../time/timeline.js";
import type { ToTimesOptions } from "../time/to-times.js";
import type { CustomReduction, ElementwiseName, FuncName, SecondInputs } from "../types/funcs.js";
import type { Key, Keys, Numbers } from "../types/inputs.js";
import type { AggregateOptions, CommonOptions, Quantiles } from "../types/results.js";
import type { Conditions, Operators } from "./condition-types.js";
import type { KeysOf } from "./result-types.js";
import type {
  ColumnsOf,
  FieldOf,
  Parse,
  ParsedNames,
  ParsedRow,
  RowOf,
  UntypedRow,
  ValueOf,
} from "./table-types.js";

// Declared as a method, so that an accessor on an untyped table may annotate its row with a narrower type.
type Accessor<Row> = { read(row: Row, index: number): unknown }["read"];
// An interface is not assignable to a record type, so any function passes where the columns are unknown.
type Column<Row, Name> = Name | Accessor<Row> | (string extends Name ? CallableFunction : never);

type LabelOf<Item> = unknown extends Item ? Key | [lo: number, hi: number] : NonNullable<Item>;

type Lacks<Field extends string> = { readonly [One in Field]?: undefined };
type GrouperField = "datePart" | "resample" | "seasons" | "bin";

// A comparator gets a column's own items only where nothing else makes the labels.
type SortedKey<Row, Name> = Name extends unknown
  ? { readonly of: Name; readonly sort: Comparator<LabelOf<ValueOf<Row, Name>>> | undefined } & Lacks<
      GrouperField | "labels"
    >
  : never;

interface Labelled {
  /** The groups to expect, in order. Any other key is missing. */
  readonly labels: Keys | undefined;
}

type GrouperOptions =
  | ({ readonly datePart: DatePart } & TimeGrouperOptions<string>)
  | ({ readonly resample: TimeUnit } & ResampleOptions<string>)
  | ({ readonly seasons: readonly string[] } & SeasonsOptions<boolean, string>)
  | ({ readonly bin: Numbers } & BinOptions);

// Only one kind of key gives its comparator a signature, since the compiler infers no parameters from several.
type Grouper<Row, Name> =
  | SortedKey<Row, Name>
  | ({
      readonly of: Column<Row, Name>;
      /** Orders this key's labels. */
      readonly sort?: CallableFunction | undefined;
    } & (
      | ((Labelled | { readonly sort: unknown }) & Lacks<GrouperField>)
      | (GrouperOptions & Lacks<"labels">)
    ));

type ReductionName = Exclude<FuncName, ElementwiseName>;
type ResultFunc =
  ReductionName | ((values: number[], group: number) => unknown) | CallableFunction | CustomReduction;
type Unshared =
  keyof SecondInputs | "where" | "size" | "axis" | "order" | "out" | "take" | "dropNegative" | "engine";

// A record of conditions may be an interface too, which `NoOtherFields` then checks.
type Where<Row, Name, Func> =
  Column<Row, Name> | Conditions<Row, Name> | (string extends Name & Func ? object : never);

type ResultOptions<Of, Filter> = Omit<
  AggregateOptions<ResultFunc, DType | undefined, Quantiles, unknown>,
  Unshared
> & {
  /** A column, in place of the array that `aggregate` takes. */
  readonly [Option in keyof SecondInputs]?: Of | undefined;
} & {
  /** Leaves rows out of this result alone: a column, or conditions by column name. */
  readonly where?: Filter | undefined;
};

interface Count<Filter> {
  readonly func: "len" | "count";
  /** The rows to count: a column, or conditions by column name. */
  readonly where?: Filter | undefined;
  /** The result where no row counts. Default: 0. */
  readonly fillValue?: number | null | undefined;
}

type Result<Row, Name, Func> =
  | "len"
  | Count<Where<Row, Name, Func>>
  | readonly [
      column: Column<Row, Name>,
      func?: Func | ResultOptions<Column<Row, Name>, Where<Row, Name, Func>>,
    ];
// The entry points admit any string as a function's name, so that `NoOtherFields` can give a short error for a typo.
type AnyFunc = ResultFunc | (string & {});

/**
 * A query on rows of type `Row`. A query holds no data, so one query serves any table with such rows.
 *
 * @example
 * const rainyDays = { by: "city", where: (day) => day.mm > 0, results: { n: "len" } } satisfies Query<{ city: string; mm: number }>;
 */
export interface Query<Row = UntypedRow, Name = FieldOf<Row> & string, Func = ResultFunc> {
  /** The keys: a name, a list of names, or a record of columns and groupers. Without any, there is one group. */
  readonly by?:
    | Name
    | readonly Name[]
    | { readonly [key: string]: Column<Row, Name> | Grouper<Row, Name> }
    | undefined;
  /** For each result: `"len"`, `{ func: "len", where }`, or a column and its function or options. */
  readonly results?: { readonly [result: string]: Result<Row, Name, Func> } | undefined;
  /** The rows that count: conditions by column name, or a column that is not false, 0 or missing there. */
  readonly where?: Where<Row, Name, Func> | undefined;
  /** Reads named columns with `toNumbers` or `toTimes`, before anything else reads them. */
  readonly parse?: { readonly [N in Name & string]?: Parse | undefined } | undefined;
  /**
   * `true` orders the groups ascending, `false` as first seen, and `"dictionary"` as Arrow dictionaries do. Default:
   * `true`.
   */
  readonly sort?: boolean | "dictionary" | undefined;
  /** With `false`, a missing key is a key like any other, labelled `null`. Default: `true`. */
  readonly dropMissing?: boolean | undefined;
  /** Adds rows in which some keys are totalled over, and so are `undefined`. A list has the key names for each kind of total. */
  readonly totals?: "rollup" | "cube" | readonly (readonly string[])[] | undefined;
  /** With `false`, every combination of the keys' labels gets a row. Default: `true`. */
  readonly observed?: boolean | undefined;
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
export type NoOtherFields<Q, T = UntypedRow[]> = Only<Q, keyof Query> &
  NoOtherConditions<Q, T> &
  (Q extends { by: infer By }
    ? { readonly by: Checked<By, { [Name in keyof By]: Checked<By[Name], NoOtherKeyOptions<By[Name]>> }> }
    : unknown) &
  (Q extends { totals: readonly (readonly (infer Name)[])[] }
    ? string extends Name
      ? unknown
      : [Exclude<Name, keyof KeysOf<Q>>] extends [never]
        ? unknown
        : { readonly totals: UnknownName<Exclude<Name, keyof KeysOf<Q>>> }
    : unknown) &
  (Q extends { results: infer R }
    ? { readonly results: { [Name in keyof R]: NoOtherOptions<R[Name], T> } }
    : unknown) &
  (Q extends { parse: infer P }
    ? { readonly parse: { [Name in keyof P]: NoOtherParseOptions<P[Name]> } }
    : unknown);
type Unchecked = string | readonly string[] | CallableFunction | undefined;
// A name or an accessor passes as it is. Unlike a conditional type, an index also resolves for a type parameter.
type Checked<Given, Check> = { no: Unchecked; yes: Check }[Given extends Unchecked ? "no" : "yes"];
type NoOtherKeyOptions<K> = {
  readonly [Field in Exclude<keyof K, "of" | "sort" | KeyOption<keyof K>>]?: UnknownName<Field> | undefined;
};
type KeyOption<Field> = Field extends "datePart"
  ? Field | keyof TimeGrouperOptions
  : Field extends "resample"
    ? Field | keyof ResampleOptions
    : Field extends "seasons"
      ? Field | keyof SeasonsOptions
      : Field extends "bin"
        ? Field | keyof BinOptions
        : Field & "labels";
type NoOtherConditions<Options, T> = Options extends { where: infer W }
  ? { readonly where: Checked<W, NoOtherColumns<W, T>> }
  : unknown;
type NoOtherColumns<W, T> = W extends CallableFunction
  ? W
  : { [Name in keyof W]: Name extends keyof ColumnsOf<T> ? NoOtherOperators<W[Name]> : UnknownName<Name> };
type NoOtherOperators<C> = C extends Date | string | number | bigint | boolean | null | undefined
  ? C
  : Operators &
      Only<C, keyof Operators> &
      (C extends { not: infer Not } ? { readonly not: NoOtherOperators<Not> } : unknown);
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
type NoOtherOptions<R, T> = R extends readonly [unknown, infer Options]
  ? Options extends ResultFunc | undefined
    ? unknown
    : Options extends string
      ? { readonly 1: Options extends FuncName ? NotAReduction<Options> : UnknownFunction<Options> }
      : { readonly 1: Only<Options, keyof ResultOptions<unknown, unknown>> & NoOtherConditions<Options, T> }
  : R extends { func: unknown }
    ? Only<R, keyof Count<unknown>> & NoOtherConditions<R, T>
    : unknown;
