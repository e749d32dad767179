import { timeOf } from "../../input/plain.js";
import type { ByteKeys, NumberKeys } from "../../input/raw.js";
import type { View } from "../../input/view.js";
import type { Key } from "../../types/inputs.js";
import { type Encoding, listFrom, type Wanted } from "./codes.js";
import { numberKeys } from "./numbers.js";
import { numberText } from "./text.js";

/** `count` items from `start`, as a list and the index there of the first. */
type Items = (start: number, count: number) => [list: readonly unknown[], first: number];

function kindOf(item: unknown): string {
  const time = timeOf(item);
  if (item === null || item === undefined || Number.isNaN(time ?? item)) return "missing";
  return time === undefined ? typeof item : "date";
}

function readNumbers(
  list: readonly unknown[],
  first: number,
  count: number,
  kind: string,
  values: Float64Array,
): boolean {
  const [numbers, dates] = [kind === "number", kind === "date"];
  for (let i = 0; i < count; i++) {
    const item = list[first + i];
    const number = dates ? timeOf(item) : numbers && typeof item === "number" ? item : undefined;
    if (number !== undefined) values[i] = number;
    else if (typeof item === "boolean" && kind === "boolean") values[i] = +item;
    else if (kindOf(item) === "missing") values[i] = NaN;
    else return false;
  }
  return true;
}

function numberItems(items: Items, length: number, kind: string): NumberKeys {
  const read: NumberKeys["read"] = ({ block: { values }, gaps }, start, count) => {
    const [list, first] = items(start, count);
    if (kind !== "bigint") return readNumbers(list, first, count, kind, values);
    const integers = new BigInt64Array(values.buffer, values.byteOffset, count);
    for (let i = 0; i < count; i++) {
      const item = list[first + i];
      if (typeof item === "bigint" && BigInt.asIntN(64, item) === item) integers[i] = item;
      else if (kindOf(item) === "missing") gaps.places[gaps.length++] = i;
      else return false;
    }
    return true;
  };
  return { length, type: kind === "bigint" ? "bigint64" : "float64", read };
}

// UTF-8 for each code unit alone. Unlike the real thing it keeps lone surrogates apart, and its
// bytes sort as the code units do. `ends` counts code units before, and bytes after.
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

// Joining a block's strings and encoding them in one call is faster than a `Map` or an object: on
// strings that were just parsed, several times.
function stringItems(items: Items, length: number): ByteKeys {
  const encoder = typeof TextEncoder === "function" ? new TextEncoder() : undefined;
  const read: ByteKeys["read"] = (text, ends, gaps, start, most) => {
    const [list, first] = items(start, most);
    const room = Math.floor(text.length / 3);
    let [joined, count] = ["", 0];
    for (; count < most; count++) {
      const item = list[first + count];
      if (typeof item === "string") {
        if (joined.length + item.length > room) break;
        joined += item;
      } else if (kindOf(item) === "missing") gaps.places[gaps.length++] = count;
      else return -1;
      ends[count] = joined.length;
    }
    const isAscii = encoder?.encodeInto(joined, text.subarray(0, joined.length)).read === joined.length;
    if (!isAscii) encodeUnits(joined, text, ends, count);
    return count;
  };
  return { length, read };
}

const LABELS: Record<string, ((key: number | bigint) => Key) | undefined> = {
  number: (key) => key,
  bigint: (key) => key,
  boolean: (key) => key === 1,
  date: (key) => new Date(key as number),
};

/** Encodes JavaScript values that are all of one kind, or missing; `undefined` for any others. */
export function encodeItems(
  view: Pick<View, "length" | "get">,
  flat: readonly unknown[] | undefined,
  wanted: Wanted,
): Encoding | undefined {
  let kind = "missing";
  for (let i = 0; i < view.length && kind === "missing"; i++) kind = kindOf(view.get(i));
  // Long strings are read a few at a time, and what is left of their block is not fetched again.
  let [held, heldFrom]: [unknown[], number] = [[], 0];
  const items: Items = (start, count) => {
    if (flat) return [flat, start];
    if (start < heldFrom || start + count > heldFrom + held.length)
      [held, heldFrom] = [listFrom(count, (i) => view.get(start + i)), start];
    return [held, start - heldFrom];
  };
  if (kind === "string") {
    const numbered = numberText(stringItems(items, view.length), wanted);
    if (!numbered) return undefined;
    const { codes, map, count, hasMissing, firsts, byRank } = numbered;
    const labels = listFrom(count, (code) => view.get(firsts[byRank ? byRank[code] : code]) as string);
    return { codes, map, count, hasMissing, labels: () => labels.slice() };
  }
  const toLabel = LABELS[kind];
  const numbered = toLabel && numberKeys(numberItems(items, view.length, kind), wanted);
  return (
    numbered && {
      ...numbered,
      labels: () => listFrom(numbered.count, (code) => toLabel(numbered.distinct[code])),
    }
  );
}
