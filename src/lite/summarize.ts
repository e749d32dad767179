import type { Summarized } from "../query/result-types.js";
import type { RowOf } from "../query/table-types.js";
import { isRecord, readFlag, readNumber, readOptions, refuse } from "./checks.js";
import { readColumn, readWhere, reduceColumn } from "./columns.js";
import { groupRows, type Row } from "./groups.js";
import { readTask } from "./task.js";
import type { AnyName, NeedsImportFrom, NoOtherFields, Query } from "./types.js";

const FIELDS = ["by", "results", "where", "sort", "dropMissing"];
const OPTIONS = ["func", "ddof", "q"];
const MOST_KEYS = 32;

/**
 * Gives one row for each group that occurs in an array of rows: SQL's `SELECT … WHERE … GROUP BY`.
 *
 * @example
 * const rain = [{ city: "Oslo", mm: 5 }, { city: "Lima", mm: 0 }, { city: "Oslo", mm: 7 }];
 * summarize(rain, { by: "city", where: "mm", results: { days: "len", mm: ["mm", "sum"] } }); // [{ city: "Oslo", days: 2, mm: 12 }]
 */
export function summarize<
  T extends readonly object[] | NeedsImportFrom<"ndarray-groupies">,
  const Q extends Query<RowOf<T>, AnyName>,
>(table: T, query: Q & NoOtherFields<Q>): Summarized<T, Q> {
  const { by = [], results = {}, where, sort, dropMissing } = readOptions("query", query, FIELDS);
  if (!Array.isArray(table)) refuse("table", table, "an array of objects");
  const rows: readonly Row[] = table;

  const listed = typeof by === "string" ? [by] : Array.isArray(by) && [...by];
  if (listed ? listed.some((name) => typeof name !== "string") : !isRecord(by))
    refuse("by", by, "a name, a list of names or a record of columns");
  const names: string[] = listed || Object.keys(by as Row);
  readNumber("the number of keys", names.length, MOST_KEYS);
  const keys = names.map((name) =>
    readColumn(listed ? "by" : `by.${name}`, listed ? name : (by as Row)[name], rows),
  );
  if (!isRecord(results)) refuse("results", results, "a plain object");
  const blank: Row = {};
  const claim = (name: string): void => {
    if (Object.hasOwn(blank, name) || name === "__proto__")
      refuse("each key and result", name, 'under a name of its own, other than "__proto__"', true);
    blank[name] = undefined;
  };
  names.forEach(claim);
  const asked = Object.keys(results).map((name) => {
    claim(name);
    const result = results[name];
    if (result === "len") return { name, reduce: undefined };
    const field = `results.${name}`;
    if (!Array.isArray(result) || result.length > 2)
      refuse(field, result, '"len", or a column and its function');
    const task = readTask(field, result[1], OPTIONS);
    const column = readColumn(field, result[0], rows);
    return { name, reduce: () => reduceColumn(field, task, column, rows, grouping) };
  });

  const counts = where === undefined ? undefined : readWhere(where, rows);
  const grouping = groupRows(
    rows,
    counts,
    names,
    keys,
    readFlag("sort", sort, true),
    readFlag("dropMissing", dropMissing, true),
  );
  const { groups } = grouping;
  const summary = groups.map(() => ({ ...blank }));
  names.forEach((name, key) => {
    for (let i = 0; i < groups.length; i++) summary[i][name] = groups[i].labels[key];
  });
  for (const { name, reduce } of asked) {
    const column = reduce?.();
    for (let i = 0; i < groups.length; i++) summary[i][name] = column ? column[i] : groups[i].count;
  }
  return summary as never;
}
