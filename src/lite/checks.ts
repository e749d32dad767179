/** The limit on the length of a plain result. */
export const MOST_ITEMS = 2 ** 24;

/** A value for an error message. In a text, a character that takes no room is spelt out. */
export function shown(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value).replace(/\p{Cf}/gu, (one) => `\\u{${one.codePointAt(0)?.toString(16)}}`);
  if (typeof value === "bigint") return `${value}n`;
  return Object(value) === value ? Object.prototype.toString.call(value) : String(value);
}

/** Throws for an argument that this entry point does not take. A value of the right type gives a `RangeError`. */
export function refuse(name: string, value: unknown, needs: string, isRightType = false): never {
  throw new (isRightType ? RangeError : TypeError)(
    `${name} must be ${needs}; got ${shown(value)}. This is lite, a subset of "ndarray-groupies"`,
  );
}

/** Whether a value is an object of no class, so that no getter of a class can hold an option. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  const prototype = typeof value === "object" && value !== null && Object.getPrototypeOf(value);
  return prototype === null || (prototype && Object.getPrototypeOf(prototype) === null);
}

/** Whether a value is a `Date`, from any realm. */
export const isDate = (value: unknown): value is Date =>
  typeof value === "object" &&
  (value instanceof Date || Object.prototype.toString.call(value) === "[object Date]");

/** An object that has no options but the `known` ones. An option that is `undefined` is absent. */
export function readOptions(name: string, given: unknown, known: readonly string[]): Record<string, unknown> {
  if (!isRecord(given)) refuse(name, given, "a plain object");
  for (const option in given)
    if (given[option] !== undefined && !known.includes(option))
      refuse(`the name of an option in ${name}`, option, `one of ${known.join(", ")}`);
  return given;
}

export function readFlag(name: string, given: unknown, fallback: boolean): boolean {
  if (given === undefined) return fallback;
  return typeof given === "boolean" ? given : refuse(name, given, "true or false");
}

/** A number from 0 to `most`. */
export function readNumber(name: string, given: unknown, most: number, isWhole = false): number {
  const isNumber = typeof given === "number";
  if (isNumber && given >= 0 && given <= most && !(isWhole && given % 1 > 0)) return given;
  const limit = most < Number.MAX_VALUE ? ` to ${most}` : "";
  return refuse(name, given, `a ${isWhole ? "whole" : "finite"} number from 0${limit}`, isNumber);
}

/** The value at a position of the column `name`. A boolean is 0 or 1, and a missing value NaN. */
export function toNumber(item: unknown, name: string, position: number): number {
  if (typeof item === "number") return item;
  if (typeof item === "boolean") return +item;
  if (item === null || item === undefined) return NaN;
  return refuse(`${name} at position ${position}`, item, "a number, a boolean or missing");
}
