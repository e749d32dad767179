// What aggregate means, written the slow and obvious way. It shares nothing with src.

const isNan = (x) => Number.isNaN(x);
const like = (list, number) => (typeof list[0] === "bigint" ? BigInt(number) : number);
const total = (list) => list.reduce((a, b) => a + b, like(list, 0));
const times = (list) => list.reduce((a, b) => a * b, like(list, 1));
const lesser = (a, b) => (typeof a === "bigint" ? ascending([a, b])[0] : Math.min(a, b));
const greater = (a, b) => (typeof a === "bigint" ? ascending([a, b])[1] : Math.max(a, b));
const ascending = (list) =>
  typeof list[0] === "bigint" ? list.toSorted((a, b) => Number(a - b)) : [...Float64Array.from(list).sort()];
const truthy = (x) => x !== 0 && x !== 0n;
const NONE = Symbol("counts as empty");

function weightedMean(list, weights) {
  if (typeof list[0] === "bigint" && weights.every(Number.isInteger)) {
    return Number(total(list.map((x, i) => x * BigInt(weights[i])))) / total(weights);
  }
  return total(list.map((x, i) => Number(x) * weights[i])) / total(weights);
}

function variance(list, { weights, ddof = 0 }) {
  if (total(weights) <= ddof) return NONE;
  const shifted = list.map((x) => Number(x - list[0]));
  const mean = weightedMean(shifted, weights);
  return total(shifted.map((x, i) => weights[i] * (x - mean) ** 2)) / (total(weights) - ddof);
}

// The tests' weights add exactly.
function weightedQuantile(list, weights, q) {
  const pairs = list.map((x, i) => [x, weights[i]]).sort(([a], [b]) => (a < b ? -1 : +(a > b)));
  let reached = 0;
  const goal = Number((q * total(weights)).toPrecision(13));
  const at = pairs.findIndex(([, weight]) => {
    reached += weight;
    return reached >= goal;
  });
  const [own, next] = [at, reached === goal && at + 1 < pairs.length ? at + 1 : at].map((i) =>
    Number(pairs[i][0]),
  );
  return own === next ? own : own / 2 + next / 2;
}

function quantile(list, { q = 0.5, method = "linear", weights, isWeighted }) {
  if (list.some(isNan)) return NaN;
  if (isWeighted) return weightedQuantile(list, weights, q);
  const sorted = ascending(list).map(Number);
  const rank = (sorted.length - 1) * q;
  const [low, high] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  const fraction = rank % 1;
  if (low === high || method === "lower") return low;
  if (method === "higher") return high;
  if (method === "nearest")
    return fraction < 0.5 || (fraction === 0.5 && Math.floor(rank) % 2 === 0) ? low : high;
  const share = method === "midpoint" ? 0.5 : fraction;
  return low * (1 - share) + high * share;
}

// Deviations from the mean. Subtracting the first value keeps the digits of large ones.
function deviations(list) {
  const shifted = list.map((x) => Number(x - list[0]));
  const mean = total(shifted) / list.length;
  return shifted.map((x) => x - mean);
}

const dot = (a, b) => total(a.map((x, i) => x * b[i]));

function standardized(power, plain, corrected) {
  return (list, { bias = true }) => {
    if (!bias && list.length < power) return NONE;
    const moment = (p) => total(deviations(list).map((x) => x ** p)) / list.length;
    return (bias ? plain : corrected)(moment(power) / moment(2) ** (power / 2), list.length);
  };
}

function paired(result) {
  return (list, { other, ddof = 0 }) => {
    const [y, x] = [list, other].map(deviations);
    const [meanY, meanX] = [list, other].map((one) => Number(total(one)) / list.length);
    return result({ yx: dot(y, x), yy: dot(y, y), xx: dot(x, x), meanY, meanX, free: list.length - ddof });
  };
}

// Called once for each `place` on the leading axis.
function topk(list, { k, place }) {
  if (list.some(isNan)) return NaN;
  return (k > 0 ? ascending(list).reverse() : ascending(list))[place] ?? NONE;
}

function positionOf(pick) {
  return (list, { rows }) => (list.some(isNan) ? NONE : rows[list.indexOf(list.reduce(pick))]);
}

function mode(list, { weights }) {
  if (list.some(isNan)) return NaN;
  const counts = new Map(ascending(list).map((x) => [x, 0]));
  for (const [i, x] of list.entries()) counts.set(x, counts.get(x) + weights[i]);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

function bitwise(join) {
  return (list) => {
    if (list.some(isNan)) return NaN;
    const bits = list.map(BigInt).reduce(join);
    return typeof list[0] === "bigint" ? bits : Number(bits);
  };
}

// Each value's exponential, over that of the largest.
function scaledPowers(list) {
  const largest = list.reduce(greater);
  return list.map((x) => Math.exp(Number(x - largest)));
}

function logsumexp(list) {
  const largest = Number(list.reduce(greater));
  return Number.isFinite(largest) ? largest + Math.log(total(scaledPowers(list))) : largest;
}

function softmax(list, { skip }) {
  const counted = list.filter((x) => !(skip && isNan(x)));
  const powers = counted.length > 0 ? scaledPowers(counted) : [];
  const sum = total(powers);
  let next = 0;
  return list.map((x) => (skip && isNan(x) ? NaN : powers[next++] / sum));
}

function longestRun(list) {
  const runs = list
    .map((x) => (truthy(x) && !isNan(x) ? "1" : " "))
    .join("")
    .split(" ");
  return runs.reduce((longest, run) => Math.max(longest, run.length), 0);
}

// name: [default fill, result type, the result for a non-empty group]
export const REDUCTIONS = {
  sum: [0, "value", (list, { weights }) => total(list.map((x, i) => x * like(list, weights[i])))],
  sumofsquares: [0, "value", (list) => total(list.map((x) => x * x))],
  prod: [1, "value", times],
  min: [NaN, "value", (list) => list.reduce(lesser)],
  max: [NaN, "value", (list) => list.reduce(greater)],
  first: [NaN, "value", (list) => list[0]],
  last: [NaN, "value", (list) => list.at(-1)],
  nth: [NaN, "value", (list, { n }) => list.at(n) ?? NONE],
  mode: [NaN, "value", mode],
  mean: [NaN, "float", (list, { weights }) => weightedMean(list, weights)],
  var: [NaN, "float", variance],
  std: [
    NaN,
    "float",
    (list, rest) => (variance(list, rest) === NONE ? NONE : Math.sqrt(variance(list, rest))),
  ],
  sem: [
    NaN,
    "float",
    (list, rest) => (variance(list, rest) === NONE ? NONE : Math.sqrt(variance(list, rest) / list.length)),
  ],
  skew: [
    NaN,
    "float",
    standardized(
      3,
      (g) => g,
      (g, n) => (g * Math.sqrt(n * (n - 1))) / (n - 2),
    ),
  ],
  kurt: [
    NaN,
    "float",
    standardized(
      4,
      (g) => g - 3,
      (g, n) => ((n * n - 1) * g - 3 * (n - 1) ** 2) / ((n - 2) * (n - 3)),
    ),
  ],
  cov: [NaN, "float", paired(({ yx, free }) => (free > 0 ? yx / free : NONE))],
  corr: [NaN, "float", paired(({ yx, yy, xx }) => yx / Math.sqrt(yy * xx))],
  slope: [NaN, "float", paired(({ yx, xx }) => yx / xx)],
  intercept: [NaN, "float", paired(({ yx, xx, meanY, meanX }) => meanY - (yx / xx) * meanX)],
  topk: [NaN, "value", topk],
  median: [NaN, "float", (list, { weights, isWeighted }) => quantile(list, { weights, isWeighted })],
  quantile: [NaN, "float", quantile],
  len: [0, Int32Array, (list) => list.length],
  nunique: [0, Int32Array, (list) => new Set(list).size],
  argmin: [-1, Int32Array, positionOf(lesser)],
  argmax: [-1, Int32Array, positionOf(greater)],
  all: [0, Uint8Array, (list) => Number(list.every(truthy))],
  any: [0, Uint8Array, (list) => Number(list.some(truthy))],
  allnan: [0, Uint8Array, (list) => Number(list.every(isNan))],
  anynan: [0, Uint8Array, (list) => Number(list.some(isNan))],
  bitor: [0, "value", bitwise((a, b) => a | b)],
  bitxor: [0, "value", bitwise((a, b) => a ^ b)],
  bitand: [NaN, "value", bitwise((a, b) => a & b)],
  logsumexp: [-Infinity, "float", logsumexp],
  longestrun: [0, Int32Array, longestRun],
  array: [[], Array, (list) => list],
};

function running(join, beforeAny) {
  return (list, { skip }) => {
    let held;
    return list.map((x) => {
      if (!(skip && isNan(x))) held = held === undefined ? x : join(held, x);
      return held ?? beforeAny;
    });
  };
}

function carried(list, { limit = Infinity }) {
  let latest = -1;
  return list.map((x, i) => {
    if (!isNan(x)) latest = i;
    return latest >= 0 && i - latest <= limit ? list[latest] : NaN;
  });
}

// The sums of the decayed values and of their weights. An infinity never decays.
function ewm(list, { alpha, halfLife, times, skip }) {
  let [sum, weight, mean] = [0, 0, NaN];
  return list.map((x, i) => {
    const decay = alpha ? 1 - alpha : 0.5 ** (Number(times[i] - times[Math.max(i - 1, 0)]) / halfLife);
    [sum, weight] = [sum * decay, weight * decay];
    if (skip && isNan(x)) return mean;
    [sum, weight] = [sum + Number(x), weight + 1];
    mean = sum / weight;
    return mean;
  });
}

function interpolate(list, { times }) {
  return list.map((x, i) => {
    if (!isNan(x)) return Number(x);
    let [before, after] = [i, i];
    while (isNan(list[before])) before--;
    while (isNan(list[after])) after++;
    if (before < 0 || after === list.length) return NaN;
    const at = (place) => (times && times[before] !== times[after] ? times[place] : place);
    const share = Number(at(i) - at(before)) / Number(at(after) - at(before));
    if (share === 0 || share === 1) return list[share ? after : before];
    return list[before] * (1 - share) + list[after] * share;
  });
}

function zscore(list, { skip, ddof = 0 }) {
  const counted = list.filter((x) => !(skip && isNan(x)));
  if (counted.length <= ddof) return list.map(() => NONE);
  const offsets = deviations(counted);
  const spread = Math.sqrt(dot(offsets, offsets) / (counted.length - ddof));
  let next = 0;
  return list.map((x) => (skip && isNan(x) ? NaN : offsets[next++] / spread));
}

function sorted(list, { reverse }) {
  const numbers = ascending(list.filter((x) => !isNan(x)));
  return [...(reverse ? numbers.reverse() : numbers), ...list.filter(isNan)];
}

function rank(list, { ties = "average", reverse, percent }) {
  const places = [...list.keys()].filter((i) => !isNan(list[i]));
  places.sort((a, b) => (list[a] === list[b] ? 0 : list[a] < list[b] === !reverse ? -1 : 1));
  const runs = new Map();
  for (const [i, place] of places.entries()) {
    if (!runs.has(list[place])) runs.set(list[place], { min: i + 1, dense: runs.size + 1 });
    runs.get(list[place]).max = i + 1;
  }
  const ranks = list.map(() => NaN);
  for (const [i, place] of places.entries()) {
    const run = runs.get(list[place]);
    ranks[place] = { ...run, average: (run.min + run.max) / 2, ordinal: i + 1 }[ties];
    if (percent) ranks[place] /= ties === "dense" ? runs.size : places.length;
  }
  return ranks;
}

function lagged(result) {
  return (list, { periods = 1 }) =>
    list.map((x, i) => (i - periods in list ? result(x, list[i - periods]) : NONE));
}

function placesInWindow(i, length, { window, center, span, closed = "right" }, times) {
  const places = (from, to) => Array.from({ length: to - from }, (_, place) => from + place);
  if (span === undefined) {
    const end = i + 1 + (center ? Math.floor((window - 1) / 2) : 0);
    return places(Math.max(end - window, 0), Math.min(end, length));
  }
  return places(0, length).filter((place) => {
    const age = Number(times[i] - times[place]);
    return (closed === "left" ? age > 0 : age >= 0) && (closed === "right" ? age < span : age <= span);
  });
}

/** A rolling function over one group. `func` is a reduction or its nan-form. `second` has the group's second inputs. */
export function rolled(list, options, second = {}) {
  return list.map((_, i) =>
    overPlaces(list, placesInWindow(i, list.length, options, second.times), options, second),
  );
}

function overPlaces(list, covered, options, { weights, other }) {
  const { func = "mean", window = Infinity, minCount = window < Infinity ? window : 1, fillValue } = options;
  const name = baseName(func);
  const places = covered.filter(
    (place) => weights?.[place] !== 0 && (name === func || !(isNan(list[place]) || isNan(other?.[place]))),
  );
  const at = (column) => places.map((place) => column?.[place] ?? 1);
  const context = { ...options, weights: at(weights), other: at(other), isWeighted: weights !== undefined };
  const result = places.length < Math.max(minCount, 1) ? NONE : REDUCTIONS[name][2](at(list), context);
  return result === NONE ? (fillValue ?? (name === "len" ? 0 : NaN)) : result;
}

/** The result of `moving` at one index. `plain` holds row-major lists of its `shape`. */
export function movedAt(index, plain, widths, options) {
  const { values, shape, where } = plain;
  const positions = widths.reduce(
    (all, window, axis) => {
      const length = shape[axis];
      const wraps = [options.boundary].flat()[Array.isArray(options.boundary) ? axis : 0] === "wrap";
      const reach = { window, center: options.center };
      const places = wraps
        ? placesInWindow(index[axis] + length, 3 * length, reach).map((place) => place % length)
        : placesInWindow(index[axis], length, reach);
      return all.flatMap((position) => places.map((place) => position * length + place));
    },
    [0],
  );
  const counted = positions.filter((position) => !where || where[position]);
  return overPlaces(values, counted, { ...options, window: times(widths) }, plain);
}

/** `moving`, as `{ shape, data }`. Throws a RangeError if a result does not fit. */
export function moved(plain, widths, options) {
  const Class = resultClass(REDUCTIONS[baseName(options.func)][1], plain.Input);
  if (options.fillValue !== undefined) toClass(Class, [options.fillValue]);
  const results = indicesOf(plain.shape).map((index) => movedAt(index, plain, widths, options));
  return { shape: plain.shape, data: toClass(Class, results) };
}

// name: [default fill, result type, the results for a group's places]
export const ELEMENTWISE = {
  cumsum: [NaN, "value", running((a, b) => a + b, 0)],
  cumprod: [NaN, "value", running((a, b) => a * b, 1)],
  cummin: [NaN, "value", running(lesser, NaN)],
  cummax: [NaN, "value", running(greater, NaN)],
  ffill: [NaN, "value", carried],
  bfill: [NaN, "value", (list, options) => carried(list.toReversed(), options).reverse()],
  ewm: [NaN, "float", ewm],
  interpolate: [NaN, "float", interpolate],
  zscore: [NaN, "float", zscore],
  softmax: [NaN, "float", softmax],
  cumcount: [-1, Int32Array, (list) => list.map((_, i) => i)],
  sort: [NaN, "input", sorted],
  rank: [NaN, Float64Array, rank],
  shift: [NaN, "value", lagged((_, earlier) => earlier)],
  diff: [NaN, "value", lagged((x, earlier) => x - earlier)],
};

const NO_NAN_FORM = [
  "allnan",
  "anynan",
  "ffill",
  "bfill",
  "cumcount",
  "sort",
  "array",
  "rank",
  "shift",
  "diff",
  "interpolate",
  "longestrun",
];
export const ORDERED =
  /^(cum.*|[fb]fill|shift|diff|first|last|nth|array|ewm|interpolate|sort|rank|longestrun)$/;
export const SUMS_WEIGHTS = /^(sum|mean|var|std)$/;
export const RANKS_WEIGHTS = /^(median|quantile|mode)$/;
export const withNanForms = (names) =>
  names.flatMap((name) => (NO_NAN_FORM.includes(name) ? [name] : [name, `nan${name}`]));
export const ROLLING_NAMES = withNanForms(
  "sum mean var std min max median len prod sem skew kurt cov corr slope intercept quantile".split(" "),
);
export const baseName = (name) => name.replace(/^nan/, "");

/** Every index of a shape, in row-major order. */
export function indicesOf(shape) {
  return shape.reduce(
    (all, length) => all.flatMap((index) => Array.from({ length }, (_, i) => [...index, i])),
    [[]],
  );
}

export const flatten = (index, shape) => index.reduce((flat, i, axis) => flat * shape[axis] + i, 0);

function resultClass(type, Input) {
  if (typeof type !== "string") return type;
  if (type === "input" && Input !== Array) return Input;
  const kept = type === "float" ? [Float32Array] : [Float32Array, BigInt64Array, BigUint64Array];
  return kept.includes(Input) ? Input : Float64Array;
}

function toClass(Class, list) {
  if (Class === Array) return list;
  if (Class.name.startsWith("Float")) return Class.from(list, Number);
  const exact = Class.name.startsWith("Big") ? list.map(BigInt) : list;
  const array = Class.from(exact);
  if (exact.some((x, i) => x !== array[i])) throw new RangeError("does not fit");
  return array;
}

/**
 * `labels`: one row-major list per group axis. `values` and `weights`: row-major lists of `shape`.
 * `axes`: the reduced axes. `options.each` replaces the function with one that maps a group, and
 * `options.as` the class of the result.
 * Returns `{ shape, data }`, or throws a RangeError.
 */
export function reference(plain, options, perElement = false) {
  const { labels, values, weights, other, where, orderBy, shape, axes, Input } = plain;
  const { func, minCount, fillValue, q, k, place } = options;
  const layered =
    (baseName(func) === "quantile" && Array.isArray(q) && q.map((q) => ({ q }))) ||
    (baseName(func) === "topk" &&
      place === undefined &&
      Array.from({ length: Math.abs(k) }, (_, place) => ({ place })));
  if (layered) {
    const layers = layered.map((one) => reference(plain, { ...options, ...one }, perElement));
    return {
      shape: [layers.length, ...layers[0].shape],
      data: layers[0].data.constructor.from(layers.flatMap(({ data }) => [...data])),
    };
  }
  const name = baseName(func);
  const skip = name !== func;
  const isElementwise = name in ELEMENTWISE || options.each;
  const sizes = [options.size ?? labels.map((list) => list.reduce((a, b) => Math.max(a, b), -1) + 1)].flat();
  const lowest = Math.min(...axes);
  const withGroups = (index, group) =>
    index.flatMap((i, axis) => (axis === lowest ? group : axes.includes(axis) ? [] : [i]));
  const cellShape = withGroups(shape, sizes);
  const cells = indicesOf(cellShape).map(() => []);
  indicesOf(shape).forEach((index, position) => {
    const row = flatten(
      axes.map((axis) => index[axis]),
      axes.map((axis) => shape[axis]),
    );
    const group = labels.map((list) => list[row]);
    if (group.every((label) => label >= 0))
      cells[flatten(withGroups(index, group), cellShape)].push({ row, position });
  });

  const [ownFill, type, compute] = REDUCTIONS[name] ?? ELEMENTWISE[name];
  const Class = options.as ?? resultClass(type, Input);
  const isFloat = Class.name.startsWith("Float");
  const fill = fillValue ?? (minCount !== undefined && isFloat ? NaN : ownFill);
  const isWeighted =
    weights && (SUMS_WEIGHTS.test(name) || (plain.ranksByWeight && RANKS_WEIGHTS.test(name)));
  const weightOf = ({ position }) => (isWeighted ? weights[position] : 1);
  const timeOf = ({ position }) => (orderBy && (options.each || ORDERED.test(name)) ? orderBy[position] : 0);
  const otherOf = ({ position }) => (/^(cov|corr|slope|intercept)$/.test(name) ? other[position] : 0);
  const dropped = fillValue ?? (name in REDUCTIONS && (isFloat || type === "value") ? NaN : fill);
  const placed = values.map(() => dropped);
  const results = cells.map((all) => {
    const members = all
      .filter(({ position }) => (!where || where[position]) && !isNan(orderBy?.[position]))
      .sort((a, b) => Number(timeOf(a) - timeOf(b)) || a.row - b.row);
    const present = members.filter(
      (member) =>
        !(skip && (isNan(values[member.position]) || isNan(otherOf(member)))) && weightOf(member) > 0,
    );
    const tooFew = total(present.map(weightOf)) < (minCount ?? 0);
    const listOf = (some) => some.map(({ position }) => values[position]);
    if (isElementwise) {
      const own = (column) => column && members.map(({ position }) => column[position]);
      const second = { times: own(orderBy), weights: own(weights), other: own(other) };
      const each = (options.each ?? compute)(listOf(members), { ...options, ...second, skip });
      for (const [i, { position }] of members.entries())
        placed[position] = tooFew || each[i] === NONE ? fill : each[i];
      return undefined;
    }
    const context = {
      ...options,
      isWeighted,
      weights: present.map(weightOf),
      other: present.map(otherOf),
      rows: present.map(({ row }) => row),
    };
    const computed = present.length === 0 || tooFew ? NONE : compute(listOf(present), context);
    const result = computed === NONE ? fill : computed;
    for (const { position } of all) placed[position] = result;
    return result;
  });
  if (fillValue !== undefined) toClass(Class, [fillValue]);
  return perElement || isElementwise
    ? { shape, data: toClass(Class, placed) }
    : { shape: cellShape, data: toClass(Class, results) };
}
