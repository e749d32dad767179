import type { ToNumbersOptions } from "../parse/to-numbers.js";
import type { ToTimesOptions } from "../time/to-times.js";
import type { AnyFactor } from "../types/grouping.js";
import type { ArrowLike, ElementOf } from "../types/inputs.js";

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
export type ColumnsOf<T> =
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

export type FieldOf<Row> = Row extends unknown ? keyof Row : never;
export type ValueOf<Row, Name> = Row extends unknown
  ? Name extends keyof Row
    ? Row[Name]
    : undefined
  : never;

export interface Untyped {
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

export type Parse =
  | "number"
  | "time"
  | ({ readonly as: "number" } & ToNumbersOptions)
  | ({ readonly as: "time" } & ToTimesOptions);

// In a query that is typed as `Query`, every name is optional, and no name is known to be parsed.
export type ParsedNames<P> = { [Name in keyof P]-?: undefined extends P[Name] ? never : Name }[keyof P] &
  string;

/** A row after `parse` has turned the columns `Names` into numbers. */
export type ParsedRow<Row, Names extends string> = [Names] extends [never]
  ? Row
  : IsAny<Row> extends true
    ? Row
    : Row extends unknown
      ? Without<Row, Names> & Readonly<Record<Names, number>>
      : never;

// Unlike `Omit`, `Without` keeps the named fields of a type that also has an index signature.
type Without<T, Names> = { [Name in keyof T as Name extends Names ? never : Name]: T[Name] };

export type ParsedTimes = Float64Array & { readonly areTimes: true };
type ParsedColumn<P> = P extends "time" | { as: "time" }
  ? ParsedTimes
  : P extends { dtype: "float32" }
    ? Float32Array
    : Float64Array;
export type ParsedColumns<Columns, Q> = Q extends { parse: infer P extends object }
  ? Without<Columns, ParsedNames<P>> & { [Name in ParsedNames<P>]: ParsedColumn<P[Name]> }
  : Columns;

type MayHoldColumn<Field> = unknown extends Field
  ? true
  : Field extends Date
    ? never
    : Field extends { length: number } | { codes: unknown } | { data: unknown }
      ? Field extends string | CallableFunction
        ? never
        : true
      : never;

// Whether one of the names is that of a field which is no column.
type NamesPlainField<T, Name> = string extends Name
  ? never
  : Name extends keyof T
    ? [MayHoldColumn<T[Name]>] extends [never]
      ? true
      : never
    : never;

/** Infers the names in a query's `by` separately, since the names tell a row with a list from a record of columns. */
export interface KeyedBy<Name extends string> {
  readonly by?: Name | readonly Name[] | object | undefined;
}

/** A table as it is, and for a row the array of such rows. `By` has the names of the query's keys. */
export type AsTable<T, By = never> =
  IsAny<T> extends true
    ? T
    : T extends readonly unknown[] | { getChild: unknown } | { columnNames: unknown }
      ? T
      : [keyof T] extends [never]
        ? T
        : true extends NamesPlainField<T, By>
          ? T[]
          : true extends { [Name in keyof T]-?: MayHoldColumn<T[Name]> }[keyof T]
            ? T
            : T[];
