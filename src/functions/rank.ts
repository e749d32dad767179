import { boolean, oneOf } from "../input/rules.js";
import { Argsort } from "./argsort.js";
import { declare, option } from "./declaration.js";
import { ordered } from "./order.js";
import { reversible } from "./sorted.js";

const TIES = ["average", "min", "max", "dense", "ordinal"] as const;

// The rank of equal values that take the places from `lowest` to `highest`.
function rankAmong(ties: (typeof TIES)[number], lowest: number, highest: number): number {
  if (ties === "average") return (lowest + highest) / 2;
  return ties === "max" ? highest : lowest;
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
  comparesExactly: true,
  options: {
    /** `rank`: what equal values get. Default: `"average"`, the mean of their ranks. */
    ties: option<(typeof TIES)[number]>(oneOf(TIES), "average"),
    /** `rank`: divides each rank by the group's count, or for dense ranks by the highest. */
    percent: option<boolean>(boolean, false),
    ...reversible,
    ...ordered,
  },
  compute(groups, { options: { ties, reverse, percent } }) {
    const { cells, starts, values, rest, spare } = groups;
    const argsort = new Argsort(groups, values, rest, reverse ? -1 : 1);
    const { indices } = argsort;
    for (let cell = 0; cell < cells; cell++) {
      const count = argsort.sort(starts[cell], starts[cell + 1]);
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
        const place = ties === "dense" ? dense : rankAmong(ties, start + 1, end);
        for (let i = start; i < end; i++) spare[indices[i]] = place;
      }
      const highest = ties === "dense" ? spare[indices[count - 1]] : count;
      for (let i = 0; percent && i < count; i++) spare[indices[i]] /= highest;
    }
    return { values: spare };
  },
});
