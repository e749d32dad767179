import { oneOf } from "../input/rules.js";
import { wordsOf } from "../input/typed.js";
import { declare, type Groups, option } from "./declaration.js";
import { reversible } from "./sorted.js";

const TIES = ["average", "min", "max", "dense", "ordinal"] as const;

/**
 * Lists the indices of a cell's numbers in `indices`, ascending by `sign` × value and then by index.
 * Returns how many there are. Each index rides in the low bits of a copy of its value, so that a plain
 * sort does nearly all. Values that differ only in those bits are put right afterwards.
 */
function argsort(
  groups: Groups,
  words: Int32Array,
  from: number,
  to: number,
  sign: number,
  indices: Int32Array,
): number {
  const { values, rest, spare, spareAt, sorter } = groups;
  const mask = 2 ** (32 - Math.clz32(to - from)) - 1;
  let end = from;
  for (let at = from; at < to; at++) {
    if (Number.isNaN(values[at])) continue;
    spare[end] =
      Math.abs(values[at]) < Infinity
        ? sign * values[at] + 0
        : sign * Math.sign(values[at]) * Number.MAX_VALUE;
    // Among negative numbers, larger bits come first.
    words[2 * end] = (words[2 * end] & ~mask) | (((at - from) ^ (words[2 * end + 1] >> 31)) & mask);
    end++;
  }
  sorter.select(spareAt + from, spareAt + end, spareAt + from, spareAt + end - 1);
  for (let at = from; at < end; at++)
    indices[at - from] = from + ((words[2 * at] ^ (words[2 * at + 1] >> 31)) & mask);

  const compare = (a: number, b: number): number =>
    sign * (values[a] - values[b] || (rest ? rest[a] - rest[b] : 0)) || a - b;
  for (let start = from, next = from + 1; start < end; start = next++) {
    let sorted = true;
    for (
      ;
      next < end &&
      words[2 * next + 1] === words[2 * start + 1] &&
      ((words[2 * next] ^ words[2 * start]) & ~mask) === 0;
      next++
    )
      sorted &&= compare(indices[next - from - 1], indices[next - from]) < 0;
    if (!sorted) indices.subarray(start - from, next - from).sort(compare);
  }
  return end - from;
}

export const rank = declare({
  kind: "whole",
  needs: "input order",
  inPlace: true,
  name: "rank",
  fill: NaN,
  type: "float64",
  noNanForm: true,
  takes: ["strings"],
  tellsApart: true,
  options: {
    /** `rank`: what equal values get. Default: `"average"`, the mean of their ranks. */
    ties: option<(typeof TIES)[number]>(oneOf(TIES), "average"),
    ...reversible,
  },
  compute(groups, { options: { ties, reverse } }) {
    const { cells, starts, values, rest, spare } = groups;
    const words = wordsOf(spare);
    const indices = new Int32Array(groups.longest());
    for (let cell = 0; cell < cells; cell++) {
      const count = argsort(groups, words, starts[cell], starts[cell + 1], reverse ? -1 : 1, indices);
      if (count < starts[cell + 1] - starts[cell]) spare.fill(NaN, starts[cell], starts[cell + 1]);
      for (let start = 0, end = 1, dense = 1; start < count; start = end++, dense++) {
        const first = indices[start];
        while (
          ties !== "ordinal" &&
          end < count &&
          values[indices[end]] === values[first] &&
          rest?.[indices[end]] === rest?.[first]
        )
          end++;
        const place =
          ties === "average"
            ? (start + 1 + end) / 2
            : ties === "dense"
              ? dense
              : ties === "max"
                ? end
                : start + 1;
        for (let i = start; i < end; i++) spare[indices[i]] = place;
      }
    }
    return { values: spare };
  },
});
