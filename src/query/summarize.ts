import { openTable } from "./open-table.js";
import { presentSummary } from "./present.js";
import { readQuery } from "./read-query.js";
import { reduceTable } from "./reduce.js";
import type { Summarized } from "./result-types.js";
import { runToEnd } from "./scan.js";
import type { TableLike } from "./table-types.js";
import type { NoOtherFields, Parsing, QueryFor } from "./types.js";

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
  query: Q & NoOtherFields<Q, T> & Parsing<T, P>,
): Summarized<T, Q> {
  const read = readQuery(query);
  const opened = openTable(table, read);
  try {
    const answer = runToEnd(reduceTable(opened, read));
    for (const { calls, runner, take } of answer.wholes) take(runner.reduce(calls));
    return presentSummary(read, answer) as never;
  } finally {
    opened.close();
  }
}
