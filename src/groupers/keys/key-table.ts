import { describe } from "../../input/describe.js";
import { checkLabelLimit } from "../../input/limits.js";
import { timeOf } from "../../input/plain.js";
import type { View } from "../../input/view.js";
import type { Key } from "../../types/inputs.js";
import { type Encoding, inverse } from "./codes.js";

export const MISSING = -1;
const NOT_A_KEY = -2;

export function checkKeyCount(count: number): void {
  checkLabelLimit(count, "keys has too many distinct values", "number them yourself and call aggregate");
}

/** The error for two keys that no number tells apart. */
export function sharedLabel(name: string, first: string, second: string): RangeError {
  return new RangeError(
    `${name} holds ${first} and ${second}, which differ but would both be labelled ${Number(first)}; ` +
      "group times with resample, or pass the stored integers as an Arrow Int64 or string column",
  );
}

function isDouble(whole: bigint): boolean {
  return Number.isFinite(Number(whole)) && BigInt(Number(whole)) === whole;
}

/** Numbers distinct keys of any mix of kinds, one at a time, in the order they are first seen. */
export class KeyTable {
  readonly keys: Key[] = [];
  readonly #byValue = new Map<unknown, number>();
  readonly #byTime = new Map<unknown, number>();

  /** The code of a key, `MISSING` or `NOT_A_KEY`. A new key is added, or is `MISSING` if not `add`. */
  code(key: unknown, add = true): number {
    return this.#byValue.get(key) ?? this.#codeOfOther(key, add);
  }

  #codeOfOther(key: unknown, add: boolean): number {
    if (key === null || key === undefined) return MISSING;
    const time = timeOf(key);
    if (time === undefined && /^(object|function|symbol)$/.test(typeof key)) return NOT_A_KEY;
    // 1n and 1 are one key, as they are one value in a table's column.
    const value = time ?? (typeof key === "bigint" && isDouble(key) ? Number(key) : key);
    if (Number.isNaN(value)) return MISSING;
    const map = time === undefined ? this.#byValue : this.#byTime;
    const known = map.get(value);
    if (known !== undefined || !add) return known ?? MISSING;
    checkKeyCount(this.keys.length + 1);
    map.set(value, this.keys.length);
    return this.keys.push(time !== undefined ? new Date(time) : key === 0 ? 0 : (key as Key)) - 1;
  }
}

const KIND_RANK: Record<string, number> = { boolean: 0, number: 1, bigint: 1, object: 2, string: 3 };

/** The indices of keys in ascending order: booleans, numbers, dates, then strings by code unit. */
function ascending(keys: readonly Key[]): number[] {
  const kinds = keys.map((key) => KIND_RANK[typeof key]);
  const values = keys.map((key) => key.valueOf());
  return keys.map((_, i) => i).sort((a, b) => kinds[a] - kinds[b] || (values[a] < values[b] ? -1 : 1));
}

/** Encodes keys of several kinds, or refuses what is no key. */
export function encodeMixed(view: View, sort: boolean): Encoding {
  const table = new KeyTable();
  const codes = new Int32Array(view.length);
  for (let i = 0; i < codes.length; i++) {
    codes[i] = table.code(view.get(i));
    if (codes[i] !== NOT_A_KEY) continue;
    throw new TypeError(
      `${view.locate(i)} is ${describe(view.get(i))}, but a key must be a string, number, bigint, ` +
        "boolean or Date; to group by several keys, pass groupBy a record of them",
    );
  }
  const { keys } = table;
  const byRank = sort ? ascending(keys) : keys.map((_, code) => code);
  const map = inverse(byRank);
  const labels = (): Key[] =>
    byRank.map((code) => (keys[code] instanceof Date ? new Date(keys[code]) : keys[code]));
  return { codes, map, count: keys.length, hasMissing: codes.includes(MISSING), labels };
}
