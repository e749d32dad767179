import type { KeyMemory } from "../engines/keys/memory.js";
import type { ReadBytes } from "../input/nulls.js";
import { timeOf } from "../input/plain.js";

// JavaScript values that are all of one kind are numbered by their bits or bytes, as typed keys are.

/** `typeof`, but "date" for a Date, and "missing" for a missing key. */
export function typeOfKey(item: unknown): string {
  const time = timeOf(item);
  if (item === null || item === undefined || Number.isNaN(time ?? item)) return "missing";
  return time === undefined ? typeof item : "date";
}

/** Copies numbers, booleans or dates to the block's values. Returns false for an item of another kind. */
export function unboxNumbers(
  list: ArrayLike<unknown>,
  first: number,
  count: number,
  kind: string,
  { block: { values } }: KeyMemory,
): boolean {
  if (list instanceof Float64Array) {
    values.set(list.subarray(first, first + count));
    return true;
  }
  const numbers = kind === "number";
  const dates = kind === "date";
  for (let i = 0; i < count; i++) {
    const item = list[first + i];
    const number = dates ? timeOf(item) : numbers && typeof item === "number" ? item : undefined;
    if (number !== undefined) values[i] = number;
    else if (typeof item === "boolean" && kind === "boolean") values[i] = +item;
    else if (typeOfKey(item) === "missing") values[i] = NaN;
    else return false;
  }
  return true;
}

/** Copies bigints that fit 64 signed bits to the block's values, and lists the missing items as nulls. */
export function unboxBigints(
  list: ArrayLike<unknown>,
  first: number,
  count: number,
  { block: { values }, nulls }: KeyMemory,
): boolean {
  const integers = new BigInt64Array(values.buffer, values.byteOffset, count);
  for (let i = 0; i < count; i++) {
    const item = list[first + i];
    if (typeof item === "bigint" && BigInt.asIntN(64, item) === item) integers[i] = item;
    else if (typeOfKey(item) === "missing") nulls.places[nulls.length++] = i;
    else return false;
  }
  return true;
}

// Encodes each UTF-16 code unit alone (CESU-8). Unlike UTF-8, this encoding keeps lone surrogates apart, and the bytes
// sort as the code units do. `ends` counts code units on entry, and bytes on return.
function encodeUnits(joined: string, text: Uint8Array, ends: Int32Array, count: number): void {
  for (let i = 0, from = 0, at = 0; i < count; i++) {
    for (; from < ends[i]; from++) {
      const unit = joined.charCodeAt(from);
      if (unit >= 0x800) text[at++] = 0xe0 | (unit >> 12);
      if (unit >= 0x80) text[at++] = unit >= 0x800 ? 0x80 | ((unit >> 6) & 63) : 0xc0 | (unit >> 6);
      text[at++] = unit >= 0x80 ? 0x80 | (unit & 63) : unit;
    }
    ends[i] = at;
  }
}

let encoder: TextEncoder | undefined;

/** Reads a block of strings by joining the strings and encoding the joined text in one call. */
export function unboxStrings(list: ArrayLike<unknown>): ReadBytes {
  encoder ??= typeof TextEncoder === "function" ? new TextEncoder() : undefined;
  return (text, ends, nulls, first, most) => {
    const room = Math.floor(text.length / 3);
    let joined = "";
    let count = 0;
    for (; count < most; count++) {
      const item = list[first + count];
      if (typeof item === "string") {
        if (joined.length + item.length > room) break;
        joined += item;
      } else if (typeOfKey(item) === "missing") nulls.places[nulls.length++] = count;
      else return -1;
      ends[count] = joined.length;
    }
    const isAscii = encoder?.encodeInto(joined, text.subarray(0, joined.length)).read === joined.length;
    if (!isAscii) encodeUnits(joined, text, ends, count);
    return count;
  };
}
