import type { Kernel } from "../block.js";

// Double-double arithmetic: a number is the sum of two doubles (Knuth's two-sum, Dekker's product). With 106 bits, sums
// and in-range products of 64-bit integers are exact, and sums of floats are compensated. A cell is [nearest double,
// count or position, rest].

const SPLITTER = 2 ** 27 + 1;

function sumError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function put(state: Float64Array, at: number, value: number, error: number): void {
  const nearest = value + error;
  // Beside an infinity the error term is NaN, and must not reach the result.
  const finite = Number.isFinite(nearest);
  state[at] = finite ? nearest : value;
  state[at + 2] = finite ? sumError(value, error, nearest) : 0;
}

// As `addWide`, but carries the rest into the sum only past 2^51, before the rest could stop being an exact integer.
// `carryRests` carries what is left at the end.
function addLazily(state: Float64Array, at: number, value: number, rest: number): void {
  const sum = state[at] + value;
  const error = state[at + 2] + (sumError(state[at], value, sum) + rest);
  state[at] = sum;
  state[at + 2] = error;
  if (Math.abs(error) > 2 ** 51 && Number.isFinite(sum + error)) put(state, at, sum, error);
}

/** A sum of floats need not be exact, so the rounding errors are only added up. */
export const compensatedSum: Kernel = ({ codes, values }, state, count) => {
  for (let i = 0; i < count; i++) {
    const at = 3 * codes[i];
    const sum = state[at] + values[i];
    state[at + 2] += sumError(state[at], values[i], sum);
    state[at + 1]++;
    state[at] = sum;
  }
};

export function carryRests(state: Float64Array, cells: number): void {
  for (let at = 0; at < 3 * cells; at += 3) put(state, at, state[at], state[at + 2]);
}

export const wideCumsum: Kernel = ({ codes, values, rest }, state, count) => {
  for (let i = 0; i < count; i++) {
    const at = 3 * codes[i];
    addLazily(state, at, values[i], rest[i]);
    values[i] = Number.isNaN(state[at + 2]) ? state[at] : state[at] + state[at + 2];
    rest[i] = state[at + 2] - (values[i] - state[at]);
  }
};

export function addWide(state: Float64Array, at: number, value: number, rest: number): void {
  const sum = state[at] + value;
  put(state, at, sum, sumError(state[at], value, sum) + (state[at + 2] + rest));
}

function crossError(a: number, aRest: number, b: number, bRest: number): number {
  const error = productError(a, b, a * b) + (a * bRest + aRest * b);
  return Number.isFinite(error) ? error : 0;
}

export function multiplyWide(state: Float64Array, at: number, value: number, rest: number): void {
  const held = state[at];
  // A product that overflowed is an infinity with a rest of 1. The true product is finite, so a zero still gives zero.
  const finite = (Number.isFinite(held) || state[at + 2] !== 0) && (Number.isFinite(value) || rest !== 0);
  if (finite && (held === 0 || value === 0)) put(state, at, 0, 0);
  else put(state, at, held * value, crossError(held, state[at + 2], value, rest));
  if (finite && !Number.isFinite(state[at])) state[at + 2] = 1;
}

/** Adds each value times a factor: 1, the value's weight, or the value itself. */
export function wideSum(factor: "one" | "weight" | "value"): Kernel {
  return ({ codes, values, second, rest }, state, count) => {
    for (let i = 0; i < count; i++) {
      const weight = factor === "weight" ? second[i] : 1;
      if (weight === 0) continue;
      const by = factor === "value" ? values[i] : weight;
      const error =
        factor === "one" ? rest[i] : crossError(values[i], rest[i], by, factor === "value" ? rest[i] : 0);
      addLazily(state, 3 * codes[i], values[i] * by, error);
      state[3 * codes[i] + 1] += weight;
    }
  };
}

/**
 * A kernel that makes a cell of each element and merges that cell in. The middle slot is the element's position, or a
 * count of 1. As a `scan`, the kernel writes the running result back.
 */
export function byMerging(
  merge: (into: Float64Array, at: number, from: Float64Array, fromAt: number) => void,
  middle: "position" | "count",
  scan = false,
  skipNaN = false,
): Kernel {
  const one = new Float64Array(3);
  return ({ codes, values, rest }, state, count, start) => {
    for (let i = 0; i < count; i++) {
      const at = 3 * codes[i];
      one[0] = values[i];
      one[1] = middle === "count" ? 1 : start + i;
      one[2] = rest[i];
      if (!(skipNaN && Number.isNaN(one[0]))) merge(state, at, one, 0);
      if (!scan) continue;
      values[i] = state[at];
      rest[i] = state[at + 2];
    }
  };
}
