import { refuse } from "./checks.js";

type Label = string | number | boolean | Date | null;
export type Accessor = (row: object, index: number) => unknown;

/** The rows that share some leading keys. */
export interface Group {
  readonly labels: Label[];
  readonly members: number[];
  /** The groups within this one, by the next key. */
  parts: Map<unknown, Group> | undefined;
}

const newGroup = (labels: Label[]): Group => ({ labels, members: [], parts: undefined });

// A missing key is `null`, and −0 is 0.
function toLabel(key: unknown, name: string, position: number): Label {
  if (typeof key === "string" || typeof key === "boolean") return key;
  if (key === null || key === undefined) return null;
  if (typeof key !== "number" && !(key instanceof Date))
    refuse(`by.${name} at position ${position}`, key, "a string, a number, a boolean, a Date or missing");
  if (Number.isNaN(+key)) return null;
  return typeof key === "number" ? key + 0 : new Date(key);
}

function partOf(group: Group, key: unknown, name: string, position: number): Group {
  group.parts ??= new Map();
  const known = group.parts.get(key);
  if (known) return known;
  const label = toLabel(key, name, position);
  // No key is a bigint, so one can stand for a time.
  const id = label instanceof Date ? BigInt(+label) : label;
  let part = id === key ? undefined : group.parts.get(id);
  if (!part) {
    part = newGroup(group.labels.length > 0 ? [...group.labels, label] : [label]);
    group.parts.set(id, part);
  }
  return part;
}

/** The groups of the rows at some `positions`, as first seen. With no keys there is one group, even of no rows. */
export function groupRows(
  rows: readonly object[],
  positions: number[],
  names: readonly string[],
  keys: readonly Accessor[],
  dropsMissing: boolean,
): Group[] {
  if (keys.length === 0) return [{ labels: [], members: positions, parts: undefined }];
  const all = newGroup([]);
  const groups: Group[] = [];
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i];
    let group = all;
    for (let key = 0; key < keys.length; key++)
      group = partOf(group, keys[key](rows[position], position), names[key], position);
    if (group.members.length === 0) {
      if (dropsMissing && group.labels.includes(null)) continue;
      groups.push(group);
    }
    group.members.push(position);
  }
  return groups;
}

const KINDS = ["boolean", "number", "object", "string"];
const rankOf = (label: Label): number => (label === null ? KINDS.length : KINDS.indexOf(typeof label));

/** Orders groups by one key after another: booleans, numbers, dates, strings by code unit, and then missing keys. */
export function byLabels({ labels: ours }: Group, { labels: theirs }: Group): number {
  for (let key = 0; key < ours.length; key++) {
    const [a, b] = [ours[key] as string, theirs[key] as string];
    const order =
      (typeof a === "string" && typeof b === "string" ? 0 : rankOf(a) - rankOf(b)) || (a < b ? -1 : +(a > b));
    if (order !== 0) return order;
  }
  return 0;
}
