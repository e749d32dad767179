import { boolean } from "../input/rules.js";
import { declare, option, type Partitioned, type Shared, type Whole } from "./declaration.js";
import { ordered } from "./order.js";
import { EMPTY, type RawResult } from "./result.js";
import { weighted } from "./sums.js";
import { byWeight, heaviest } from "./weighted.js";

/** Where the run of equal values that begins at `start` ends. */
function endOfRun({ values, rest }: Partitioned, start: number, end: number): number {
  let next = start + 1;
  if (rest) while (next < end && values[next] === values[start] && rest[next] === rest[start]) next++;
  else for (const value = values[start]; next < end && values[next] === value; ) next++;
  return next;
}

export const mode = declare({
  name: "mode",
  ofTally: "commonest",
  takes: ["strings"],
  takesKeys: true,
  comparesExactly: true,
  kind: "whole",
  needs: "sorted",
  fill: NaN,
  type: "value",
  picks: true,
  options: weighted,
  variant: (task) => (task.options.weights ? byWeight("mode", "value", 1, heaviest) : undefined),
  compute(groups, { skipNaN }) {
    const { cells, starts, ends } = groups;
    const values = new Float64Array(cells);
    const rest = groups.rest && new Float64Array(cells);
    const empty = new Uint8Array(cells);
    for (let cell = 0; cell < cells; cell++) {
      if (!skipNaN && ends[cell] < starts[cell + 1]) {
        values[cell] = NaN;
        continue;
      }
      let longest = 0;
      for (let at = starts[cell], next = at; at < ends[cell]; at = next) {
        next = endOfRun(groups, at, ends[cell]);
        if (next - at <= longest) continue;
        longest = next - at;
        values[cell] = groups.values[at] + 0;
        if (rest && groups.rest) rest[cell] = groups.rest[at];
      }
      if (longest === 0) empty[cell] = EMPTY;
    }
    return { values, rest, empty };
  },
});

export const nunique = declare({
  name: "nunique",
  ofTally: "distinct",
  takes: ["strings"],
  takesKeys: true,
  comparesExactly: true,
  kind: "whole",
  needs: "sorted",
  fill: 0,
  type: "int32",
  compute({ cells, starts, ends, values: list, rest }, { skipNaN }) {
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    for (let cell = 0; cell < cells; cell++) {
      let distinct = !skipNaN && ends[cell] < starts[cell + 1] ? 1 : 0;
      if (starts[cell] < ends[cell]) distinct++;
      for (let at = starts[cell] + 1, end = ends[cell]; at < end; at++)
        distinct += +(list[at] !== list[at - 1]) | +(rest !== undefined && rest[at] !== rest[at - 1]);
      values[cell] = distinct;
      if (distinct === 0) empty[cell] = EMPTY;
    }
    return { values, empty };
  },
});

function reversed(list: Float64Array, { cells, starts, ends }: Partitioned): Float64Array {
  const copy = list.slice();
  for (let cell = 0; cell < cells; cell++) {
    for (let to = starts[cell], from = ends[cell] - 1; to < ends[cell]; ) copy[to++] = list[from--];
  }
  return copy;
}

function sorted(groups: Partitioned, descending: boolean): RawResult {
  const { values, rest } = groups;
  return descending
    ? { values: reversed(values, groups), rest: rest && reversed(rest, groups) }
    : { values, rest };
}

export const reversible = {
  /** `sort`: descending. `rank`: the largest comes first. */
  reverse: option<boolean>(boolean, false),
} as const;

const sorting = {
  kind: "whole",
  needs: "sorted",
  inPlace: true,
  fill: NaN,
  type: "input",
  takes: ["strings"],
  options: { ...reversible, ...ordered },
  noNanForm: true,
} as const satisfies Shared<Whole>;

export const sort = declare({
  ...sorting,
  name: "sort",
  aliases: ["sorted", "asort", "asorted"],
  compute: (groups, { options }) => sorted(groups, options.reverse),
});

export const rsort = declare({
  ...sorting,
  name: "rsort",
  aliases: ["rsorted", "dsort", "dsorted"],
  compute: (groups) => sorted(groups, true),
});
