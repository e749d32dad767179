import type { Key } from "../types/inputs.js";

// JSON has no bigint, date or infinity, so a stored key is a letter for its kind and then its text.

export function keyToText(key: Key): string {
  if (typeof key === "object") return `d${key.getTime()}`;
  return (typeof key === "bigint" ? "i" : (typeof key)[0]) + key;
}

/** The key that a text stands for; `undefined` unless `keyToText` would write just that. */
export function keyFromText(stored: string): Key | undefined {
  const text = stored.slice(1);
  const readers: Record<string, (() => Key | undefined) | undefined> = {
    s: () => text,
    n: () => Number(text),
    b: () => text === "true",
    d: () => new Date(Number(text)),
    i: () => (/^-?\d+$/.test(text) ? BigInt(text) : undefined),
  };
  const key = readers[stored[0]]?.();
  return key !== undefined && keyToText(key) === stored ? key : undefined;
}
