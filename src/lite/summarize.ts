import type { Summarized } from "../query/result-types.js";
import type { RowOf } from "../query/table-types.js";
import { isRecord, readFlag, readNumber, readOptions, refuse, toNumber } from "./checks.js";
import { FUNCTIONS } from "./functions.js";
import { type Accessor, byLabels, type Group, groupRows } from "./groups.js";
import { readTask, reduceGroup, type Task } from "./task.js";
import type { NeedsImportFrom, NoOtherFields, Query } from "./types.js";

const FIELDS = ["by", "results", "where", "sort", "dropMissing"];
const OPTIONS = ["func", "ddof", "q"];
const MOST_KEYS = 32;

type Row = Record<string, unknown>;

function readColumn(field: string, column: unknown, rows: readonly object[]): Accessor {
  if (typeof column === "function") return column as Accessor;
  if (typeof column !== "string") refuse(field, column, "a field's name or an accessor");
  // Every object inherits a few names, such as "constructor".
  const has = (row: object): boolean =>
    column in Object.prototype ? Object.hasOwn(row, column) : column in row;
  if (rows.length > 0 && (Array.isArray(rows[0]) || !rows.some(has)))
    refuse(field, column, `a field that some row has, such as ${Object.keys(rows[0]).join(", ")}`, true);
  return (row) => (row as Row)[column];
}

// The positions of the rows that count. An accessor's result counts as `if` takes it, but a field must not be text.
function selectRows(rows: readonly object[], where: unknown): number[] {
  const read = where === undefined ? undefined : readColumn("where", where, rows);
  const positions: number[] = [];
  for (let position = 0; position < rows.length; position++) {
    const flag = read ? read(rows[position], position) : true;
    const isPromise = typeof flag === "object" && typeof (flag as Row | null)?.then === "function";
    if (typeof where === "string" || isPromise ? toNumber(flag, "where", position) : flag)
      positions.push(position);
  }
  return positions;
}

const isMissing = (item: unknown): boolean =>
  item === null ||
  item === undefined ||
  (typeof item !== "string" && Number.isNaN(item instanceof Date ? +item : item));

/** A column of strings or `Date`s as numbers that compare alike, and the way back. */
function asNumbers(
  field: string,
  items: unknown[],
  isText: boolean,
): [number[], (result: number) => unknown] {
  const present = items.filter((item, position) => {
    if (isText ? typeof item === "string" : item instanceof Date) return true;
    return (
      !isMissing(item) &&
      refuse(
        `${field} at position ${position}`,
        item,
        `${isText ? "a string" : "a Date"} as others are, or missing`,
      )
    );
  });
  if (!isText)
    return [
      items.map((item) => Number(item ?? NaN)),
      (time) => (Number.isNaN(time) ? undefined : new Date(time)),
    ];
  const strings = [...new Set(present)].sort();
  const ranks = new Map(strings.map((string, rank) => [string, rank]));
  return [items.map((item) => ranks.get(item) ?? NaN), (rank) => strings[rank]];
}

/** One result for each group. `positions` are the rows that are in some group. */
function reduceColumn(
  field: string,
  task: Task,
  read: Accessor,
  rows: readonly object[],
  positions: number[],
  groups: Group[],
): unknown[] {
  const { definition } = task;
  const items: unknown[] = new Array(rows.length);
  let sample: unknown;
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i];
    const item = read(rows[position], position);
    const isOther =
      typeof item !== "number" && definition?.takesText && (typeof item === "string" || item instanceof Date);
    if (isOther && !isMissing(item)) sample = item;
    items[position] = definition?.takesText ? item : toNumber(item, field, position);
  }
  const fill = definition && (definition.fill ?? NaN);
  const reduce = (column: unknown[]): unknown[] =>
    groups.map(({ members }, group) => reduceGroup(task, column as number[], members, group, fill));
  if (sample === undefined)
    return reduce(
      definition?.takesText
        ? items.map((item, position) => (isMissing(item) ? NaN : toNumber(item, field, position)))
        : items,
    );

  const isText = typeof sample === "string";
  const [numbers, restore] = asNumbers(field, items, isText);
  if (definition?.type) return reduce(numbers);
  // Among strings, `first` and `last` hand on a missing item as it is.
  if (isText && !task.skipsNaN && (definition === FUNCTIONS.first || definition === FUNCTIONS.last))
    return reduce(items.map((_, position) => position)).map((position) => items[position as number]);
  return (reduce(numbers) as number[]).map(restore);
}

/**
 * Gives one row for each group that occurs in an array of rows: SQL's `SELECT … WHERE … GROUP BY`.
 *
 * @example
 * const rain = [{ city: "Oslo", mm: 5 }, { city: "Lima", mm: 0 }, { city: "Oslo", mm: 7 }];
 * summarize(rain, { by: "city", where: "mm", results: { days: "len", mm: ["mm", "sum"] } }); // [{ city: "Oslo", days: 2, mm: 12 }]
 */
export function summarize<
  T extends readonly object[] | NeedsImportFrom<"ndarray-groupies">,
  const Q extends Query<RowOf<T>>,
>(table: T, query: Q & NoOtherFields<Q>): Summarized<T, Q> {
  const { by = [], results = {}, where, sort, dropMissing } = readOptions("query", query, FIELDS);
  if (!Array.isArray(table)) refuse("table", table, "an array of objects");
  const rows: readonly object[] = table;
  for (let position = 0; position < rows.length; position++)
    if (typeof rows[position] !== "object" || !rows[position])
      refuse(`the row at position ${position}`, rows[position], "an object");

  const listed = typeof by === "string" ? [by] : Array.isArray(by) && [...by];
  if (!listed && !isRecord(by)) refuse("by", by, "a name, a list of names or a record of columns");
  const names: string[] = listed || Object.keys(by as Row);
  readNumber("the number of keys", names.length, MOST_KEYS);
  const keys = names.map((name) =>
    readColumn(listed ? "by" : `by.${name}`, listed ? name : (by as Row)[name], rows),
  );
  if (!isRecord(results)) refuse("results", results, "an object");
  const fields = names.concat(Object.keys(results));
  fields.forEach((name, i) => {
    if (typeof name !== "string" || fields.indexOf(name) < i || name === "__proto__")
      refuse("each key and result", name, "under a name of its own", true);
  });
  const asked = fields.slice(names.length).map((name) => {
    const [field, result] = [`results.${name}`, results[name]];
    if (result === "len") return undefined;
    if (!Array.isArray(result) || result.length > 2)
      refuse(field, result, '"len", or a column and its function');
    return [field, readTask(field, result[1], OPTIONS), readColumn(field, result[0], rows)] as const;
  });

  const sorts = readFlag("sort", sort, true);
  const selected = selectRows(rows, where);
  const groups = groupRows(rows, selected, names, keys, readFlag("dropMissing", dropMissing, true));
  if (sorts) groups.sort(byLabels);
  const isAll = groups.reduce((count, { members }) => count + members.length, 0) === selected.length;
  const positions = isAll ? selected : groups.flatMap(({ members }) => members).sort((a, b) => a - b);
  const columns = asked.map((one) => one && reduceColumn(...one, rows, positions, groups));
  return groups.map(({ labels, members }, group) => {
    const row: Row = {};
    for (let i = 0; i < names.length; i++) row[names[i]] = labels[i];
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      row[fields[names.length + i]] = column ? column[group] : members.length;
    }
    return row;
  }) as never;
}
