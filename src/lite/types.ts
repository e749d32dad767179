import type { NumberArray } from "../input/dtypes.js";
import type { FieldOf, ValueOf } from "../query/table-types.js";
import type { AggregateOptions as MainOptions } from "../types/results.js";
import type { FUNCTIONS } from "./functions.js";

/** No value has this type. It stands beside what the lite entry point takes, so that a type error names the remedy. */
export interface NeedsImportFrom<Package> {
  readonly needsImportFrom: Package;
}

type Name = keyof typeof FUNCTIONS;
type WithNanForms<Names extends string> = Names | `nan${Names}`;
/**
 * The name of a function of the lite entry point.
 *
 * @example
 * const func: FuncName = "nanmean";
 */
export type FuncName = WithNanForms<Name>;
type TextFuncName = WithNanForms<
  { [One in Name]: (typeof FUNCTIONS)[One] extends { takesText: true } ? One : never }[Name]
>;
// Signatures admit any string, so that `KnownName` can give a short error. A list of all the names would be cut off.
export type AnyName = FuncName | (string & {});
export type KnownName<F> = [Exclude<Extract<F, string>, FuncName>] extends [never]
  ? unknown
  : NeedsImportFrom<"ndarray-groupies">;
export type Callback = (values: number[], group: number) => unknown;

type Item = number | boolean | null | undefined;
export type Codes = NumberArray | readonly (number | boolean | NeedsImportFrom<"ndarray-groupies">)[];
export type FlatValues =
  NumberArray | readonly (Item | NeedsImportFrom<"ndarray-groupies">)[] | number | boolean;

interface FuncOptions<F> {
  /** A name or a callback. Default: `"sum"`. */
  readonly func?: F | undefined;
  /** `var` and `std` divide by the count minus this. Default: 0. */
  readonly ddof?: number | undefined;
  /** `quantile`: a number from 0 to 1. */
  readonly q?: number | NeedsImportFrom<"ndarray-groupies"> | undefined;
}

interface OwnOptions<F, Fill> extends FuncOptions<F> {
  /** The number of groups. Default: the largest code + 1. */
  readonly size?: number | NeedsImportFrom<"ndarray-groupies"> | undefined;
  /** The result for an empty group. The default depends on the function. */
  readonly fillValue?: Fill | undefined;
  /** A negative code means "in no group" and is no error. */
  readonly dropNegative?: boolean | undefined;
}

export type OptionsWithFill<F, Fill> = OwnOptions<F, Fill> & {
  readonly [Option in Exclude<
    keyof MainOptions,
    keyof OwnOptions<F, Fill>
  >]?: NeedsImportFrom<"ndarray-groupies">;
};

/**
 * The options of lite's `aggregate`.
 *
 * @example
 * const options: AggregateOptions<"std"> = { func: "std", ddof: 1 };
 */
export type AggregateOptions<F = FuncName> = OptionsWithFill<F, number | boolean>;

type Value = Item | string | Date;
// The fields of a row that hold no other kind of value than `Kind`. A field of unknown type passes.
type FieldFor<Row, Kind = Value> = 0 extends 1 & Row
  ? string
  : {
      [Field in FieldOf<Row> & string]: unknown extends ValueOf<Row, Field>
        ? Field
        : ValueOf<Row, Field> extends Kind
          ? Field
          : never;
    }[FieldOf<Row> & string];
type Column<Row, Kind = Value, Gives = Kind> =
  | FieldFor<Row, Kind>
  | ((row: Row, index: number) => string extends FieldOf<Row> ? unknown : Gives)
  | NeedsImportFrom<"ndarray-groupies">;
type Result<Row, Func> =
  | "len"
  | readonly [column: Column<Row, Item>, func?: Func | Callback | FuncOptions<Func | Callback>]
  | readonly [column: Column<Row>, func: TextFuncName | { readonly func: TextFuncName }]
  | NeedsImportFrom<"ndarray-groupies">;

/**
 * A query for lite's `summarize`, on rows of type `Row`.
 *
 * @example
 * const byCity = { by: "city", results: { n: "len" } } satisfies Query<{ city: string }>;
 */
export interface Query<Row = Record<string, unknown>, Func = FuncName> {
  /** The keys: a name, a list of names, or a record of names and accessors. Without any, there is one group. */
  readonly by?:
    | FieldFor<Row>
    | readonly FieldFor<Row>[]
    | { readonly [key: string]: Column<Row> }
    | NeedsImportFrom<"ndarray-groupies">
    | undefined;
  /** For each result: `"len"`, or a column and its function or options. */
  readonly results?: { readonly [result: string]: Result<Row, Func> } | undefined;
  /** The rows that count: a column that is not false, 0 or missing there. */
  readonly where?: Column<Row, Item | Date, unknown> | undefined;
  /** `true` orders the groups ascending, and `false` as first seen. Default: `true`. */
  readonly sort?: boolean | NeedsImportFrom<"ndarray-groupies"> | undefined;
  /** With `false`, a missing key is a key like any other, labelled `null`. Default: `true`. */
  readonly dropMissing?: boolean | undefined;
}

type Only<Given, Known> = {
  readonly [Field in Exclude<keyof Given, Known>]: NeedsImportFrom<"ndarray-groupies">;
};

type NoOtherOptions<Options> = KnownName<Options> &
  (Options extends string | CallableFunction | undefined
    ? unknown
    : Only<Options, keyof FuncOptions<unknown>> &
        (Options extends { func: infer F } ? { readonly func: KnownName<F> } : unknown));

// The compiler does not check an inferred argument for excess fields.
export type NoOtherFields<Q> = Only<Q, keyof Query> &
  (Q extends { results: infer Results }
    ? {
        readonly results: {
          [One in keyof Results]: Results[One] extends readonly [unknown, infer Options]
            ? { readonly 1: NoOtherOptions<Options> }
            : unknown;
        };
      }
    : unknown);
