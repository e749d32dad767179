import { describe } from "../input/describe.js";
import type { Parsed } from "./table.js";

type Row = Record<string, unknown>;
type Member = (this: unknown, ...args: unknown[]) => unknown;

export const isDataField = (row: Row, name: string): boolean =>
  "value" in (Object.getOwnPropertyDescriptor(row, name) ?? {});

// Private fields and `WeakMap`s know only the row itself. So for the length of one call, the row holds the parsed
// fields. Defining a field, unlike assigning one, wakes no setter and no observer.
function callOnRow(member: Member, row: Row, fields: Row, args: unknown[]): unknown {
  const names = Object.keys(fields);
  const before = names.map((name) => Object.getOwnPropertyDescriptor(row, name));
  const hold = (name: string, i: number): boolean =>
    Reflect.defineProperty(
      row,
      name,
      before[i]?.writable ? { value: fields[name] } : { value: fields[name], configurable: true },
    ) && Object.is(row[name], fields[name]);
  try {
    if (names.every(hold)) return member.apply(row, args);
  } finally {
    for (const [i, name] of names.entries()) {
      const field = before[i];
      if (field) Reflect.defineProperty(row, name, field);
      else Reflect.deleteProperty(row, name);
    }
  }
  return callOnFrozenRow(member, row, fields, args);
}

// A member that reads a parsed field runs on a stand-in, and any other on the row itself.
function callOnFrozenRow(member: Member, row: Row, fields: Row, args: unknown[]): unknown {
  let readsParsed = false;
  const inner = standIn(row, fields);
  const get = (_: Row, name: string): unknown => {
    readsParsed ||= Object.hasOwn(fields, name);
    return Reflect.get(Object.hasOwn(fields, name) ? inner : row, name, watched);
  };
  const watched: Row = new Proxy(inner, { get });
  try {
    const result = member.apply(watched, args);
    if (readsParsed) return result;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    if (readsParsed || /this(\.(?!#)|\[|\.#\w+\()/.test(`${member}`))
      throw new TypeError(
        `${describe(member.name)} of a frozen row needs the row itself, and so cannot see what parse has made; parse the rows first`,
        { cause: error },
      );
  }
  return member.apply(row, args);
}

// A stand-in for a row, whose getters and methods see the parsed fields. What is written to it joins those fields.
function standIn(row: Row, fields: Row): Row {
  const get = (_: Row, name: string | symbol): unknown => {
    if (Object.hasOwn(fields, name)) return fields[name as string];
    for (let owner: object | null = row; owner; owner = Object.getPrototypeOf(owner)) {
      const member = Object.getOwnPropertyDescriptor(owner, name);
      if (!member) continue;
      if (member.get) return callOnRow(member.get, row, fields, []);
      const isMethod = typeof member.value === "function" && owner !== row && name !== "constructor";
      if (isMethod) return (...args: unknown[]) => callOnRow(member.value, row, fields, args);
      break;
    }
    return row[name as string];
  };
  const set = (target: Row, name: string, value: unknown): boolean =>
    Reflect.set(target, name, value) && Reflect.set(fields, name, value);
  const target: Row = {};
  for (const name of Object.keys(row)) target[name] = isDataField(row, name) ? row[name] : undefined;
  return new Proxy(Object.assign(target, fields), { get, set });
}

/** Returns a function that gives a copy of a row, with its parsed fields. */
export function parsedRows(rowAt: (index: number) => Row, parsed: Parsed): (index: number) => Row {
  const columns = [...parsed];
  const first = rowAt(0);
  const hasOwnGetters = !Object.keys(first).every((name) => isDataField(first, name));
  return (index) => {
    const row = rowAt(index);
    const isPlain = !hasOwnGetters && Object.getPrototypeOf(row) === Object.prototype;
    const copy: Row = isPlain ? { ...row } : {};
    for (let i = 0; i < columns.length; i++) copy[columns[i][0]] = columns[i][1][index];
    return isPlain ? copy : standIn(row, copy);
  };
}
