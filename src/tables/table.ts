import { isFactor } from "../groupers/factor.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { getterOf } from "../input/arrow/dictionary.js";
import { bitsOf, familyOf } from "../input/arrow/type.js";
import { bracket, describe, suggest } from "../input/describe.js";
import { typeOfArray } from "../input/dtypes.js";
import { isContainer, toView } from "../input/read.js";
import { isObject, refusal, wholeNumber } from "../input/rules.js";
import { keyView } from "../keys/sources.js";
import { fieldsOf, notARow } from "./columns-of.js";
import { borrowCursor, type Cursor, type CursorField } from "./cursor.js";
import { type Fill, rowLoop, type Sink } from "./row-loop.js";

/** A column of a query: a name or an accessor, and the field of the query that holds the column. */
export interface ColumnRef {
  readonly of: string | ((row: never, index: number) => unknown);
  readonly field: string;
}

/** Rows or columns, as a query reads them. */
export interface Table {
  readonly length: number;
  /** The container that holds a column, if there is one. */
  stored(column: ColumnRef): unknown;
  /** Returns a function that reads a column's items. */
  filler(column: ColumnRef, sink: Sink): Fill;
  close(): void;
}

type Row = Record<string, unknown>;

/** The columns that a query's parsers have made, by name. Parsed columns stand in for the table's own columns. */
export type Parsed = ReadonlyMap<string, Float64Array | Float32Array>;

/** Whether a column is a typed array or an Arrow column, whose elements all have one type. */
export const isBuffered = (column: unknown): boolean =>
  typeOfArray(column) !== undefined || isArrowColumn(column);

export function unknownName(
  { of, field }: ColumnRef,
  known: readonly string[],
  lacks = "which no row has",
): RangeError {
  const listed = known.length > 20 ? `${known.slice(0, 20).join(", ")}, …` : known.join(", ");
  const hint = suggest(of as string, known, () => undefined, `the columns are ${listed || "none"}`);
  const subject = field.startsWith("parse.") ? "parse has" : `${field} is`;
  return new RangeError(`${subject} ${describe(of)}, ${lacks}; ${hint}`);
}

/** Called for each named column that no row of a table has. */
export type OnAbsent = (column: ColumnRef, rows: readonly unknown[]) => void;

export const refuseAbsent: OnAbsent = (column, rows) => {
  throw unknownName(column, fieldsOf(rows));
};

/** Checks the first row, and that some row has each of the `named` columns. */
export function checkRows(rows: readonly Row[], named: readonly ColumnRef[], onAbsent: OnAbsent): void {
  for (const column of rows.length > 0 ? named : []) {
    const name = column.of as string;
    const has = (row: unknown): boolean =>
      isObject(row) && (name in Object.prototype ? Object.hasOwn(row, name) : name in row);
    if (Array.isArray(rows[0])) throw notARow(rows, 0);
    if (!rows.some(has)) onAbsent(column, rows);
  }
  if (rows.length > 0 && !isObject(rows[0])) throw notARow(rows, 0);
}

// A copy of a row with its parsed fields. The getters of a row's class still read the row itself.
function withParsedFields(row: Row, index: number, parsed: readonly [string, ArrayLike<number>][]): Row {
  const copy = { ...row };
  for (let i = 0; i < parsed.length; i++) copy[parsed[i][0]] = parsed[i][1][index];
  if (Object.getPrototypeOf(row) === Object.prototype) return copy;
  return new Proxy(copy, { get: (own, name) => Reflect.get(Object.hasOwn(own, name) ? own : row, name) });
}

export function rowTable(rows: readonly Row[], parsed: Parsed, firstRow: number): Table {
  const { length } = rows;
  const rowAt = (index: number): Row => {
    const row = rows[index];
    if (typeof row !== "object" || row === null) throw notARow(rows, index);
    return row;
  };
  const entries = [...parsed];
  const parsedRowAt = (index: number): Row => withParsedFields(rowAt(index), index, entries);
  const filler = ({ of }: ColumnRef, sink: Sink): Fill => {
    if (typeof of !== "string")
      return rowLoop(parsed.size > 0 ? parsedRowAt : rowAt, length, of, sink, firstRow);
    const numbers = parsed.get(of);
    if (numbers)
      return rowLoop(
        (index) => numbers[index],
        length,
        (item) => item,
        sink,
      );
    const ownField = (row: Row): unknown => (Object.hasOwn(row, of) ? row[of] : undefined);
    return rowLoop(rowAt, length, of in Object.prototype ? ownField : of, sink);
  };
  return { length, stored: ({ of }) => parsed.get(of as string), filler, close() {} };
}

// An accessor may read a column of lists, but in a named column the lists would be a second axis.
function lengthOf(column: unknown, name: string, isNamed: boolean): number {
  const container = isFactor(column) ? column.codes : column;
  if (isArrowColumn(container)) wholeNumber(0)(container.length, `the length of ${name}`);
  if (isBuffered(container) || (!isNamed && Array.isArray(column)))
    return (container as ArrayLike<unknown>).length;
  if (!isContainer(container))
    throw refusal(name, column, "an array, a typed array, an Arrow column or a factor");
  const { shape } = keyView(container, name);
  if (shape.length === 1) return shape[0];
  throw new RangeError(
    `${name} has shape ${bracket(shape)}, but a table's columns are flat; use groupBy for a grid`,
  );
}

// A column's elements, as an accessor's row shows them.
function elementsOf(column: unknown, name: string): (index: number) => unknown {
  if (isFactor(column)) {
    const codes = toView(column.codes, name);
    return (index) => column.labels[Number(codes.get(index))] ?? null;
  }
  if (isArrowColumn(column)) {
    // apache-arrow's `get` gives a decimal as unscaled words, and is slower than a view for floats and narrow integers.
    const family = familyOf(column.type);
    const isOurs =
      family === "decimal" || family === "float" || (family === "integer" && bitsOf(column.type) < 64);
    return isOurs ? toView(column, name).store.get : getterOf(column, name);
  }
  if (Array.isArray(column) || typeOfArray(column)) return (index) => (column as ArrayLike<unknown>)[index];
  const view = keyView(column, name);
  return (index) => view.get(index);
}

/** Opens a record of columns, which must include the `named` columns. */
export function columnTable(
  columns: Row,
  named: readonly ColumnRef[],
  parsed: Parsed,
  firstRow: number,
): Table {
  const found = new Map<string, unknown>();
  let first: [name: string, length: number] | undefined;
  const columnNamed = (name: string): unknown => {
    if (found.has(name)) return found.get(name);
    const column = parsed.get(name) ?? columns[name];
    const length = lengthOf(
      column,
      `column ${describe(name)}`,
      named.some(({ of }) => of === name),
    );
    first ??= [name, length];
    if (length !== first[1]) {
      throw new RangeError(
        `column ${describe(name)} has length ${length}, but ${describe(first[0])} has ${first[1]}; a table's columns have one length`,
      );
    }
    found.set(name, column);
    return column;
  };
  for (const column of named) {
    const name = column.of as string;
    if (columns[name] === undefined || (name in Object.prototype && !Object.hasOwn(columns, name)))
      throw unknownName(column, Object.keys(columns), "which the table lacks");
    columnNamed(name);
  }
  if (!first) for (const name of Object.keys(columns).slice(0, 1)) columnNamed(name);

  const length = first?.[1] ?? 0;
  // A column that no accessor reads is never opened, since the column may be computed on demand.
  const fieldFor = (name: string): CursorField => {
    const value = parsed.get(name) ?? Object.getOwnPropertyDescriptor(columns, name)?.value;
    if ((value instanceof Float64Array || value instanceof Int32Array) && value.length === length)
      return value;
    let read: ((index: number) => unknown) | undefined;
    return (index) => {
      read ??= elementsOf(columnNamed(name), `column ${describe(name)}`);
      return read(index);
    };
  };
  let cursor: Cursor | undefined;
  const filler = ({ of }: ColumnRef, sink: Sink): Fill => {
    if (typeof of === "string")
      return rowLoop(elementsOf(columnNamed(of), `column ${describe(of)}`), length, (item) => item, sink);
    cursor ??= borrowCursor(Object.keys(columns), Object.keys(columns).map(fieldFor));
    return rowLoop(cursor.rowAt, length, of, sink, firstRow);
  };
  return {
    length,
    stored: ({ of }) => (typeof of === "string" ? columnNamed(of) : undefined),
    filler,
    close: () => cursor?.giveBack(),
  };
}
