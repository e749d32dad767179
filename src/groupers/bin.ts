import { aggregate } from "../aggregate.js";
import { interpolate } from "../functions/quantiles.js";
import { listFrom } from "../input/allocation.js";
import { bracket } from "../input/describe.js";
import { adjacent, onDoubles } from "../input/doubles.js";
import { isBigInt } from "../input/dtypes.js";
import { checkItemLimit } from "../input/limits.js";
import { listMissing, MISSING_NUMBERS, type MissingValue, withMissingValues } from "../input/missing.js";
import { isRounded } from "../input/numbers.js";
import { isList } from "../input/plain.js";
import { isContainer, toView } from "../input/read.js";
import {
  anything,
  boolean,
  checkOptions,
  isRecord,
  listOf,
  numberThat,
  oneOf,
  refusal,
  wholeNumber,
} from "../input/rules.js";
import type { View } from "../input/view.js";
import { boundsOf, Steps } from "../keys/steps.js";
import type { Numbers } from "../types/inputs.js";
import { type FactorOf, toFactor } from "./factor.js";
import type { BinGrouper } from "./grouper.js";

type Pair = [lo: number, hi: number];

/**
 * The options of `bin`.
 *
 * @example
 * const likePandas: BinOptions = { closed: "right", includeOuter: false };
 */
export interface BinOptions {
  /** Which edge belongs to its bin. Default: `"left"`. */
  closed?: "left" | "right" | undefined;
  /** The outermost open edge is closed too. Default: `true`. */
  includeOuter?: boolean | undefined;
  /** These values are in no bin, and move no edge. */
  missingValue?: MissingValue | undefined;
}

function evenBins(x: View, count: number): Pair[] {
  wholeNumber(1)(count, "bins");
  checkItemLimit(count, `bins is ${count}`, "use fewer");
  let [low, high] = boundsOf(x, true);
  if (low > high) [low, high] = [0, 1];
  const ulp = Math.max(-low, high) * Number.EPSILON;
  // A range that is too narrow for distinct edges is widened, and so is a range that rounding may have cut.
  let margin = (isBigInt(x.store.type) ? ulp > 1 : isRounded(x)) ? ulp : 0;
  if (high / 4 - low / 4 <= count * Math.max(ulp, Number.MIN_VALUE))
    margin = Math.max(low === high ? 0.5 : 0, 4 * count * ulp, 1e-300);
  low = Math.max(low - margin, -Number.MAX_VALUE);
  high = Math.min(high + margin, Number.MAX_VALUE);
  // Halving is exact, and keeps the widest ranges from overflowing.
  const halfStep = (high / 2 - low / 2) / count;
  const edge = (i: number): number => (i === 0 ? low : i === count ? high : 2 * (low / 2 + i * halfStep));
  return Array.from({ length: count }, (_, i) => [edge(i), edge(i + 1)]);
}

/** The rank among `length` sorted values of each edge of `bins.quantiles`, and whether the edges reach the two ends. */
function readQuantiles(quantiles: unknown): { ranks(length: number): number[]; ends: [boolean, boolean] } {
  const name = "bins.quantiles";
  if (!isList(quantiles)) {
    wholeNumber(1)(quantiles, name);
    const count = quantiles as number;
    checkItemLimit(count, `${name} is ${count}`, "use fewer");
    return { ranks: (length) => listFrom(count + 1, (i) => ((length - 1) * i) / count), ends: [true, true] };
  }
  checkItemLimit(quantiles.length, `${name} has length ${quantiles.length}`, "use fewer");
  const list = Array.from(quantiles) as number[];
  listOf(numberThat((q) => q >= 0 && q <= 1, "a number from 0 to 1"))(list, name);
  if (list.length < 2 || list.some((q, i) => q <= list[i - 1]))
    throw new RangeError(
      `${name} must list at least two quantiles, each above the one before, such as [0, 0.5, 1]`,
    );
  return { ranks: (length) => list.map((q) => (length - 1) * q), ends: [list[0] === 0, list.at(-1) === 1] };
}

function quantileBins(x: View, bins: { readonly quantiles: unknown }): Pair[] {
  checkOptions(bins, { quantiles: anything }, "bins");
  const { ranks, ends } = readQuantiles(bins.quantiles);
  const numbers = new Float64Array(x.length);
  x.read(numbers, 0, x.length);
  let length = 0;
  for (const number of numbers) if (!Number.isNaN(number)) numbers[length++] = number;
  const sorted = aggregate(new Uint8Array(length), numbers.subarray(0, length), "sort");
  const least = sorted[0];
  const most = sorted[length - 1];
  const quantiles = ranks(length).map((rank) =>
    interpolate(sorted[Math.floor(rank)], sorted[Math.ceil(rank)], rank % 1),
  );
  // The quantiles 0 and 1 take the edges of one even bin over the finite values. An infinite value makes its edge
  // infinite.
  const [finite] = evenBins(x, 1);
  const first = quantiles[0];
  const last = quantiles[quantiles.length - 1];
  const low = !ends[0] && first >= least ? first : least === -Infinity ? least : finite[0];
  const high = !ends[1] && last <= most ? last : most === Infinity ? most : finite[1];
  const edges = [low];
  for (const edge of quantiles.slice(1, -1))
    if (edge > Math.max(edges[edges.length - 1], least) && edge < Math.min(high, most)) edges.push(edge);
  return edges.map((edge, i) => [edge, edges[i + 1] ?? high]);
}

function listedBins(bins: unknown): Pair[] {
  if (!isContainer(bins))
    throw refusal("bins", bins, "a count, a list of edges, a list of [lo, hi] pairs, or { quantiles }");
  const view = toView(bins, "bins", "", true);
  const { shape } = view;
  const paired = shape.length === 2 && shape[1] === 2;
  if (!(paired || shape.length === 1) || view.length < 2) {
    throw new RangeError(
      `bins has shape ${bracket(shape)}, but must list at least two edges, or [lo, hi] pairs`,
    );
  }
  checkItemLimit(shape[0], `bins has length ${shape[0]}`, "use fewer");
  const numbers = new Float64Array(view.length);
  const rest = new Float64Array(view.length);
  view.read(numbers, 0, view.length, rest);
  const rounded = rest.findIndex(Boolean);
  if (rounded >= 0) {
    throw new RangeError(
      `${view.locate(rounded)} is ${view.get(rounded)}, which no float64 equals; give the nearest number for an edge, if that is near enough`,
    );
  }
  const descends = !paired && numbers[0] > numbers[1];
  return Array.from({ length: paired ? shape[0] : shape[0] - 1 }, (_, i) => {
    const at = paired ? 2 * i : i;
    const pair: Pair = descends ? [numbers[at + 1], numbers[at]] : [numbers[at], numbers[at + 1]];
    if (pair[0] < pair[1]) return pair;
    throw new RangeError(
      `${view.locate(at + 1)} is ${numbers[at + 1]}, after ${numbers[at]}, but edges must increase${paired ? "" : ", or all decrease"}; ` +
        "sort them and remove repeats",
    );
  });
}

const checkBinOptions = (options: unknown): void =>
  checkOptions(options, {
    closed: oneOf(["left", "right"]),
    includeOuter: boolean,
    missingValue: MISSING_NUMBERS,
  });

function grouperOf(labels: Pair[], options: BinOptions | undefined): BinGrouper {
  const ascending = labels.map((_, i) => i).sort((a, b) => labels[a][0] - labels[b][0] || 0);
  const lows = Float64Array.from(ascending, (i) => labels[i][0]);
  const highs = Float64Array.from(ascending, (i) => labels[i][1]);
  const overlap = lows.findIndex((low, i) => low < highs[i - 1]);
  if (overlap >= 0) {
    const [a, b] = [ascending[overlap - 1], ascending[overlap]].map((i) => bracket(labels[i]));
    throw new RangeError(
      `bins ${a} and ${b} overlap, but a value can be in one group only; bin them in separate calls`,
    );
  }
  // Tied quantiles may leave one bin of no width. That bin holds its edge, whatever `closed` says.
  const closedRight = options?.closed === "right" && lows[0] < highs[0];
  const outer = (options?.includeOuter ?? true) ? (closedRight ? lows[0] : highs[highs.length - 1]) : NaN;
  // Either the edge belongs to the upper bin, or the upper bin begins at the next double.
  const staysBelow = (edge: number): boolean => closedRight !== (edge === outer);
  const steps = new Steps();
  const addEdge = (edge: number, code: number): void => {
    if (!staysBelow(edge)) steps.add(edge, code);
    else if (edge < Infinity) steps.add(adjacent(edge, 1), code);
  };
  ascending.forEach((code, rank) => {
    if (lows[rank] === highs[rank]) steps.add(lows[rank], code);
    else addEdge(lows[rank], code);
    addEdge(highs[rank], -1);
  });
  // A value between two doubles is read as the neighbour that lies in the same bin.
  const between = (below: number, above: number): number =>
    (closedRight ? above !== outer : below === outer) ? above : below;
  const missing = listMissing(options?.missingValue);
  return { labels, steps, numbersOf: (view) => onDoubles(withMissingValues(view, missing), between) };
}

/** For bins that are listed, and so do not depend on the data. */
export function binGrouper(bins: unknown, options?: BinOptions): BinGrouper {
  checkBinOptions(options);
  return grouperOf(listedBins(bins), options);
}

/**
 * Groups numbers into intervals. `bins` is a list of edges, a list of `[lo, hi]` pairs, a count of even bins over the
 * finite values, or `{ quantiles }` with a count of equally full bins or a list of quantiles. NaN and numbers outside
 * every bin are in no group.
 *
 * @example
 * bin([2, 12], [0, 5, 10, 15]); // { codes: Int32Array [0, 2], labels: [[0, 5], [5, 10], [10, 15]] }
 */
export function bin<X extends Numbers>(
  x: X,
  bins: number | Numbers | { readonly quantiles: number | ArrayLike<number> },
  options?: BinOptions,
): FactorOf<X, Pair> {
  checkBinOptions(options);
  const given = toView(x, "x", "", true);
  const view = withMissingValues(given, listMissing(options?.missingValue));
  const labels =
    typeof bins === "number"
      ? evenBins(view, bins)
      : isRecord(bins) && "quantiles" in bins
        ? quantileBins(view, bins)
        : listedBins(bins);
  const { steps, numbersOf } = grouperOf(labels, options);
  return toFactor(view, steps.assign(numbersOf(given)), labels);
}
