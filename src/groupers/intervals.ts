import { forEachStretch } from "../input/stretches.js";
import type { View } from "../input/view.js";

/** Intervals in ascending order that do not overlap. */
export interface Intervals {
  readonly lows: Float64Array;
  readonly highs: Float64Array;
  readonly closed: "left" | "right";
  /** The outermost open edge is closed too. */
  readonly includeOuter: boolean;
}

export function betweenEdges(edges: Float64Array): Pick<Intervals, "lows" | "highs"> {
  return { lows: edges.subarray(0, -1), highs: edges.subarray(1) };
}

// `rest` is what a 64-bit integer has beyond `x`: with one, it is never on an edge.
function search({ lows, highs, closed, includeOuter }: Intervals, x: number, rest: number): number {
  const last = lows.length - 1;
  if (includeOuter && rest === 0) {
    if (closed === "left" && x === highs[last]) return last;
    if (closed === "right" && x === lows[0]) return 0;
  }
  const upward = rest === 0 ? closed === "left" : rest > 0;
  let after = 0;
  for (let end = lows.length; after < end; ) {
    const middle = (after + end) >> 1;
    if (x > lows[middle] || (upward && x === lows[middle])) after = middle + 1;
    else end = middle;
  }
  const found = after - 1;
  return found >= 0 && (x < highs[found] || (!upward && x === highs[found])) ? found : -1;
}

/** The interval that each element lies in, or −1. */
export function assign(view: View, intervals: Intervals): Int32Array {
  const codes = new Int32Array(view.length);
  forEachStretch(view, (numbers, start, rest) => assignStretch(intervals, numbers, rest, codes, start));
  return codes;
}

// Arithmetic guesses the interval, and the edges have the last word.
function assignStretch(
  intervals: Intervals,
  numbers: Float64Array,
  rest: Float64Array,
  codes: Int32Array,
  start: number,
): void {
  const { lows, highs } = intervals;
  const count = lows.length;
  const origin = lows[0];
  const scale = count / (highs[count - 1] - origin);
  for (let i = 0; i < numbers.length; i++) {
    const x = numbers[i];
    const guess = ((x - origin) * scale) | 0;
    const inside = guess >= 0 && guess < count && x > lows[guess] && x < highs[guess];
    codes[start + i] = inside ? guess : search(intervals, x, rest[i]);
  }
}
