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
};

const NO_NAN_FORM = ["allnan", "anynan", "ffill", "bfill", "cumcount", "sort", "array"];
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
 * `axes`: the reduced axes. Returns `{ shape, data }`, or throws a RangeError.
 */
export function reference({ labels, values, weights, shape, axes, Input }, options, perElement = false) {
  const { func, minCount, fillValue, q } = options;
  if (Array.isArray(q) && baseName(func) === "quantile") {
    const layers = q.map((one) =>
      reference({ labels, values, weights, shape, axes, Input }, { ...options, q: one }, perElement),
    );
    return {
      shape: [q.length, ...layers[0].shape],
      data: layers[0].data.constructor.from(layers.flatMap(({ data }) => [...data])),
    };
  }
  const name = baseName(func);
  const skip = name !== func;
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
  const Class = resultClass(type, Input);
  const isFloat = Class.name.startsWith("Float");
  const fill = fillValue ?? (minCount !== undefined && isFloat ? NaN : ownFill);
  const weightOf = ({ position }) => (weights && /^(sum|mean|var|std)$/.test(name) ? weights[position] : 1);
  const dropped = fillValue ?? (name in REDUCTIONS && (isFloat || type === "value") ? NaN : fill);
  const placed = values.map(() => dropped);
  const results = cells.map((members) => {
    members.sort((a, b) => a.row - b.row);
    const present = members.filter(
      (member) => !(skip && isNan(values[member.position])) && weightOf(member) > 0,
    );
    const tooFew = total(present.map(weightOf)) < (minCount ?? 0);
    const listOf = (some) => some.map(({ position }) => values[position]);
    if (name in ELEMENTWISE) {
      const each = compute(listOf(members), { ...options, skip });
      for (const [i, { position }] of members.entries()) placed[position] = tooFew ? fill : each[i];
      return undefined;
    }
    const context = { ...options, weights: present.map(weightOf), rows: present.map(({ row }) => row) };
    const computed = present.length === 0 || tooFew ? NONE : compute(listOf(present), context);
    const result = computed === NONE ? fill : computed;
    for (const { position } of members) placed[position] = result;
    return result;
  });
  if (fillValue !== undefined) toClass(Class, [fillValue]);
  return perElement || name in ELEMENTWISE
    ? { shape, data: toClass(Class, placed) }
    : { shape: cellShape, data: toClass(Class, results) };
}
