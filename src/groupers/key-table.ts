import { checkLabelLimit } from "../input/limits.js";
import { timeOf } from "../input/plain.js";
import type { Key } from "../types/inputs.js";

export const MISSING = -1;
export const NOT_A_KEY = -2;

function isDouble(whole: bigint): boolean {
  return Number.isFinite(Number(whole)) && BigInt(Number(whole)) === whole;
}

/** Numbers distinct keys in the order they are first seen. */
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
    checkLabelLimit(
      this.keys.length + 1,
      "keys has too many distinct values",
      "number them yourself and call aggregate",
    );
    map.set(value, this.keys.length);
    return this.keys.push(time !== undefined ? new Date(time) : key === 0 ? 0 : (key as Key)) - 1;
  }
}

const KIND_ORDER: Record<string, number> = { boolean: 0, number: 1, bigint: 1, object: 2, string: 3 };

/** The indices of keys in ascending order: booleans, numbers, dates, then strings by code unit. */
export function sortedOrder(keys: readonly Key[]): number[] {
  const kinds = keys.map((key) => KIND_ORDER[typeof key]);
  const values = keys.map((key) => key.valueOf());
  return keys.map((_, i) => i).sort((a, b) => kinds[a] - kinds[b] || (values[a] < values[b] ? -1 : 1));
}
