import { isNumericFill } from "../input/objects.js";
import type { ColumnRef } from "../tables/table.js";
import type { Where } from "./conditions.js";
import type { CheckedQuery, ResultQuery } from "./read-query.js";

/**
 * A query as a user would write it, for a worker to fold. `spell` writes each column, and `funcOf` a result's function.
 */
export function toPlainQuery(
  { keys, results, where, parsers, sort, dropMissing, engine }: CheckedQuery,
  spell: (column: ColumnRef) => string,
  funcOf: (result: ResultQuery) => unknown,
): Record<string, unknown> {
  const named = keys.map(({ name, column, options }) => [
    name,
    options ? { ...options, of: spell(column) } : spell(column),
  ]);
  const toWhere = (tests: Where): unknown =>
    tests[0]?.condition
      ? Object.fromEntries(tests.map(({ column, condition }) => [spell(column), condition]))
      : tests[0] && spell(tests[0].column);
  const toResult = (result: ResultQuery): unknown => {
    const second = Object.fromEntries(result.second.map(([option, column]) => [option, spell(column)]));
    // A fill may not survive the journey, and a worker needs to know only whether the fill is for strings.
    const { fillValue } = result.settings;
    const options = {
      ...result.settings,
      func: funcOf(result),
      fillValue: isNumericFill(fillValue) ? undefined : fillValue === null ? null : "",
      engine: undefined,
      where: toWhere(result.where),
      ...second,
    };
    if (result.column) return [spell(result.column), options];
    return Object.values(options).some((value) => value !== undefined && value !== "len") ? options : "len";
  };
  return {
    // A record would put names that are whole numbers first.
    by: named.every(([name, key]) => name === key) ? named.map(([name]) => name) : Object.fromEntries(named),
    where: toWhere(where),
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
