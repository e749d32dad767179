import type { Engine } from "../engines/lending.js";
import type { Task } from "../functions/declaration.js";
import { ELEMENTWISE_NAMES } from "../functions/list.js";
import { EVERY_REDUCTION, SECOND_INPUTS } from "../functions/lookup.js";
import { isFactor } from "../groupers/factor.js";
import { describe } from "../input/describe.js";
import { checkCells, checkItemLimit, MAX_DIMENSIONS, product } from "../input/limits.js";
import { listMissing } from "../input/missing.js";
import { isList } from "../input/plain.js";
import { isContainer } from "../input/read.js";
import {
  anything,
  boolean,
  checkOptions,
  isPlainRecord,
  isRecord,
  naming,
  oneOf,
  refusal,
} from "../input/rules.js";
import { KEY_RULES, type KeyOptions } from "../keys/encode.js";
import { optionRules, readSettings, type Settings } from "../run/settings.js";
import { checkInputs, leavesOf, tasksOf } from "../run/tasks.js";
import type { ColumnRef } from "../tables/table.js";
import { readConditions, type Where } from "./conditions.js";
import { type Parser, readParsers } from "./parse.js";
import { fewestLabels, type KeyQuery, readBy, readColumn, readTotals } from "./read-keys.js";

export interface ResultQuery {
  readonly name: string;
  /** Absent for a count of rows. */
  readonly column: ColumnRef | undefined;
  readonly where: Where;
  /** The other options that are columns, by name. */
  readonly second: readonly (readonly [option: string, column: ColumnRef])[];
  readonly settings: Settings;
  readonly asked: readonly Task[];
  /** The fill is `null`. Where the results are numbers, `settings` has a number in its place. */
  readonly givesNull: boolean;
}

/** A query that has passed every check that needs no table. */
export interface CheckedQuery extends KeyOptions {
  readonly keys: readonly KeyQuery[];
  readonly results: readonly ResultQuery[];
  readonly where: Where;
  /** Every use of a column by its name. */
  readonly named: readonly ColumnRef[];
  readonly parsers: readonly Parser[];
  /** The sets of keys, as indices, that get rows beside those by all the keys. */
  readonly totals: readonly (readonly number[])[];
  readonly observed: boolean;
  readonly format: "rows" | "columns";
  readonly engine: Engine;
}

const NO_TESTS: Where = [];
const NO_TOTALS: number[][] = [];
const RESULT_FORM =
  '"len", or a column and its function, such as ["delay", "mean"], or { func: "len", where }';

const REDUCTION_RULES = optionRules(EVERY_REDUCTION);
const RESULT_RULES = Object.fromEntries(
  Object.entries(REDUCTION_RULES).filter(
    ([name]) => !["size", "axis", "order", "out", "dropNegative", "engine"].includes(name),
  ),
);
const QUERY_RULES = {
  by: anything,
  results: anything,
  where: anything,
  parse: anything,
  totals: anything,
  observed: boolean,
  ...KEY_RULES,
  format: oneOf(["rows", "columns"]),
  engine: REDUCTION_RULES.engine,
};

function readWhere(given: unknown, field: string): Where {
  if (given === undefined) return NO_TESTS;
  if (isPlainRecord(given) && !isFactor(given)) return readConditions(given, field);
  const holdsData = isContainer(given) && !(Array.isArray(given) && isRecord(given[0]));
  if (typeof given === "object" && !holdsData && !isFactor(given))
    throw refusal(
      field,
      given,
      "one plain record of conditions, a column's name or an accessor; leave it undefined for all rows",
    );
  return [{ column: readColumn(given, field) }];
}

function readResult(name: string, given: unknown, engine: Engine): ResultQuery {
  const field = `results.${name}`;
  const isCount = given === "len" || (isRecord(given) && (given.func === "len" || given.func === "count"));
  if (!isCount && (!Array.isArray(given) || given.length < 1 || given.length > 2))
    throw refusal(field, given, RESULT_FORM);
  const options = isCount ? given : (given as unknown[])[1];
  const column = isCount ? undefined : readColumn((given as unknown[])[0], `${field}[0]`);
  const [settings, asked] = naming(field, () => {
    const func = isRecord(options) ? options.func : options;
    if (typeof func === "string" && ELEMENTWISE_NAMES.test(func))
      throw new TypeError(
        `${func} gives a value for each row, not for each group; use groupBy(keys).aggregate`,
      );
    const own: Settings = { engine, ...readSettings(options, RESULT_RULES) };
    if (Array.isArray(own.func))
      throw new TypeError("func is a list; give each function a result of its own");
    if (Array.isArray(own.q)) own.q = [...own.q];
    if (isList(own.missingValue)) own.missingValue = listMissing(own.missingValue);
    const tasks = tasksOf(own, EVERY_REDUCTION);
    checkInputs(leavesOf(tasks));
    return [own, tasks] as const;
  });
  const givesNull = settings.fillValue === null;
  // To a function that gives its values, a fill that is no number says that a column without any is one of strings.
  if (givesNull && !["value", "plain", "lists"].includes(asked[0].declaration.type)) settings.fillValue = 0;
  const second: [string, ColumnRef][] = [];
  for (const option of SECOND_INPUTS)
    if (settings[option] !== undefined && option !== "where")
      second.push([option, readColumn(settings[option], `${field}.${option}`)]);
  return {
    name,
    column,
    where: readWhere(settings.where, `${field}.where`),
    second,
    settings,
    asked,
    givesNull,
  };
}

/** Checks a query. */
export function readQuery(given: unknown): CheckedQuery {
  if (!isRecord(given))
    throw refusal("query", given, 'an object such as { by: "city", results: { n: "len" } }');
  checkOptions(given, QUERY_RULES, "query");
  const {
    by,
    results: listed = {},
    where,
    parse,
    sort,
    dropMissing,
    totals,
    observed = true,
    format = "rows",
    engine,
  } = given as Record<string, unknown> & Partial<Omit<CheckedQuery, "results" | "where">>;
  if (!isRecord(listed)) throw refusal("results", listed, `a record in which each is ${RESULT_FORM}`);
  const keys = readBy(by);
  if (keys.length > MAX_DIMENSIONS)
    throw new RangeError(`by has ${keys.length} keys, but may have ${MAX_DIMENSIONS}`);
  const results = Object.keys(listed).map((name) => readResult(name, listed[name], engine));
  const parsers = readParsers(parse);
  keys.forEach(({ name, column, options }, i) => {
    const stale = ["units", "missingValue"].find((option) => options?.[option] !== undefined);
    if (stale && isParsedTime({ parsers }, column))
      throw new TypeError(
        `by.${name} has ${stale}, but parse has made its column epoch milliseconds; give ${stale} to parse alone`,
      );
    if (Object.hasOwn(listed, name)) throw new RangeError(`results.${name} has the name of a key; rename it`);
    if (keys.findIndex((key) => key.name === name) < i)
      throw new RangeError(`by lists ${describe(name)} twice`);
  });
  const tests = readWhere(where, "where");
  const named = namedColumns({ keys, where: tests, results, parsers });
  if (!observed) checkCombinations(product(keys.map((key) => fewestLabels(key, 0) ?? 1)));
  const sets = totals === undefined ? NO_TOTALS : readTotals(totals, keys);
  return {
    keys,
    results,
    where: tests,
    named,
    parsers,
    totals: sets,
    observed,
    sort,
    dropMissing,
    format,
    engine,
  };
}

/** The columns that a result reads. */
export function columnsIn({ column, where, second }: ResultQuery): ColumnRef[] {
  const columns = column ? [column] : [];
  for (const [, one] of second) columns.push(one);
  for (const test of where) columns.push(test.column);
  return columns;
}

/** Whether `parse` turns a column into times. */
export const isParsedTime = (
  { parsers }: Pick<CheckedQuery, "parsers">,
  column: ColumnRef | undefined,
): boolean => parsers.some(({ name, as }) => as === "time" && name === column?.of);

export function namedColumns({
  keys,
  where,
  results,
  parsers,
}: Pick<CheckedQuery, "keys" | "where" | "results" | "parsers">): ColumnRef[] {
  const columns = keys.map(({ column }) => column);
  for (const { column } of where) columns.push(column);
  for (const result of results) for (const column of columnsIn(result)) columns.push(column);
  for (const { column } of parsers) columns.push(column);
  return columns.filter(({ of }) => typeof of === "string");
}

/** Refuses too many rows for `observed: false`. */
export function checkCombinations(rows: number): void {
  checkItemLimit(
    rows,
    `observed: false makes at least ${rows} rows`,
    "leave it out, or group by fewer labels",
  );
}

/** Refuses a result whose leading axis makes too many cells for this many groups. */
export function checkLeadingAxis(leadingLength: number, groups: number): void {
  checkCells([leadingLength, groups], "by", "ask for fewer values of each group");
}
