import { combine } from "../engines/js/codes.js";
import { checkCells, checkLabelLimit } from "../input/limits.js";

/** A factor's codes, flat, and its labels. */
export interface Dimension {
  readonly codes: Int32Array;
  readonly labels: readonly unknown[];
}

/** One code per element for every combination of labels, in row-major order. It reuses the first codes. */
export function allCombinations([first, ...others]: readonly Dimension[]): Int32Array {
  const shape = [first, ...others].map(({ labels }) => labels.length);
  checkCells(shape, "every combination of keys", "pass observed: true to keep only those that occur");
  const joined = first.codes;
  for (const { codes, labels } of others)
    combine({ codes: joined, labels: codes }, joined.length, labels.length);
  return joined;
}

// A stable counting sort of rows by one dimension, leaving out those in no group.
function sortBy(rows: Int32Array, { codes, labels }: Dimension): Int32Array {
  const starts = new Int32Array(labels.length + 1);
  for (let i = 0; i < rows.length; i++) if (codes[rows[i]] >= 0) starts[codes[rows[i]] + 1]++;
  for (let code = 0; code < labels.length; code++) starts[code + 1] += starts[code];
  const sorted = new Int32Array(starts[labels.length]);
  for (let i = 0; i < rows.length; i++) if (codes[rows[i]] >= 0) sorted[starts[codes[rows[i]]]++] = rows[i];
  return sorted;
}

/**
 * Codes for the combinations that occur, in the order that `allCombinations` has them, and each
 * dimension's label for each. Sorting the rows takes memory for them alone, however many labels there are.
 */
export function observedCombinations(dimensions: readonly Dimension[]): {
  codes: Int32Array;
  labels: unknown[][];
} {
  const { length } = dimensions[0].codes;
  let rows: Int32Array = new Int32Array(length);
  for (let i = 0; i < length; i++) rows[i] = i;
  for (let d = dimensions.length - 1; d >= 0; d--) rows = sortBy(rows, dimensions[d]);

  const begins = new Uint8Array(rows.length).fill(1, 0, 1);
  for (const { codes } of dimensions) {
    for (let i = 1; i < rows.length; i++) if (codes[rows[i]] !== codes[rows[i - 1]]) begins[i] = 1;
  }
  const codes = new Int32Array(length).fill(-1);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    // The front of `rows` collects one row of each combination.
    if (begins[i]) rows[count++] = row;
    codes[row] = count - 1;
  }
  checkLabelLimit(count, `keys has ${count} combinations`, "group by fewer keys");
  const examples = rows.subarray(0, count);
  return {
    codes,
    labels: dimensions.map((one) => Array.from(examples, (row) => one.labels[one.codes[row]])),
  };
}
