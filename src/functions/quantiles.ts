import { firstAtLeast } from "../input/exact-ordinals.js";
import { numberThat, oneOf, oneOrList } from "../input/rules.js";
import { Buckets } from "./buckets.js";
import type { QuantileMethod } from "./declaration.js";
import { declare, option, type Partitioned, required, type Shared, type Whole } from "./declaration.js";
import { EMPTY, type RawResult } from "./result.js";
import { weighted } from "./sums.js";
import { byWeight, slackFor } from "./weighted.js";

const METHODS = ["linear", "lower", "higher", "nearest", "midpoint"] as const;

/** The rank, perhaps between two values, at which a quantile lies. */
export function rankOf(q: number, count: number, method: QuantileMethod): number {
  const exact = (count - 1) * q;
  const below = Math.floor(exact);
  if (method === "linear" || exact === below) return exact;
  if (method === "lower") return below;
  if (method === "higher") return below + 1;
  if (method === "midpoint") return below + 0.5;
  return exact - below === 0.5 ? below + (below % 2) : Math.round(exact);
}

export function interpolate(low: number, high: number, fraction: number): number {
  if (low === high) return low;
  const gap = high - low;
  // This form neither overflows nor turns one infinite end into NaN.
  if (fraction === 0.5 || !Number.isFinite(gap)) return low * (1 - fraction) + high * fraction;
  return fraction < 0.5 ? low + gap * fraction : high - gap * (1 - fraction);
}

// Past this many quantiles, one sort takes less time than a selection for each.
const MOST_SELECTED = 8;

/** With `round`, the two values around a quantile are rounded before the quantile is found between them. */
function quantiles(
  groups: Partitioned,
  qs: readonly number[],
  method: QuantileMethod,
  skipNaN: boolean,
  round: (value: number) => number,
): RawResult {
  const { cells, values: list, starts, ends } = groups;
  const values = new Float64Array(qs.length * cells);
  const empty = new Uint8Array(qs.length * cells);
  const ascending = qs.map((_, leadingIndex) => leadingIndex).sort((a, b) => qs[a] - qs[b]);
  const sorts = qs.length > MOST_SELECTED;
  for (let cell = 0; cell < cells; cell++) {
    const start = starts[cell];
    const end = ends[cell];
    const spoiled = !skipNaN && end < starts[cell + 1];
    if (sorts && !spoiled) groups.sorter.select(start, end, start, end - 1);
    // Each selection leaves the smaller values in front, so the next selection can start at the last rank.
    let from = start;
    for (const leadingIndex of ascending) {
      const at = leadingIndex * cells + cell;
      if (spoiled) values[at] = NaN;
      else if (start === end) empty[at] = EMPTY;
      else {
        const rank = rankOf(qs[leadingIndex], end - start, method);
        const low = start + Math.floor(rank);
        const high = start + Math.ceil(rank);
        if (!sorts) groups.sorter.select(from, end, low, high);
        from = low;
        // Adding 0 turns −0 into 0, since selection treats the two zeros as equal.
        values[at] = interpolate(round(list[low]), round(list[high]), rank - Math.floor(rank)) + 0;
      }
    }
  }
  return { values, empty };
}

/** What a sketch makes of a value: the middle of its bucket. Whole groups so give the same result as a sketch. */
export function roundingFor(accuracy: number | undefined, largest: number): (value: number) => number {
  if (!accuracy) return Number;
  const buckets = new Buckets(accuracy);
  return (value) => buckets.middle(buckets.of(value), largest);
}

/** A sketch's default is a value's own bucket. */
export const methodOf = ({
  method,
  accuracy,
}: {
  method?: QuantileMethod | undefined;
  accuracy?: number | undefined;
}): QuantileMethod => method ?? (accuracy ? "lower" : "linear");

// The first value whose cumulative weight reaches `q` of the total. On an exact tie, the midpoint with the next value.
function weightedQuantiles(qs: readonly number[]): Whole {
  return byWeight(
    "quantile",
    "float",
    qs.length,
    ({ groups: { values }, indices, before, count, rounding }, raw, at, step) => {
      qs.forEach((q, leadingIndex) => {
        const goal = q * before[count];
        const reaching = Math.min(Math.max(firstAtLeast(before.subarray(0, count + 1), goal), 1), count);
        const slack = slackFor(before[count], rounding, before[reaching] - before[reaching - 1]);
        const place =
          q === 1 ? count - 1 : Math.max(firstAtLeast(before.subarray(0, count + 1), goal - slack) - 1, 0);
        const next = q > 0 && place + 1 < count && before[place + 1] <= goal + slack ? place + 1 : place;
        raw.values[at + leadingIndex * step] =
          interpolate(values[indices[place]], values[indices[next]], 0.5) + 0;
      });
    },
  );
}

function refuseBesideWeights({
  weights,
  method,
  accuracy,
}: {
  weights: boolean;
  method?: unknown;
  accuracy?: unknown;
}): void {
  if (weights && (method ?? accuracy) !== undefined)
    throw new TypeError(
      `${method ? "method" : "accuracy"} does not go with weights, which have one exact quantile; omit one of them`,
    );
}

const sketchable = {
  /**
   * `median`, `quantile`: a relative error to allow, such as 0.01. Accumulators take these two only with `accuracy`.
   */
  accuracy: option<number | undefined>(
    numberThat((accuracy) => accuracy >= 1e-6 && accuracy < 1, "a number from 1e-6 to below 1"),
    undefined,
  ),
} as const;

const orderStatistic = {
  kind: "whole",
  needs: "unordered",
  fill: NaN,
  type: "float",
  rolls: true,
} as const satisfies Shared<Whole>;

export const median = declare({
  ...orderStatistic,
  name: "median",
  options: { ...sketchable, ...weighted },
  check: refuseBesideWeights,
  variant: ({ options }) => (options.weights ? weightedQuantiles([0.5]) : undefined),
  ofSketch: ({ options }) => ({ accuracy: options.accuracy, qs: [0.5], method: methodOf(options) }),
  compute: (groups, { options, skipNaN, largest }) =>
    quantiles(groups, [0.5], methodOf(options), skipNaN, roundingFor(options.accuracy, largest)),
});

export const quantile = declare({
  ...orderStatistic,
  name: "quantile",
  options: {
    /** `quantile`: a number from 0 to 1, or a list of them, which adds a leading axis. */
    q: required<number | readonly number[]>(
      oneOrList(numberThat((q) => q >= 0 && q <= 1, "a number from 0 to 1")),
      "a number from 0 to 1, or a list of them",
    ),
    /** `quantile`: how to choose between two neighbouring values. Default: `"linear"`, or with `accuracy` `"lower"`. */
    method: option<QuantileMethod | undefined>(oneOf(METHODS), undefined),
    ...sketchable,
    ...weighted,
  },
  variant: ({ options }) => (options.weights ? weightedQuantiles([options.q].flat()) : undefined),
  ofSketch: ({ options }) => ({
    accuracy: options.accuracy,
    qs: [options.q].flat(),
    method: methodOf(options),
  }),
  check: refuseBesideWeights,
  leadingLength: ({ q }) => (typeof q === "number" ? undefined : q.length),
  compute: (groups, { options, skipNaN, largest }) =>
    quantiles(groups, [options.q].flat(), methodOf(options), skipNaN, roundingFor(options.accuracy, largest)),
});
