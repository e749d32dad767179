import { lag } from "../engines/js/scans.js";
import { addWide } from "../engines/js/wide.js";
import { ARRAYS } from "../engines/wasm/binary.js";
import { numberThat } from "../input/rules.js";
import {
  declare,
  option,
  type Partitioned,
  type Scan,
  type Shared,
  type Task,
  type Whole,
} from "./declaration.js";
import { ordered } from "./order.js";
import type { RawResult } from "./result.js";
import { state } from "./state.js";

const options = {
  /** `shift`, `diff`: how many places back to look in the group, or ahead if negative. Default: 1. */
  periods: option<number>(numberThat(Number.isInteger, "a whole number"), 1),
  ...ordered,
} as const;

type Lagged = Task<unknown, typeof options>;

function lagged(
  { cells, starts, values, rest, spare }: Partitioned,
  { options: { periods }, fill, wide: isWide }: Lagged,
  subtracts: boolean,
): RawResult {
  const rests = isWide ? new Float64Array(values.length) : undefined;
  const wide = new Float64Array(3);
  for (let cell = 0; cell < cells; cell++) {
    for (let at = starts[cell]; at < starts[cell + 1]; at++) {
      const from = at - periods;
      const exists = from >= starts[cell] && from < starts[cell + 1];
      spare[at] = !exists ? fill[0] : subtracts ? values[at] - values[from] : values[from];
      if (!rests) continue;
      rests[at] = exists ? (rest?.[from] ?? 0) : fill[1];
      if (!exists || !subtracts) continue;
      wide.set([values[at], 0, rest?.[at] ?? 0]);
      addWide(wide, 0, -values[from], -rests[at]);
      [spare[at], rests[at]] = [wide[0], wide[2]];
    }
  }
  return { values: spare, rest: rests };
}

// A lag of one needs only each group's latest value, which starts as the fill. `diff` would subtract that start, so
// `diff` can run as a scan only with a fill of NaN.
function asScan(
  { options: { periods }, wide, fill: [value] }: Lagged,
  name: "shift" | "diff",
): Scan | undefined {
  if (Math.abs(periods) !== 1 || wide || (name === "diff" && !Number.isNaN(value))) return undefined;
  const backward = periods < 0;
  const latest = state({
    name,
    slots: { value },
    kernel: lag(periods, name === "diff"),
    wasm: backward ? undefined : { kernel: name, binary: ARRAYS },
    pass: { backward },
  });
  return { kind: "scan", name, fill: NaN, type: "value", state: () => latest };
}

const lagging = {
  kind: "whole",
  needs: "input order",
  inPlace: true,
  fill: NaN,
  type: "value",
  noNanForm: true,
  pads: true,
  options,
} as const satisfies Shared<Whole>;

export const shift = declare({
  ...lagging,
  name: "shift",
  takes: ["strings"],
  compute: (groups, task) => lagged(groups, task, false),
  variant: (task) => asScan(task, "shift"),
});

export const diff = declare({
  ...lagging,
  name: "diff",
  compute: (groups, task) => lagged(groups, task, true),
  variant: (task) => asScan(task, "diff"),
});
