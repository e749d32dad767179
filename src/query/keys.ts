import type { Loans } from "../engines/keys/loans.js";
import type { TimeGrouper } from "../groupers/grouper.js";
import { allInstants, groupedKeys } from "../groupers/in-blocks.js";
import { codedColumn, keyColumn, labelledColumn, type ReadColumn, readKey } from "../grouping/key-columns.js";
import { holdsArrow } from "../input/arrow/column.js";
import { TEMPORAL } from "../input/arrow/type.js";
import { toView } from "../input/read.js";
import { type Filter, remembered } from "../input/selection.js";
import type { Distinct } from "../keys/codes.js";
import { arrangedBy, dictionaryOrder } from "../keys/encode.js";
import type { ItemKeys, NumberKeys } from "../keys/sources.js";
import type { Table } from "../tables/table.js";
import { GREGORIAN } from "../time/calendar.js";
import { filterOf } from "./filter.js";
import type { KeyQuery } from "./read-keys.js";
import type { CheckedQuery } from "./read-query.js";

// In a model's calendar a period's label is text. The text begins with the year, which may be negative.
const byYear = (distinct: Distinct): Distinct =>
  arrangedBy(distinct, (labels) => labels.map((label) => Number.parseFloat(label as string)));

/** Each result gets bins and dates of its own, since the caller may change them. */
export const copyLabel = (label: unknown): unknown =>
  Array.isArray(label) ? [...label] : label instanceof Date ? new Date(label) : label;

function ownKeyOf(
  { column: ref, grouper }: KeyQuery,
  table: Table,
  query: CheckedQuery,
  filter: Filter | undefined,
  loans: Loans,
): ReadColumn {
  const column = table.column(ref);
  const { stored, origin } = column;
  const { name } = origin;
  const keepsMissing = query.dropMissing === false;
  if (!grouper) {
    if (stored !== undefined) return keyColumn(readKey(stored, name, origin.positionOf), query);
    const source: ItemKeys = {
      storage: "items",
      fetch: (rows) => [column.keys(rows), 0],
      locate: (position) => column.locate(position),
    };
    const arrange = query.sort === "dictionary" ? dictionaryOrder(stored, name) : undefined;
    return { name, source, keepsMissing, arrange };
  }
  if ("factorOf" in grouper && grouper.factorOf) {
    const { codes, labels } = grouper.factorOf(allInstants(grouper, column, filter, loans.scratch));
    return codedColumn(toView(codes, ref.field), labels.length, () => labels, keepsMissing);
  }
  const source = groupedKeys(grouper, column, loans.scratch);
  const { labels } = grouper;
  const copies = (): unknown[] => (labels as unknown[]).map(copyLabel);
  if (labels) return labelledColumn(ref.field, source as NumberKeys, copies, keepsMissing);
  const isModel = (grouper as TimeGrouper).timeline.calendar !== GREGORIAN;
  return {
    name: ref.field,
    source,
    keepsMissing,
    arrange: isModel && query.sort !== false ? byYear : undefined,
  };
}

function keyOf(
  key: KeyQuery,
  table: Table,
  query: CheckedQuery,
  filter: Filter | undefined,
  loans: Loans,
): ReadColumn {
  const own = ownKeyOf(key, table, query, filter, loans);
  if (!key.expected) return own;
  const { name } = own;
  if (table.column(key.column).numbers?.store.losesDigits?.() && holdsArrow(own.given, ...TEMPORAL))
    throw new RangeError(
      `${name} has Arrow times with more digits than a number, which labels cannot match; group them with resample`,
    );
  return {
    name,
    source: key.expected.placesOf(own, table.column(key.column), loans.scratch),
    keepsMissing: query.dropMissing === false,
  };
}

export const needsAllRows = ({ grouper }: KeyQuery): boolean =>
  (grouper as TimeGrouper | undefined)?.factorOf !== undefined;

/** A query's keys in a table, and its filter. */
export function keysAndFilter(
  table: Table,
  query: CheckedQuery,
  loans: Loans,
): { keys: ReadColumn[]; filter: Filter | undefined } {
  const own = filterOf(table, query.where, loans);
  const filter = own && query.keys.some(needsAllRows) ? remembered(own) : own;
  return { keys: query.keys.map((key) => keyOf(key, table, query, filter, loans)), filter };
}
