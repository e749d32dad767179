import { listFrom } from "../input/allocation.js";
import type { ArrowColumn } from "../input/arrow/column.js";
import { exactText } from "../input/arrow/exact.js";
import { type ArrowType, arrowTypeName, isWholeDecimal } from "../input/arrow/type.js";
import type { TypedArray } from "../input/dtypes.js";
import { toView } from "../input/read.js";
import type { Key } from "../types/inputs.js";
import type { Distinct } from "./codes.js";

export type KeyLabelling = Pick<Distinct, "labels" | "numbers" | "roundedKeys">;

/** What the bits of some keys stand for. Keys are equal by their bits only within one kind. */
export interface Kind {
  readonly name: string;
  /** Labels keys that lie side by side in `words`. `isFloat` says that the keys are doubles, not integers. */
  label(words: Int32Array, isFloat: boolean): KeyLabelling;
}

/** The error for two keys that no number tells apart. */
export function sharedLabel(name: string, first: string, second: string): RangeError {
  return new RangeError(
    `${name} holds ${first} and ${second}, which differ but would both be labelled ${Number(first)}; ` +
      "group times with resample, or pass the stored integers as an Arrow Int64 or string column",
  );
}

// Doubles that are held as integers are all int32.
function numbersOf(halves: Int32Array, isFloat: boolean): Float64Array | Int32Array {
  if (isFloat) return new Float64Array(halves.buffer);
  const integers = new Int32Array(halves.length / 2);
  for (let i = 0; i < integers.length; i++) integers[i] = halves[2 * i];
  return integers;
}

function labelledAs(name: string, toLabel?: (number: number) => Key): Kind {
  return {
    name,
    label(halves, isFloat) {
      const numbers = numbersOf(halves, isFloat);
      if (toLabel) return { labels: () => listFrom(numbers.length, (i) => toLabel(numbers[i])) };
      return { labels: () => listFrom(numbers.length, (i) => numbers[i]), numbers: () => numbers };
    },
  };
}

export const NUMBERS = labelledAs("number");
export const BOOLEANS = labelledAs("boolean", Boolean);
export const DATES = labelledAs("date", (time) => new Date(time));

/** 64-bit integers. Integers from Arrow are labelled by numbers, unless any is too large for a number. */
export function bigints(signed: boolean, isArrow = false): Kind {
  return {
    name: `${isArrow ? "Arrow " : ""}${signed ? "int64" : "uint64"}`,
    label({ buffer }) {
      const integers = signed ? new BigInt64Array(buffer) : new BigUint64Array(buffer);
      const labels = (): Key[] => {
        const keys = listFrom(integers.length, (i) => integers[i]);
        return !isArrow || keys.some((key) => key > 2 ** 53 || key < -(2 ** 53)) ? keys : keys.map(Number);
      };
      return { labels, numbers: () => integers };
    },
  };
}

function columnOf(type: ArrowType, values: TypedArray, length: number): ArrowColumn {
  return { type, data: [{ length, nullCount: 0, values }], length, get: () => undefined };
}

function checkApart(numbers: Float64Array, exact: (index: number) => string, name: string): void {
  const shared = numbers
    .slice()
    .sort()
    .find((number, i, sorted) => number === sorted[i + 1]);
  if (shared === undefined) return;
  const first = numbers.indexOf(shared);
  throw sharedLabel(name, exact(first), exact(numbers.indexOf(shared, first + 1)));
}

/**
 * Arrow times and decimals of `width` words. Keys are compared exactly, and labelled by the nearest numbers. Whole
 * decimals are labelled by bigints if a number would round any of them.
 */
export function scaled(type: ArrowType, width: number, name: string): Kind {
  const label: Kind["label"] = (words) => {
    const column = columnOf(type, words, words.length / width);
    const view = toView(column, name);
    const numbers = new Float64Array(column.length);
    const exact = exactText(column);
    view.read(numbers, 0, numbers.length);
    const isLarge = (number: number): boolean => Math.abs(number) >= 2 ** 53;
    if (
      isWholeDecimal(type) &&
      numbers.some((number, i) => isLarge(number) && BigInt(number) !== BigInt(exact(i)))
    )
      return { labels: () => listFrom(numbers.length, (i) => BigInt(exact(i))) };
    const losesDigits = view.store.losesDigits?.();
    if (losesDigits || numbers.some(isLarge)) checkApart(numbers, exact, name);
    const roundedKeys = (): Map<unknown, string> => {
      const rounded = new Map<unknown, string>();
      numbers.forEach((number, i) => {
        if (!losesDigits && Number.isSafeInteger(number)) return;
        const text = exact(i);
        const isOwn = text === `${number}` || text.replace(/^[-0.]*|\./g, "").length <= 15;
        if (!isOwn && !(Number.isInteger(number) && text === `${BigInt(number)}`)) rounded.set(number, text);
      });
      return rounded;
    };
    return { labels: () => listFrom(numbers.length, (i) => numbers[i]), roundedKeys };
  };
  return { name: [arrowTypeName(type), width, type.unit, type.scale].join(), label };
}
