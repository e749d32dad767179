import type { RawResult } from "../functions/result.js";
import { present } from "../output/present.js";
import type { Call } from "../run/call.js";
import type { Table } from "../tables/table.js";
import { openTable } from "./open-table.js";
import { keyTypesIn, presentSummary, type ResultField } from "./present.js";
import { type CheckedQuery, type ResultQuery, readQuery } from "./read-query.js";
import { reduce } from "./reduce.js";
import type { NoOtherFields, Parsing, QueryFor, Summarized, TableLike } from "./types.js";
import type { ResultInputs } from "./values.js";

/** A result that one call has computed on the whole table. */
export function fieldOf(
  result: ResultQuery,
  inputs: ResultInputs,
  call: Call,
  rawResults: RawResult[],
): ResultField {
  const flat = call.inputs.flat ? call : { ...call, inputs: { ...call.inputs, flat: true } };
  return { data: () => present(flat, rawResults), holdsDates: () => inputs.holdsDates(result) };
}

/** `summarize`, once the query has been checked and the table opened. */
export function summarizeTable(table: Table, query: CheckedQuery): unknown {
  const { groups, inputs, calls, rawResults } = reduce(table, query);
  const fields = query.results.map((result, i) => fieldOf(result, inputs, calls[i], rawResults[i]));
  return presentSummary(query, groups, keyTypesIn(table, query), fields);
}

/**
 * Gives one row for each group that occurs in a table: SQL's `SELECT … WHERE … GROUP BY`. The table is an
 * array of objects, a record of columns, an Arrow table or an Arquero table.
 *
 * @example
 * const rain = [{ city: "Oslo", mm: 5 }, { city: "Lima", mm: 0 }, { city: "Oslo", mm: 7 }];
 * summarize(rain, { by: "city", where: (day) => day.mm > 0, results: { days: "len", mm: ["mm", "sum"] } }); // [{ city: "Oslo", days: 2, mm: 12 }]
 */
export function summarize<T extends TableLike, const Q extends QueryFor<T, P>, P = unknown>(
  table: T,
  query: Q & NoOtherFields<Q> & Parsing<T, P>,
): Summarized<T, Q> {
  const read = readQuery(query);
  const opened = openTable(table, read);
  try {
    return summarizeTable(opened, read) as never;
  } finally {
    opened.close();
  }
}
