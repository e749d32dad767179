// Each function takes the values of one group, of which there is at least one. A result of `undefined` makes the group
// count as empty.

export interface Options {
  readonly ddof: number;
  readonly q: number;
}

type Reduce = (values: number[], options: Options) => number | undefined;

export interface Definition {
  readonly reduce: Reduce;
  /** The result for an empty group. Default: NaN. */
  readonly fill?: number;
  /** Default: a float. For a position, `reduce` gives the value whose position is wanted. */
  readonly type?: "count" | "position" | "truth";
  readonly option?: keyof Options;
  /** What the function takes besides a column of numbers. */
  readonly takesScalar?: true;
  readonly takesText?: true;
}

function sum(values: number[]): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

const mean = (values: number[]): number => sum(values) / values.length;
const min = (values: number[]): number => values.reduce((a, b) => Math.min(a, b));
const max = (values: number[]): number => values.reduce((a, b) => Math.max(a, b));

// The deviations from the mean keep their digits where the mean dwarfs the spread. The mean is itself rounded, so the
// deviations' own mean is taken off too.
function variance(values: number[], { ddof }: Options): number | undefined {
  if (values.length <= ddof) return undefined;
  const rough = mean(values);
  const error = mean(values.map((value) => value - rough));
  const result = sum(values.map((value) => (value - rough - error) ** 2)) / (values.length - ddof);
  return result < Infinity ? result : NaN;
}

function deviation(values: number[], options: Options): number | undefined {
  const square = variance(values, options);
  // The root of a subnormal number would lack digits.
  return square && (square < 2 ** -1022 ? NaN : Math.sqrt(square));
}

function quantile(values: number[], q: number): number {
  if (values.includes(NaN)) return NaN;
  const sorted = Float64Array.from(values).sort();
  const rank = (sorted.length - 1) * q;
  const [low, high, share] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)], rank % 1];
  // This form neither overflows nor turns one infinite end into NaN. Adding 0 turns −0 into 0.
  return (low === high ? low : low * (1 - share) + high * share) + 0;
}

const positionOf = (pick: (values: number[]) => number): Definition => ({
  reduce: (values) => (values.includes(NaN) ? undefined : pick(values)),
  fill: -1,
  type: "position",
});

const len = {
  reduce: (values) => values.length,
  fill: 0,
  type: "count",
  takesScalar: true,
  takesText: true,
} satisfies Definition;

export const FUNCTIONS = {
  sum: { reduce: sum, fill: 0, takesScalar: true },
  prod: { reduce: (values) => values.reduce((a, b) => a * b), fill: 1, takesScalar: true },
  len,
  count: len,
  mean: { reduce: mean },
  var: { reduce: variance, option: "ddof" },
  std: { reduce: deviation, option: "ddof" },
  min: { reduce: min, takesText: true },
  max: { reduce: max, takesText: true },
  first: { reduce: (values) => values[0], takesText: true },
  last: { reduce: (values) => values.at(-1), takesText: true },
  argmin: positionOf(min),
  argmax: positionOf(max),
  any: { reduce: (values) => +values.some((value) => value !== 0), fill: 0, type: "truth" },
  all: { reduce: (values) => +!values.includes(0), fill: 0, type: "truth" },
  median: { reduce: (values) => quantile(values, 0.5) },
  quantile: { reduce: (values, { q }) => quantile(values, q), option: "q" },
  nunique: { reduce: (values) => new Set(values).size, fill: 0, type: "count", takesText: true },
} satisfies Record<string, Definition>;
