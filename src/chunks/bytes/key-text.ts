import type { Key } from "../../types/inputs.js";

// JSON has no bigint, date or infinity, so a stored key is a letter for its kind and then its text.

export function keyToText(key: Key): string {
  if (typeof key === "object") return `d${key.getTime()}`;
  return (typeof key === "bigint" ? "i" : (typeof key)[0]) + key;
}

const READERS: Partial<Record<string, (text: string) => Key | undefined>> = {
  n: (text) => (text === "NaN" ? undefined : Number(text)),
  b: (text) => text === "true",
  d: (text) => (text === "NaN" ? undefined : new Date(Number(text))),
  i: (text) => (/^-?\d+$/.test(text) ? BigInt(text) : undefined),
};

/** The key that a text stands for; `undefined` unless `keyToText` would write exactly this text. */
export function keyFromText(stored: string): Key | undefined {
  if (stored[0] === "s") return stored.slice(1);
  const key = READERS[stored[0]]?.(stored.slice(1));
  return key !== undefined && keyToText(key) === stored ? key : undefined;
}
