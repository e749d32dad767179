import type { Settings } from "../run/settings.js";
import type { ColumnRef } from "../tables/table.js";
import type { CheckedQuery, ResultQuery } from "./read-query.js";

/** A query as a user would write it. `spell` writes each column, and also gets the result that the column is for. */
export function toPlainQuery(
  { keys, results, where, parsers, sort, dropMissing, engine }: CheckedQuery,
  spell: (column: ColumnRef, result?: ResultQuery) => unknown,
  optionsOf: (result: ResultQuery) => Settings,
): Record<string, unknown> {
  const named = keys.map(({ name, column, grouper }) => [
    name,
    grouper ? { ...grouper, of: spell(column) } : spell(column),
  ]);
  const toResult = (result: ResultQuery): unknown => {
    if (!result.column) return "len";
    const second = result.second.map(([option, column]) => [option, spell(column, result)]);
    return [
      spell(result.column, result),
      { ...optionsOf(result), engine: undefined, ...Object.fromEntries(second) },
    ];
  };
  return {
    // A record would put names that are whole numbers first.
    by: named.every(([name, key]) => name === key) ? named.map(([name]) => name) : Object.fromEntries(named),
    where: where && spell(where),
    parse:
      parsers.length > 0
        ? Object.fromEntries(parsers.map(({ name, as, options }) => [name, { ...options, as }]))
        : undefined,
    results: Object.fromEntries(results.map((result) => [result.name, toResult(result)])),
    sort,
    dropMissing,
    engine,
  };
}
