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

function quantile(list, q, method = "linear") {
  if (list.some(isNan)) return NaN;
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

function mode(list) {
  if (list.some(isNan)) return NaN;
  const counts = new Map();
  for (const x of ascending(list)) counts.set(x, (counts.get(x) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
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
  median: [NaN, "float", (list) => quantile(list, 0.5)],
  quantile: [NaN, "float", (list, { q, method }) => quantile(list, q, method)],
  len: [0, Int32Array, (list) => list.length],
  nunique: [0, Int32Array, (list) => new Set(list).size],
  argmin: [-1, Int32Array, positionOf(lesser)],
  argmax: [-1, Int32Array, positionOf(greater)],
  all: [0, Uint8Array, (list) => Number(list.every(truthy))],
  any: [0, Uint8Array, (list) => Number(list.some(truthy))],
  allnan: [0, Uint8Array, (list) => Number(list.every(isNan))],
  anynan: [0, Uint8Array, (list) => Number(list.some(isNan))],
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

const carried = (list) => running((_, x) => x, NaN)(list, { skip: true });

function sorted(list, { reverse }) {
  const numbers = ascending(list.filter((x) => !isNan(x)));
  return [...(reverse ? numbers.reverse() : numbers), ...list.filter(isNan)];
}

function rank(list, { ties = "average", reverse }) {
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
  }
  return ranks;
}

function lagged(result) {
  return (list, { periods = 1 }) =>
    list.map((x, i) => (i - periods in list ? result(x, list[i - periods]) : NONE));
}

/** A rolling function over one group. `func` is a reduction or its nan-form. */
export function rolled(list, { func = "mean", window, center, minCount = window, ddof, fillValue }) {
  const name = baseName(func);
  return list.map((_, i) => {
    const end = i + 1 + (center ? Math.floor((window - 1) / 2) : 0);
    const held = list.slice(Math.max(end - window, 0), end).filter((x) => name === func || !isNan(x));
    const isShort = held.length < Math.max(minCount, 1);
    const result = isShort ? NONE : REDUCTIONS[name][2](held, { ddof, weights: held.map(() => 1) });
    return result === NONE ? (fillValue ?? (name === "len" ? 0 : NaN)) : result;
  });
}

// name: [default fill, result type, the results for a group's places]
export const ELEMENTWISE = {
  cumsum: [NaN, "value", running((a, b) => a + b, 0)],
  cumprod: [NaN, "value", running((a, b) => a * b, 1)],
  cummin: [NaN, "value", running(lesser, NaN)],
  cummax: [NaN, "value", running(greater, NaN)],
  ffill: [NaN, "value", carried],
  bfill: [NaN, "value", (list) => carried(list.toReversed()).reverse()],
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
];
export const withNanForms = (names) =>
  names.flatMap((name) => (NO_NAN_FORM.includes(name) ? [name] : [name, `nan${name}`]));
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
  const { labels, values, weights, other, where, shape, axes, Input } = plain;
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
  const weightOf = ({ position }) => (weights && /^(sum|mean|var|std)$/.test(name) ? weights[position] : 1);
  const otherOf = ({ position }) => (/^(cov|corr|slope|intercept)$/.test(name) ? other[position] : 0);
  const dropped = fillValue ?? (name in REDUCTIONS && (isFloat || type === "value") ? NaN : fill);
  const placed = values.map(() => dropped);
  const results = cells.map((all) => {
    const members = all.filter(({ position }) => !where || where[position]).sort((a, b) => a.row - b.row);
    const present = members.filter(
      (member) =>
        !(skip && (isNan(values[member.position]) || isNan(otherOf(member)))) && weightOf(member) > 0,
    );
    const tooFew = total(present.map(weightOf)) < (minCount ?? 0);
    const listOf = (some) => some.map(({ position }) => values[position]);
    if (isElementwise) {
      const each = (options.each ?? compute)(listOf(members), { ...options, skip });
      for (const [i, { position }] of members.entries())
        placed[position] = tooFew || each[i] === NONE ? fill : each[i];
      return undefined;
    }
    const context = {
      ...options,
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
