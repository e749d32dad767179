import { isFactor } from "../groupers/factor.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { getterOf } from "../input/arrow/dictionary.js";
import { bitsOf, familyOf } from "../input/arrow/type.js";
import { bracket, describe } from "../input/describe.js";
import { typeOfArray } from "../input/dtypes.js";
import { isContainer, toView } from "../input/read.js";
import { refusal, wholeNumber } from "../input/rules.js";
import { keyView } from "../keys/sources.js";
import { Column } from "./column.js";
import { fieldsOf } from "./columns-of.js";
import { borrowCursor, type Cursor, type CursorField } from "./cursor.js";
import { rowSource } from "./row-loop.js";
import { type ColumnRef, originOf, type Parsed, type Table, unknownName } from "./table.js";

type Row = Record<string, unknown>;

// An accessor may read a column of lists, but in a named column the lists would be a second axis.
function lengthOf(column: unknown, name: string, isNamed: boolean): number {
  const container = isFactor(column) ? column.codes : column;
  if (isArrowColumn(container)) wholeNumber(0)(container.length, `the length of ${name}`);
  if (typeOfArray(container) || isArrowColumn(container) || (!isNamed && Array.isArray(column)))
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

/**
 * Opens a record of columns, which must include the `named` columns. An accessor's index counts from `firstRow`, and
 * the positions in errors from `firstPosition`.
 */
export function columnTable(
  columns: Row,
  named: readonly ColumnRef[],
  parsed: Parsed,
  firstRow: number,
  firstPosition = 0,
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
      throw unknownName(column, fieldsOf([columns]), false);
    columnNamed(name);
  }
  if (!first) for (const name of fieldsOf([columns]).slice(0, 1)) columnNamed(name);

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
  const unlisted = (name: string): CursorField | undefined =>
    columns[name] === undefined ? undefined : fieldFor(name);
  let cursor: Cursor | undefined;
  const positionOf = firstPosition > 0 ? (position: number) => firstPosition + position : undefined;
  return {
    length,
    column(ref) {
      const { of } = ref;
      const origin = originOf(ref, positionOf);
      if (typeof of === "string") return new Column(origin, length, columnNamed(of));
      const names = cursor ? [] : fieldsOf([columns]);
      cursor ??= borrowCursor(names, names.map(fieldFor), unlisted);
      return new Column(origin, length, undefined, rowSource(of, cursor.rowAt, undefined, firstRow), true);
    },
    close: () => cursor?.giveBack(),
  };
}
