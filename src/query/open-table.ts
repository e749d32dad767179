import { isFactor } from "../groupers/factor.js";
import { isRecord, refusal } from "../input/rules.js";
import { forEachSelection } from "../input/selection.js";
import type { Column } from "../tables/column.js";
import { columnTable } from "../tables/column-table.js";
import { isTable, typedColumnsOf } from "../tables/columns-of.js";
import { checkRows, type OnAbsent, refuseAbsent, rowTable } from "../tables/row-table.js";
import type { ColumnRef, Parsed, Table } from "../tables/table.js";
import { runParser } from "./parse.js";
import type { CheckedQuery } from "./read-query.js";

export const NONE_PARSED: Parsed = new Map();

function allItems(column: Column): unknown[] {
  const all = new Array<unknown>(column.length);
  forEachSelection(all.length, undefined, (rows) => {
    const items = column.items(rows);
    for (let i = 0; i < rows.count; i++) all[rows.start + i] = items[i];
  });
  return all;
}

/** Returns a function that opens a table with its parsed columns in place. The table must have the `named` columns. */
function openerOf(
  table: unknown,
  named: readonly ColumnRef[],
  onAbsent: OnAbsent,
  firstRow: number,
): (parsed: Parsed) => Table {
  if (Array.isArray(table)) {
    checkRows(table, named, onAbsent);
    return (parsed) => rowTable(table, parsed, firstRow);
  }
  const columns = isTable(table) ? typedColumnsOf(table as object) : table;
  if (isRecord(columns)) return (parsed) => columnTable(columns, named, parsed, firstRow);
  throw refusal(
    "table",
    table,
    "an array of objects, a record of columns, an Arrow table or an Arquero table",
  );
}

/** Opens a table for a query, and runs the query's parsers. `firstRow` is the table's position in the whole. */
export function openTable(table: unknown, query: CheckedQuery, onAbsent = refuseAbsent, firstRow = 0): Table {
  const named = query.named;
  const open = openerOf(table, named, onAbsent, firstRow);
  const raw = open(NONE_PARSED);
  if (query.parsers.length === 0) return raw;
  const parsed = query.parsers.map((parser) => {
    const column = raw.column(parser.column);
    const hasItems = column.stored === undefined || isFactor(column.stored);
    return [parser.name, runParser(parser, hasItems ? allItems(column) : column.stored)] as const;
  });
  return open(new Map(parsed));
}
