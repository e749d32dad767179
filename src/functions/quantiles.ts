import { firstAtLeast } from "../input/exact-ordinals.js";
import { numberThat, oneOf, oneOrList, refusal } from "../input/rules.js";
import { Buckets } from "./buckets.js";
import {
  declare,
  option,
  type Partitioned,
  required,
  type Shared,
  type Task,
  type Whole,
} from "./declaration.js";
import { EMPTY, type RawResult } from "./result.js";
import { weighted } from "./sums.js";
import { byWeight, ROUNDING } from "./weighted.js";

const METHODS = ["linear", "lower", "higher", "nearest", "midpoint"] as const;
export type QuantileMethod = (typeof METHODS)[number];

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

function quantiles(
  groups: Partitioned,
  qs: readonly number[],
  method: QuantileMethod,
  skipNaN: boolean,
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
        values[at] = interpolate(list[low], list[high], rank - Math.floor(rank)) + 0;
      }
    }
  }
  return { values, empty };
}

// Whole groups give the same result as a sketch: the middle of the lower quantile's bucket.
function approximate(
  groups: Partitioned,
  qs: readonly number[],
  accuracy: number,
  { skipNaN, largest }: Pick<Task, "skipNaN" | "largest">,
): RawResult {
  const buckets = new Buckets(accuracy);
  const { values, empty } = quantiles(groups, qs, "lower", skipNaN);
  return { values: values.map((value) => buckets.middle(buckets.of(value), largest)), empty };
}

// The first value whose cumulative weight reaches `q` of the total. On an exact tie, the midpoint with the next value.
function weightedQuantiles(qs: readonly number[]): Whole {
  return byWeight(
    "quantile",
    "float",
    qs.length,
    ({ groups: { values }, indices, before, count }, raw, at, step) => {
      const slack = ROUNDING * before[count];
      qs.forEach((q, leadingIndex) => {
        const goal = q * before[count];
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
  compute: (groups, { options: { accuracy }, skipNaN, largest }) =>
    accuracy
      ? approximate(groups, [0.5], accuracy, { skipNaN, largest })
      : quantiles(groups, [0.5], "linear", skipNaN),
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
    /** `quantile`: how to choose between two neighbouring values. Default: `"linear"`. */
    method: option<QuantileMethod | undefined>(oneOf(METHODS), undefined),
    ...sketchable,
    ...weighted,
  },
  variant: ({ options }) => (options.weights ? weightedQuantiles([options.q].flat()) : undefined),
  check(options) {
    refuseBesideWeights(options);
    const { method = "lower", accuracy } = options;
    if (accuracy && method !== "lower")
      throw refusal("with accuracy, method", method, '"lower" or absent', true);
  },
  leadingLength: ({ q }) => (typeof q === "number" ? undefined : q.length),
  compute: (groups, { options: { q, method = "linear", accuracy }, skipNaN, largest }) =>
    accuracy
      ? approximate(groups, [q].flat(), accuracy, { skipNaN, largest })
      : quantiles(groups, [q].flat(), method, skipNaN),
});
