import { checkItemLimit } from "../input/limits.js";
import type { NullList } from "../input/nulls.js";
import { timeOf } from "../input/plain.js";
import type { Key } from "../types/inputs.js";

export const MISSING = -1;
const NOT_A_KEY = -2;

// V8 hashes a longer string by its length alone, so such strings are looked up in pieces.
const LONGEST_HASHED = 16_383;
// A string is first looked for in a cache, at a slot computed from a few characters. A hit spares hashing the whole
// string. A slot holds a code, which is checked against the table's key, so all tables can share the cache.
const SLOT_BITS = 13;
let cache: Int32Array | undefined;

function slotOf(text: string): number {
  const last = text.length - 1;
  if (last < 1) return last < 0 ? 0 : text.charCodeAt(0) & 255;
  const ends = text.charCodeAt(0) | (text.charCodeAt(last) << 8) | (text.charCodeAt(last - 1) << 16);
  return Math.imul(ends + (last << 24), 0x9e3779b1) >>> (32 - SLOT_BITS);
}

export function checkKeyCount(count: number): void {
  checkItemLimit(count, "keys has too many distinct values", "number them yourself and call aggregate");
}

function isDouble(whole: bigint): boolean {
  return Number.isFinite(Number(whole)) && BigInt(Number(whole)) === whole;
}

/** Numbers JavaScript values of any mix of kinds, one at a time, in the order they are first seen. */
export class ItemTable {
  readonly keys: Key[] = [];
  /** Some key came as a bigint, though its label may be the equal number. */
  hasBigint = false;
  readonly #byValue = new Map<unknown, number>();
  #byTime: Map<unknown, number> | undefined;
  #byPieces: Map<unknown, number> | undefined;
  #pieces: Map<string, number> | undefined;
  /** `keep` makes the copy of a new string that the table holds. */
  constructor(
    readonly checkCount = checkKeyCount,
    readonly keep?: (text: string) => string,
  ) {}

  /** The code of a key, `MISSING` or `NOT_A_KEY`. If `add` is false, a new key is not added and gives `MISSING`. */
  code(key: unknown, add = true): number {
    if (typeof key !== "string") return this.#byValue.get(key) ?? this.#codeOfOther(key, add);
    if (key.length <= LONGEST_HASHED) return this.#codeIn(this.#byValue, key, key, add);
    this.#byPieces ??= new Map();
    return this.#codeIn(this.#byPieces, this.#nameOf(key), key, add);
  }

  /**
   * Writes the codes of `count` items from `first`, and lists the missing items. Returns the place of an item that is
   * no key, or −1.
   */
  addAll(list: ArrayLike<unknown>, first: number, count: number, codes: Int32Array, nulls: NullList): number {
    cache ??= new Int32Array(2 ** SLOT_BITS);
    const slots = cache;
    const { keys } = this;
    for (let i = 0; i < count; i++) {
      const item = list[first + i];
      const slot = typeof item === "string" ? slotOf(item) : -1;
      let code = slot < 0 ? keys.length : slots[slot];
      if (code >= keys.length || keys[code] !== item) {
        code = this.code(item);
        if (code === NOT_A_KEY) return i;
        if (code === MISSING) nulls.places[nulls.length++] = i;
        else if (slot >= 0) slots[slot] = code;
      }
      codes[i] = code;
    }
    return -1;
  }

  #codeOfOther(key: unknown, add: boolean): number {
    if (key === null || key === undefined) return MISSING;
    const time = timeOf(key);
    if (Number.isNaN(time ?? key)) return MISSING;
    if (time !== undefined) {
      this.#byTime ??= new Map();
      return this.#byTime.get(time) ?? this.#codeIn(this.#byTime, time, new Date(time), add);
    }
    if (typeof key !== "number" && typeof key !== "bigint" && typeof key !== "boolean") return NOT_A_KEY;
    this.hasBigint ||= typeof key === "bigint";
    // 1n and 1 are one key, as they are one value in a table's column.
    const value = typeof key === "bigint" && isDouble(key) ? Number(key) : key;
    return this.#codeIn(this.#byValue, value, key === 0 ? 0 : key, add);
  }

  #codeIn(codes: Map<unknown, number>, name: unknown, label: Key, add: boolean): number {
    const known = codes.get(name);
    if (known !== undefined || !add) return known ?? MISSING;
    this.checkCount(this.keys.length + 1);
    const kept = this.keep && typeof label === "string" ? this.keep(label) : label;
    codes.set(name === label ? kept : name, this.keys.length);
    return this.keys.push(kept) - 1;
  }

  #nameOf(text: string): string {
    this.#pieces ??= new Map();
    const pieces = this.#pieces;
    let name = "";
    for (let at = 0; at < text.length; at += LONGEST_HASHED) {
      const piece = text.slice(at, at + LONGEST_HASHED);
      if (!pieces.has(piece)) pieces.set(piece, pieces.size);
      name += `${pieces.get(piece)},`;
    }
    return name;
  }
}

const KIND_RANK: Record<string, number> = { boolean: 0, number: 1, bigint: 1, object: 2, string: 3 };

// Setting up the built-in sort takes longer than sorting this many.
const MOST_INSERTED = 24;

function byInsertion(strings: readonly Key[]): number[] {
  const indices: number[] = [];
  for (let next = 0; next < strings.length; next++) {
    let at = next;
    for (; at > 0 && strings[next] < strings[indices[at - 1]]; at--) indices[at] = indices[at - 1];
    indices[at] = next;
  }
  return indices;
}

/** The indices of distinct keys in ascending order: booleans, numbers, dates, then strings by code unit. */
export function ascending(keys: readonly Key[]): number[] {
  const indices = keys.map((_, i) => i);
  if (keys.every((key) => typeof key === "string"))
    return keys.length <= MOST_INSERTED
      ? byInsertion(keys)
      : indices.sort((a, b) => (keys[a] < keys[b] ? -1 : 1));
  const kinds = keys.map((key) => KIND_RANK[typeof key]);
  const values = keys.map((key) => key.valueOf());
  return indices.sort((a, b) => kinds[a] - kinds[b] || (values[a] < values[b] ? -1 : 1));
}

export function checkStringCount(count: number): void {
  checkItemLimit(count, "values has too many distinct strings", "pass the codes of factorize");
}
