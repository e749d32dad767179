import * as kernels from "../engines/js/scans.js";
import { ARRAYS } from "../engines/wasm/binary.js";
import { boolean, numberThat, orBigint } from "../input/rules.js";
import { declare, option, type Partitioned, type Scan, type Shared, type Whole } from "./declaration.js";
import { elapsed, ordered } from "./order.js";
import { ifNormal } from "./pivots.js";
import { interpolate as between } from "./quantiles.js";
import { EMPTY } from "./result.js";
import { state } from "./state.js";
import { degreesOfFreedom } from "./variance.js";

const perElement = {
  kind: "whole",
  needs: "input order",
  inPlace: true,
  fill: NaN,
  type: "float",
} as const satisfies Shared<Whole>;

// Unless NaN is skipped, a mean that is NaN stays NaN, so the mean must not start as NaN.
const decaying = (skipNaN: boolean, decay = 0, restart = 0): Record<string, number> => ({
  mean: skipNaN ? NaN : 0,
  weight: 0,
  decay,
  restart,
});

// With `alpha` every step has the same decay, so a group needs only its running mean and weight.
function decayingScan(alpha: number, adjust: boolean, skipNaN: boolean): Scan {
  const running = state({
    name: "ewm",
    slots: decaying(skipNaN, 1 - alpha, adjust ? 0 : 1 / alpha),
    kernel: kernels.ewm(skipNaN),
    wasm: { kernel: skipNaN ? "nanewm" : "ewm", binary: ARRAYS },
  });
  return { kind: "scan", name: "ewm", fill: NaN, type: "float", state: () => running };
}

// The mean decays over the time since the latest value that counted, and the next value makes up the rest.
function recursiveMeans(groups: Partitioned, halfLife: number, skipNaN: boolean): Float64Array {
  const { cells, starts, values, spare } = groups;
  for (let cell = 0; cell < cells; cell++) {
    for (let at = starts[cell], latest = -1, mean = NaN; at < starts[cell + 1]; at++) {
      if (!(skipNaN && Number.isNaN(values[at]))) {
        const kept = latest < 0 ? 0 : 0.5 ** ((elapsed(groups, latest, at) || 0) / halfLife);
        mean = latest < 0 ? values[at] : between(values[at], mean, kept);
        latest = at;
      }
      spare[at] = mean;
    }
  }
  return spare;
}

export const ewm = declare({
  ...perElement,
  name: "ewm",
  options: {
    /** `ewm`: the share of its weight that each earlier value loses at each element, above 0 and up to 1. */
    alpha: option<number | undefined>(
      numberThat((alpha) => alpha > 0 && alpha <= 1, "a number above 0 and up to 1"),
      undefined,
    ),
    /** `ewm`: the time in which a value loses half of its weight, in the units of `orderBy`. */
    halfLife: option<number | bigint | undefined>(
      orBigint(numberThat((time) => time > 0, "a number above 0")),
      undefined,
    ),
    /** `ewm`: with `false`, the recursive mean, in which each value takes the share that the mean has lost. Default: `true`. */
    adjust: option<boolean>(boolean, true),
    ...ordered,
  },
  check({ alpha, halfLife, orderBy }) {
    if (!alpha === !halfLife)
      throw new TypeError(`ewm needs the option alpha or halfLife${alpha ? ", but not both" : ""}`);
    if (halfLife && !orderBy)
      throw new TypeError(
        "halfLife needs the option orderBy, whose units it has; in elements, pass alpha: 1 - 0.5 ** (1 / halfLife)",
      );
  },
  variant: ({ options: { alpha, adjust }, skipNaN }) =>
    alpha ? decayingScan(alpha, adjust, skipNaN) : undefined,
  compute(groups, { options: { halfLife = Infinity, adjust }, skipNaN }) {
    if (!adjust) return { values: recursiveMeans(groups, Number(halfLife), skipNaN) };
    const { cells, starts, values, spare } = groups;
    const blank = Object.values(decaying(skipNaN));
    const running = new Float64Array(blank.length);
    for (let cell = 0; cell < cells; cell++) {
      running.set(blank);
      for (let at = starts[cell]; at < starts[cell + 1]; at++) {
        running[2] = at > starts[cell] ? 0.5 ** ((elapsed(groups, at - 1, at) || 0) / Number(halfLife)) : 0;
        spare[at] = kernels.addDecayed(running, 0, values[at], skipNaN);
      }
    }
    return { values: spare };
  },
});

export const interpolate = declare({
  ...perElement,
  name: "interpolate",
  noNanForm: true,
  options: {
    /** `interpolate`: a gap whose ends lie further apart than this, in places or in `orderBy`, stays NaN. */
    maxGap: option<number | bigint | undefined>(
      orBigint(numberThat((gap) => gap >= 0, "a number from 0")),
      undefined,
    ),
    ...ordered,
  },
  compute(groups, { options: { orderBy, maxGap = Infinity } }) {
    const { cells, starts, values, spare } = groups;
    spare.set(values);
    for (let cell = 0; cell < cells; cell++) {
      for (let next = starts[cell], before = -1; next < starts[cell + 1]; next++) {
        if (Number.isNaN(values[next])) continue;
        const isFilled = before >= 0 && !((orderBy ? elapsed(groups, before, next) : next - before) > maxGap);
        for (let at = before + 1; isFilled && at < next; at++) {
          // Between two neighbours with the same `orderBy`, the interpolation goes by place.
          const length = orderBy ? elapsed(groups, before, next) : 0;
          const fraction =
            length > 0 ? elapsed(groups, before, at) / length : (at - before) / (next - before);
          spare[at] =
            fraction === 0
              ? values[before]
              : fraction === 1
                ? values[next]
                : between(values[before], values[next], fraction);
        }
        before = next;
      }
    }
    return { values: spare };
  },
});

export const zscore = declare({
  ...perElement,
  name: "zscore",
  options: degreesOfFreedom,
  compute({ cells, starts, values, rest, spare }, { options: { ddof }, skipNaN }) {
    let empty: Uint8Array | undefined;
    for (let cell = 0; cell < cells; cell++) {
      const from = starts[cell];
      const to = starts[cell + 1];
      // Deviations from one of the group's values keep their digits where the mean dwarfs the spread.
      let first = from;
      while (first < to - 1 && Number.isNaN(values[first])) first++;
      let count = 0;
      let sum = 0;
      let squares = 0;
      for (let at = from; at < to; at++) {
        spare[at] = values[at] - values[first] + (rest ? rest[at] - rest[first] : 0);
        if (skipNaN && Number.isNaN(values[at])) continue;
        sum += spare[at];
        count++;
      }
      for (let at = from, mean = sum / count; at < to; at++) {
        spare[at] -= mean;
        if (!(skipNaN && Number.isNaN(values[at]))) squares += spare[at] * spare[at];
      }
      const spread = Math.sqrt(ifNormal(squares / (count - ddof))) || NaN;
      for (let at = from; at < to; at++) spare[at] /= spread;
      if (count > ddof || from === to) continue;
      empty ??= new Uint8Array(values.length);
      empty.fill(EMPTY, from, to);
    }
    return { values: spare, empty };
  },
});
