import { isDate, refuse, shown, toNumber } from "./checks.js";
import { FUNCTIONS } from "./functions.js";
import type { Accessor, Column, Grouping, Row } from "./groups.js";
import { reduceGroup, type Task } from "./task.js";

/** A column of a query. Some row must have a field that is named. */
export function readColumn(field: string, column: unknown, rows: readonly Row[]): Column {
  if (typeof column === "function") return column as Accessor;
  if (typeof column !== "string") refuse(field, column, "a field's name or an accessor");
  if (Array.isArray(rows[0])) refuse(`with a name in ${field}, each row`, rows[0], "an object, and no array");
  // Every object inherits a few names, such as "constructor", which are fields only where a row owns them.
  const isInherited = column in Object.prototype;
  const has = (row: object): boolean =>
    isInherited ? Object.hasOwn(Object(row), column) : column in Object(row);
  if (rows.length > 0 && !rows.some(has))
    refuse(
      field,
      column,
      `a field that some row has, such as ${Object.keys(Object(rows[0])).map(shown).join(", ")}`,
      true,
    );
  return isInherited ? (row) => (has(row) ? row[column] : undefined) : column;
}

const cellOf = (column: Column, row: Row, position: number): unknown =>
  typeof column === "string" ? row[column] : column(row, position);

/** Whether a row counts. An accessor's result counts as `if` takes it, but a field must not be text. */
export function readWhere(where: unknown, rows: readonly Row[]): Accessor {
  const column = readColumn("where", where, rows);
  return (row, position) => {
    const flag = cellOf(column, row, position);
    const isPromise = typeof flag === "object" && typeof (flag as Row | null)?.then === "function";
    return typeof where === "string" || isPromise
      ? toNumber(isDate(flag) ? +flag : flag, "where", position)
      : flag;
  };
}

const isMissing = (item: unknown): boolean =>
  item === null || item === undefined || Number.isNaN(isDate(item) ? +item : item);

const kindOfItem = (item: unknown): string =>
  isDate(item) ? "Date" : typeof item === "string" ? "string" : "number";

// For each group, what `read` gives for its rows.
function listsOf<Item>(
  rows: readonly Row[],
  { groups, groupOf }: Grouping,
  read: (row: Row, position: number) => Item,
): Item[][] {
  const lists = groups.map((): Item[] => []);
  groupOf.forEach((group, position) => {
    if (group) lists[group.index].push(read(rows[position], position));
  });
  return lists;
}

// As `listsOf`, for a column of numbers. In a loop of its own, the numbers need no boxes.
function numbersOf(
  rows: readonly Row[],
  { groups, groupOf }: Grouping,
  column: Column,
  field: string,
): number[][] {
  const lists = groups.map(({ count }): number[] => new Array(count));
  const filled = groups.map(() => 0);
  for (let position = 0; position < rows.length; position++) {
    const group = groupOf[position];
    if (!group) continue;
    const item = typeof column === "string" ? rows[position][column] : column(rows[position], position);
    lists[group.index][filled[group.index]++] =
      typeof item === "number" ? item : toNumber(item, field, position);
  }
  return lists;
}

/** One result for each group. */
export function reduceColumn(
  field: string,
  task: Task,
  column: Column,
  rows: readonly Row[],
  grouping: Grouping,
): unknown[] {
  const { definition } = task;
  const fill = definition && (definition.fill ?? NaN);
  const positions =
    definition?.type === "position" ? listsOf(rows, grouping, (_, position) => position) : undefined;
  const reduce = (lists: number[][]): unknown[] =>
    lists.map((values, group) => reduceGroup(task, values, positions?.[group], group, fill));
  if (!definition?.takesText) return reduce(numbersOf(rows, grouping, column, field));

  // The first item that is present gives the column its kind.
  let kind: string | undefined;
  const items = listsOf(rows, grouping, (row, position) => {
    const item = cellOf(column, row, position);
    if (isMissing(item)) return item;
    kind ??= kindOfItem(item);
    if (kind === "number") return toNumber(item, field, position);
    return kindOfItem(item) === kind
      ? item
      : refuse(`${field} at position ${position}`, item, `a ${kind} as the first one is, or missing`);
  });
  if (kind !== "string") {
    const results = reduce(items.map((list) => list.map((item) => Number(item ?? NaN)))) as number[];
    const givesDates = kind === "Date" && !definition.type;
    return givesDates ? results.map((time) => (Number.isNaN(time) ? undefined : new Date(time))) : results;
  }
  // Among strings, `first` and `last` hand on a missing item as it is.
  if (!task.skipsNaN && (definition === FUNCTIONS.first || definition === FUNCTIONS.last))
    return items.map((list) => definition.reduce(list as number[], task));
  // Strings are reduced as their ranks.
  const strings = [...new Set(items.flat().filter((item) => !isMissing(item)))].sort();
  const ranks = new Map(strings.map((string, rank) => [string, rank]));
  const results = reduce(items.map((list) => list.map((item) => ranks.get(item) ?? NaN))) as number[];
  return definition.type ? results : results.map((rank) => strings[rank]);
}
