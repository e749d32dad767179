import { MAX_CELLS } from "../input/limits.js";
import { readWholeNumbers } from "../input/numbers.js";
import { oneDimensional } from "../input/read.js";
import type { Numbers } from "../types/inputs.js";

// Replaces each label in place by its rank among the kept groups. Group 0 is always kept.
function closeUp(labels: Int32Array, keep: ArrayLike<number>): Int32Array {
  const ranks = new Int32Array(keep.length);
  for (let group = 1, rank = 0; group < keep.length; group++) if (keep[group] !== 0) ranks[group] = ++rank;
  for (let i = 0; i < labels.length; i++) labels[i] = ranks[labels[i]];
  return labels;
}

/**
 * Closes the gaps in the labels, keeping their order. 0 stays 0.
 *
 * @example
 * relabelGroupsUnique([0, 5, 2, 5]); // Int32Array [0, 2, 1, 2]
 */
export function relabelGroupsUnique(groupIdx: Numbers): Int32Array {
  const labels = readWholeNumbers(
    oneDimensional(groupIdx, "groupIdx"),
    0,
    MAX_CELLS,
    "the limit; for sparse ids use factorize",
  );
  const occurs = new Uint8Array(labels.reduce((a, b) => Math.max(a, b), 0) + 1);
  for (const label of labels) occurs[label] = 1;
  return closeUp(labels, occurs);
}

/**
 * Gives label 0 to each group whose `keep` is 0 or `false`, and closes the gaps among the other labels.
 *
 * @example
 * relabelGroupsMasked([0, 1, 2, 3], [false, true, false, true]); // Int32Array [0, 1, 0, 2]
 */
export function relabelGroupsMasked(groupIdx: Numbers, keep: Numbers): Int32Array {
  const mask = oneDimensional(keep, "keep");
  const kept = readWholeNumbers(mask, 0, 2 ** 31, "the limit");
  return closeUp(
    readWholeNumbers(oneDimensional(groupIdx, "groupIdx"), 0, mask.length, "the length of keep"),
    kept,
  );
}
