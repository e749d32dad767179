import { isObject } from "../input/rules.js";
import { Column } from "./column.js";
import { fieldsOf, notARow } from "./columns-of.js";
import { isDataField, parsedRows } from "./parsed-rows.js";
import { rowSource } from "./row-loop.js";
import { type ColumnRef, originOf, type Parsed, type Table, unknownName } from "./table.js";

type Row = Record<string, unknown>;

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

/** Opens an array of rows. An accessor's index counts from `firstRow`. */
export function rowTable(rows: readonly Row[], parsed: Parsed, firstRow: number): Table {
  const { length } = rows;
  const rowAt = (index: number): Row => {
    const row = rows[index];
    if (typeof row !== "object" || row === null) throw notARow(rows, index);
    return row;
  };
  const parsedRowAt = parsed.size > 0 && length > 0 ? parsedRows(rowAt, parsed) : rowAt;
  return {
    length,
    column(ref) {
      const { of } = ref;
      const origin = originOf(ref);
      const isAccessor = typeof of !== "string";
      if (parsed.has(of as string)) return new Column(origin, length, parsed.get(of as string));
      // A getter may read the parsed fields, as an accessor does.
      const seesParsed = parsedRowAt !== rowAt && (isAccessor || !isDataField(rows[0], of));
      const source = seesParsed
        ? rowSource(of, parsedRowAt, undefined, firstRow)
        : rowSource(of, rowAt, rows, firstRow);
      return new Column(origin, length, undefined, source, isAccessor);
    },
    close() {},
  };
}
