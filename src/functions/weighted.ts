import { Argsort } from "./argsort.js";
import type { Partitioned, Whole } from "./declaration.js";
import { EMPTY, type RawResult } from "./result.js";

// Order statistics with weights. A value of weight 0 is left out, even a NaN.

/** One group's values of positive weight, ascending. */
export interface Ranked {
  readonly groups: Partitioned;
  /** Each value's index in the partition. */
  readonly indices: Int32Array;
  /** Cumulative weights: the total before each value, and last the grand total. */
  readonly before: Float64Array;
  readonly count: number;
  /** The share of a weight that its own type may have rounded away. */
  readonly rounding: number;
}

/** Writes a group's result for each index of the leading axis, `step` apart from `at`. */
export type FromRanked = (ranked: Ranked, raw: RawResult, at: number, step: number) => void;

/**
 * Two sums of weights count as equal if they differ by less than this share of the total, which allows for rounded
 * weights.
 */
const ROUNDING = 2 ** -50;

/** The share of a cell's weights that a narrow float type may have rounded away. Whole weights are exact. */
export function roundingIn({ starts, second: { weights }, weightType }: Partitioned, cell: number): number {
  const share =
    weightType?.isHalf || weightType?.type === "float16"
      ? 2 ** -11
      : weightType?.type === "float32"
        ? 2 ** -24
        : 0;
  for (let at = starts[cell]; share > 0 && at < starts[cell + 1]; at++) if (weights[at] % 1 > 0) return share;
  return 0;
}

/**
 * How near a cumulative weight must come to a quantile's goal to meet it. In a long group the rounding of narrow weights
 * adds up to whole weights, so it counts only up to a small part of the `weight` that reaches the goal.
 */
export const slackFor = (total: number, rounding: number, weight: number): number =>
  Math.max(ROUNDING * total, Math.min(rounding * total, weight / 64));

// Drops the indices of weight 0, and returns the count that is left. The running sum is compensated, and so rounded
// only once.
function cumulate(weights: Float64Array, indices: Int32Array, length: number, before: Float64Array): number {
  let count = 0;
  for (let i = 0, sum = 0, lost = 0; i < length; i++) {
    const weight = weights[indices[i]];
    if (weight === 0) continue;
    const next = sum + weight;
    const taken = next - sum;
    lost += sum - (next - taken) + (weight - taken);
    sum = next;
    indices[count++] = indices[i];
    before[count] = sum + lost;
  }
  return count;
}

/** A function of weighted values that has `leadingLength` results per group. */
export function byWeight(
  name: string,
  type: "value" | "float",
  leadingLength: number,
  fromRanked: FromRanked,
): Whole {
  const compute: Whole["compute"] = (groups, { skipNaN, minCount }) => {
    const {
      cells,
      starts,
      values,
      rest,
      second: { weights },
    } = groups;
    const argsort = new Argsort(groups, values, rest);
    const { indices } = argsort;
    const before = new Float64Array(groups.longest() + 1);
    const empty = new Uint8Array(leadingLength * cells);
    const raw = {
      values: new Float64Array(leadingLength * cells).fill(NaN),
      rest: rest && type === "value" ? new Float64Array(cells) : undefined,
      empty,
    };
    for (let cell = 0; cell < cells; cell++) {
      const numbers = argsort.sort(starts[cell], starts[cell + 1]);
      let missing = 0;
      for (
        let at = starts[cell];
        !skipNaN && numbers < starts[cell + 1] - starts[cell] && at < starts[cell + 1];
        at++
      )
        if (Number.isNaN(values[at])) missing += weights[at];
      const count = cumulate(weights, indices, numbers, before);
      if (before[count] + missing < (minCount || Number.MIN_VALUE))
        for (let leadingIndex = 0; leadingIndex < leadingLength; leadingIndex++)
          empty[leadingIndex * cells + cell] = EMPTY;
      else if (missing === 0 && before[count] < Infinity)
        fromRanked({ groups, indices, before, count, rounding: roundingIn(groups, cell) }, raw, cell, cells);
    }
    return raw;
  };
  return { kind: "whole", needs: "input order", name, fill: NaN, type, compute };
}

/** The value with the most weight. The smallest wins a tie. */
export const heaviest: FromRanked = (
  {
    groups: {
      values,
      rest,
      second: { weights },
    },
    indices,
    before,
    count,
    rounding,
  },
  raw,
  at,
) => {
  let most = -Infinity;
  for (let start = 0, end = 1; start < count; start = end++) {
    const first = indices[start];
    while (end < count && values[indices[end]] === values[first] && rest?.[indices[end]] === rest?.[first])
      end++;
    const weight = before[end] - before[start];
    if (weight <= most + slackFor(before[count], (2 * rounding * weight) / before[count], weights[first]))
      continue;
    most = weight;
    raw.values[at] = values[first] + 0;
    if (rest && raw.rest) raw.rest[at] = rest[first];
  }
};
