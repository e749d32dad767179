import type { Engine } from "../engines/workspace.js";
import { isElementwise, type Task } from "../functions/declaration.js";
import { SECOND_INPUTS } from "../functions/lookup.js";
import { bin } from "../groupers/bin.js";
import { datePart } from "../groupers/date-part.js";
import type { Factor } from "../groupers/factor.js";
import { toPeriods } from "../groupers/resample.js";
import { seasons } from "../groupers/seasons.js";
import { describe } from "../input/describe.js";
import { MAX_DIMENSIONS } from "../input/limits.js";
import { listMissing } from "../input/missing.js";
import { isList } from "../input/plain.js";
import { anything, checkOptions, isRecord, oneOf, type Rule, refusal } from "../input/rules.js";
import { KEY_RULES, type KeyOptions } from "../keys/encode.js";
import { OPTION_RULES, readSettings, type Settings } from "../run/settings.js";
import { checkInputs, leavesOf, tasksOf } from "../run/tasks.js";
import type { ColumnRef } from "../tables/table.js";
import { copyOptions, naming } from "./fields.js";
import { type Parser, readParsers } from "./parse.js";

export interface KeyQuery {
  readonly name: string;
  readonly column: ColumnRef;
  /** Present for a grouper: turns the whole column into a factor. */
  readonly group?: (column: unknown) => Factor;
  /** Present for a grouper: a copy of the grouper's fields, without `of`. */
  readonly grouper?: Readonly<Record<string, unknown>>;
}

export interface ResultQuery {
  readonly name: string;
  /** Absent for a plain count. */
  readonly column: ColumnRef | undefined;
  /** The options that are columns, by name. */
  readonly second: readonly (readonly [option: string, column: ColumnRef])[];
  readonly settings: Settings;
  readonly asked: readonly Task[];
}

/** A query that has passed every check that needs no table. */
export interface CheckedQuery extends KeyOptions {
  readonly keys: readonly KeyQuery[];
  readonly results: readonly ResultQuery[];
  readonly where: ColumnRef | undefined;
  readonly parsers: readonly Parser[];
  readonly format: "rows" | "columns";
  readonly engine: Engine;
}

const resample = (times: never, unit: never, options: never): unknown =>
  toPeriods(times, unit, options, true);
const GROUPERS = { datePart, resample, seasons, bin } as Record<
  string,
  (column: never, how: never, options: never) => unknown
>;
const RESULT_FORM = '"len", or a column and its function, such as ["delay", "mean"]';

let rules: { query: Record<string, Rule>; result: Record<string, Rule> } | undefined;

// Made at the first use, so that bundles without queries leave the rules out.
function makeRules(): NonNullable<typeof rules> {
  const { size, axis, order, out, dropNegative, engine, ...result } = OPTION_RULES;
  const format = oneOf(["rows", "columns"]);
  return {
    query: {
      by: anything,
      results: anything,
      where: anything,
      parse: anything,
      ...KEY_RULES,
      format,
      engine,
    },
    result,
  };
}

function readColumn(of: unknown, field: string): ColumnRef {
  if (typeof of === "string" || typeof of === "function") return { of: of as ColumnRef["of"], field };
  const remedy =
    typeof of === "object" && of !== null
      ? ". A query holds no data, so make that a column of the table"
      : "";
  throw new TypeError(
    `${field} must be a column's name or an accessor such as (row) => row.x; got ${describe(of)}${remedy}`,
  );
}

function readGrouper(name: string, { of, ...given }: Record<string, unknown>, field: string): KeyQuery {
  const kinds = Object.keys(GROUPERS).filter((kind) => given[kind] !== undefined);
  if (kinds.length !== 1 || of === undefined) {
    throw new TypeError(
      `${field} must be a column, or a grouper: { of: column } with one of ${Object.keys(GROUPERS).join(", ")}, such as { datePart: "month", of: "date" }`,
    );
  }
  const [kind] = kinds;
  const { [kind]: how, ...others } = given;
  const options = copyOptions(others);
  if (kind === "bin" && (typeof how === "number" || (isRecord(how) && "quantiles" in how)))
    throw new TypeError(
      `${field} has bins that depend on the data; list the edges, or put the factor from bin(…) in the table`,
    );
  const run = (column: unknown, argument: unknown): Factor =>
    GROUPERS[kind](column as never, argument as never, options as never) as Factor;
  // Grouping no rows exposes a bad option now, not after the work.
  const { labels } = naming(field, () => run([], how));
  const copy = kind === "bin" ? labels : Array.isArray(how) ? [...how] : how;
  return {
    name,
    column: readColumn(of, `${field}.of`),
    group: (column) => run(column, copy),
    grouper: { [kind]: copy, ...options },
  };
}

function readKeys(by: unknown): KeyQuery[] {
  if (by === undefined) return [];
  if (isRecord(by)) {
    if (by.of !== undefined && (Array.isArray(by.bin) || Array.isArray(by.seasons)))
      throw new TypeError("by is a grouper, which needs a name: write by: { name: grouper }");
    return Object.entries(by).map(([name, key]) =>
      isRecord(key) && !("codes" in key)
        ? readGrouper(name, key, `by.${name}`)
        : { name, column: readColumn(key, `by.${name}`) },
    );
  }
  return Array.from(Array.isArray(by) ? by : [by], (name: unknown) => {
    if (typeof name === "string") return { name, column: { of: name, field: "by" } };
    throw refusal(
      "by",
      name,
      "a name, a list of names, or a record that names each key, such as { year: (row) => row.year }",
    );
  });
}

function readResult(name: string, given: unknown, engine: Engine, known: Record<string, Rule>): ResultQuery {
  const field = `results.${name}`;
  const isCount = given === "len";
  if (!isCount && (!Array.isArray(given) || given.length < 1 || given.length > 2))
    throw refusal(field, given, RESULT_FORM);
  const [of, options] = isCount ? [undefined, given] : (given as unknown[]);
  const column = isCount ? undefined : readColumn(of, `${field}[0]`);
  const [settings, asked] = naming(field, () => {
    const own: Settings = Object.assign({ engine }, readSettings(options, known));
    if (Array.isArray(own.q)) own.q = [...own.q];
    if (isList(own.missingValue)) own.missingValue = listMissing(own.missingValue);
    const tasks = tasksOf(own);
    checkInputs(leavesOf(tasks));
    if (Array.isArray(own.func))
      throw new TypeError("func is a list; give each function a result of its own");
    if (!isElementwise(tasks[0].declaration)) return [own, tasks] as const;
    throw new TypeError(
      `${tasks[0].key} gives a value for each row, not for each group; use groupBy(keys).aggregate`,
    );
  });
  const second: [string, ColumnRef][] = [];
  for (const option of SECOND_INPUTS)
    if (settings[option] !== undefined)
      second.push([option, readColumn(settings[option], `${field}.${option}`)]);
  return { name, column, second, settings, asked };
}

/** Checks a query. */
export function readQuery(given: unknown): CheckedQuery {
  if (!isRecord(given))
    throw refusal("query", given, 'an object such as { by: "city", results: { n: "len" } }');
  rules ??= makeRules();
  checkOptions(given, rules.query, "query");
  const {
    by,
    results: listed = {},
    where,
    parse,
    sort,
    dropMissing,
    format = "rows",
    engine,
  } = given as Record<string, unknown> & Partial<Omit<CheckedQuery, "results" | "where">>;
  if (!isRecord(listed)) throw refusal("results", listed, `a record in which each is ${RESULT_FORM}`);
  const keys = readKeys(by);
  if (keys.length > MAX_DIMENSIONS)
    throw new RangeError(`by has ${keys.length} keys, but may have ${MAX_DIMENSIONS}`);
  const { result: known } = rules;
  const results = Object.keys(listed).map((name) => readResult(name, listed[name], engine, known));
  const parsers = readParsers(parse);
  keys.forEach(({ name, column, grouper }, i) => {
    const stale = ["units", "missingValue"].find((option) => grouper?.[option] !== undefined);
    if (stale && isParsedTime({ parsers }, column))
      throw new TypeError(
        `by.${name} has ${stale}, but parse has made its column epoch milliseconds; give ${stale} to parse alone`,
      );
    if (Object.hasOwn(listed, name)) throw new RangeError(`results.${name} has the name of a key; rename it`);
    if (keys.findIndex((key) => key.name === name) < i)
      throw new RangeError(`by lists ${describe(name)} twice`);
  });
  return {
    keys,
    results,
    where: where === undefined ? where : readColumn(where, "where"),
    parsers,
    sort,
    dropMissing,
    format,
    engine,
  };
}

/** The columns that a result reads. */
export function columnsIn({ column, second }: ResultQuery): ColumnRef[] {
  const columns = second.map(([, one]) => one);
  return column ? [column, ...columns] : columns;
}

/** A result's own filter. */
export const whereOf = ({ second }: ResultQuery): ColumnRef | undefined =>
  second.find(([option]) => option === "where")?.[1];

/** Whether `parse` turns a column into times. */
export const isParsedTime = (
  { parsers }: Pick<CheckedQuery, "parsers">,
  column: ColumnRef | undefined,
): boolean => parsers.some(({ name, as }) => as === "time" && name === column?.of);

/** All columns that a query reads. */
export function columnsOfQuery({ keys, where, results, parsers }: CheckedQuery): ColumnRef[] {
  const parsed = parsers.map(({ column }) => column);
  return keys.map(({ column }) => column).concat(where ?? [], ...results.map(columnsIn), parsed);
}
