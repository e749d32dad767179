import { isDate, MOST_ITEMS, readNumber, refuse } from "./checks.js";

type Label = string | number | boolean | Date | null;
export type Row = Record<string, unknown>;
export type Accessor = (row: Row, index: number) => unknown;
/** A field's name or an accessor. Each loop reads a name itself, since a call for each row would double its time. */
export type Column = string | Accessor;

/** The rows that share some leading keys. */
export interface Group {
  readonly labels: Label[];
  count: number;
  /** The group's place in the result. */
  index: number;
  /** The groups within this one, by the next key. */
  parts: Map<unknown, Group> | undefined;
}

export interface Grouping {
  readonly groups: Group[];
  /** For each row, its group, if it is in one. */
  readonly groupOf: (Group | undefined)[];
}

const newGroup = (labels: Label[]): Group => ({ labels, count: 0, index: 0, parts: undefined });

// A missing key is `null`, and −0 is 0.
function toLabel(key: unknown, name: string, position: number): Label {
  if (typeof key === "string" || typeof key === "boolean") return key;
  if (key === null || key === undefined) return null;
  if (typeof key !== "number" && !isDate(key))
    refuse(`by.${name} at position ${position}`, key, "a string, a number, a boolean, a Date or missing");
  if (Number.isNaN(+key)) return null;
  return typeof key === "number" ? key + 0 : new Date(+key);
}

// The part of a group for a key that is new there, or is not its own label.
function partOf(group: Group, key: unknown, name: string, position: number): Group {
  group.parts ??= new Map();
  const label = toLabel(key, name, position);
  // No key is a bigint, so one can stand for a time.
  const id = label instanceof Date ? BigInt(+label) : label;
  let part = id === key ? undefined : group.parts.get(id);
  if (!part) {
    readNumber("the number of labels", group.parts.size + 1, MOST_ITEMS);
    part = newGroup(group.labels.length > 0 ? [...group.labels, label] : [label]);
    group.parts.set(id, part);
  }
  return part;
}

const KINDS = ["boolean", "number", "object", "string"];
const rankOf = (label: Label): number => (label === null ? KINDS.length : KINDS.indexOf(typeof label));

// By one key after another: booleans, numbers, dates, strings by code unit, and then missing keys.
function byLabels({ labels: ours }: Group, { labels: theirs }: Group): number {
  for (let key = 0; key < ours.length; key++) {
    const a = ours[key] as string;
    const b = theirs[key] as string;
    const areAlike = typeof a === "string" && typeof b === "string";
    if (!areAlike && rankOf(a) !== rankOf(b)) return rankOf(a) - rankOf(b);
    if (a < b) return -1;
    if (a > b) return 1;
  }
  return 0;
}

/** The groups of the rows that `counts` accepts. With no keys there is one group, even of no rows. */
export function groupRows(
  rows: readonly Row[],
  counts: Accessor | undefined,
  names: readonly string[],
  keys: readonly Column[],
  sorts: boolean,
  dropsMissing: boolean,
): Grouping {
  const all = newGroup([]);
  const groups = keys.length > 0 ? [] : [all];
  const groupOf: Grouping["groupOf"] = new Array(rows.length);
  for (let position = 0; position < rows.length; position++) {
    const row = rows[position];
    if (typeof row !== "object" || !row) refuse(`the row at position ${position}`, row, "an object");
    if (counts && !counts(row, position)) continue;
    let group = all;
    for (let i = 0; i < keys.length; i++) {
      const column = keys[i];
      const key = typeof column === "string" ? row[column] : column(row, position);
      group = group.parts?.get(key) ?? partOf(group, key, names[i], position);
    }
    if (group.count === 0 && group !== all) {
      if (dropsMissing && group.labels.includes(null)) continue;
      readNumber("the number of groups", groups.push(group), MOST_ITEMS);
    }
    group.count++;
    groupOf[position] = group;
  }
  if (sorts) groups.sort(byLabels);
  for (let index = 0; index < groups.length; index++) groups[index].index = index;
  return { groups, groupOf };
}
