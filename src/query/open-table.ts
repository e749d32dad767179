import { isFactor } from "../groupers/factor.js";
import { isRecord, refusal } from "../input/rules.js";
import { columnsOf, isTable } from "../tables/columns-of.js";
import { ItemColumn } from "../tables/item-column.js";
import type { ColumnRef } from "../tables/table.js";
import {
  checkRows,
  columnTable,
  type OnAbsent,
  type Parsed,
  refuseAbsent,
  rowTable,
  type Table,
} from "../tables/table.js";
import { noSkips } from "./filter.js";
import { runParser } from "./parse.js";
import { type CheckedQuery, columnsOfQuery } from "./read-query.js";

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
  const columns = isTable(table) ? columnsOf(table as never) : table;
  if (isRecord(columns)) return (parsed) => columnTable(columns, named, parsed, firstRow);
  throw refusal(
    "table",
    table,
    "an array of objects, a record of columns, an Arrow table or an Arquero table",
  );
}

/** Opens a table for a query, and runs the query's parsers. `firstRow` is the table's position in the whole. */
export function openTable(table: unknown, query: CheckedQuery, onAbsent = refuseAbsent, firstRow = 0): Table {
  const named = columnsOfQuery(query).filter(({ of }) => typeof of === "string");
  const open = openerOf(table, named, onAbsent, firstRow);
  const raw = open(new Map());
  if (query.parsers.length === 0) return raw;
  const parsed = query.parsers.map((parser) => {
    const stored = raw.stored(parser.column);
    const hasItems = stored === undefined || isFactor(stored);
    return [
      parser.name,
      runParser(parser, hasItems ? new ItemColumn(raw, parser.column).all(noSkips) : stored),
    ] as const;
  });
  return open(new Map(parsed));
}
