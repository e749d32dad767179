import { MAX_ELEMENTS } from "../input/limits.js";
import { forEachNumberBlock, readWholeNumbers } from "../input/numbers.js";
import { oneDimensional } from "../input/read.js";
import type { View } from "../input/view.js";
import type { Numbers } from "../types/inputs.js";

/** Calls `visit` at the start of each run of equal values. NaN equals nothing, as in numpy. */
function forEachRun(view: View, visit: (position: number, value: number) => void): void {
  let value = NaN;
  let valueRest = 0;
  forEachNumberBlock(view, (numbers, start, rest) => {
    for (let i = 0; i < numbers.length; i++) {
      if (numbers[i] === value && rest[i] === valueRest) continue;
      value = numbers[i];
      valueRest = rest[i];
      visit(start + i, value);
    }
  });
}

/**
 * The number of runs of equal labels.
 *
 * @example
 * stepCount([4, 4, 0, 4]); // 3
 */
export function stepCount(groupIdx: Numbers): number {
  let runs = 0;
  forEachRun(oneDimensional(groupIdx, "groupIdx"), () => runs++);
  return runs;
}

/**
 * The edges of the runs of equal labels, from 0 to the length.
 *
 * @example
 * stepIndices([4, 4, 0, 4]); // Int32Array [0, 2, 3, 4]
 */
export function stepIndices(groupIdx: Numbers): Int32Array {
  const view = oneDimensional(groupIdx, "groupIdx");
  const edges = new Int32Array(stepCount(groupIdx) + 1).fill(view.length);
  let run = 0;
  forEachRun(view, (position) => {
    edges[run++] = position;
  });
  return edges;
}

/**
 * Numbers the runs of equal non-zero values from 1. Zeros stay 0.
 *
 * @example
 * labelContiguous([0, 3, 3, 0, 5, 1]); // Int32Array [0, 1, 1, 0, 2, 3]
 */
export function labelContiguous(x: Numbers): Int32Array {
  const view = oneDimensional(x, "x");
  const labels = new Int32Array(view.length);
  let runs = 0;
  let label = 0;
  let from = 0;
  forEachRun(view, (position, value) => {
    while (from < position) labels[from++] = label;
    label = value === 0 ? 0 : ++runs;
  });
  return labels.fill(label, from);
}

/**
 * Counts from 0 up to each of the counts in turn.
 *
 * @example
 * multiArange([2, 0, 3]); // Int32Array [0, 1, 0, 1, 2]
 */
export function multiArange(counts: Numbers): Int32Array {
  const lengths = readWholeNumbers(oneDimensional(counts, "counts"), 0, MAX_ELEMENTS + 1, "the limit");
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (total > MAX_ELEMENTS) {
    throw new RangeError(`counts add up to ${total}, past the limit of 2^31 - 1 elements in an array`);
  }
  const ranges = new Int32Array(total);
  let at = 0;
  for (const length of lengths) for (let i = 0; i < length; i++) ranges[at++] = i;
  return ranges;
}
