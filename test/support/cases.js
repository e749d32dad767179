// Random calls: each has the arguments to pass, and the same data laid out for the reference.
import * as arrow from "apache-arrow";
import fc from "fast-check";
import ndarray from "ndarray";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { seeded } from "./random.js";
import {
  baseName,
  ELEMENTWISE,
  flatten,
  indicesOf,
  RANKS_WEIGHTS,
  REDUCTIONS,
  SUMS_WEIGHTS,
  withNanForms,
} from "./reference.js";

export const ALL_NAMES = withNanForms([...Object.keys(REDUCTIONS), ...Object.keys(ELEMENTWISE)]);
const PAIRED = /^(cov|corr|slope|intercept)$/;
/** What each function needs beside its values, of which there are `length`. */
export function requiredOptions(func, length = 0) {
  if (PAIRED.test(baseName(func))) return { other: Array.from({ length }, (_, i) => i % 5) };
  return { quantile: { q: 0.3 }, nth: { n: 1 }, topk: { k: 2 }, ewm: { alpha: 0.25 } }[baseName(func)];
}
/** How far a result may be from the reference's. The values are of the order of 1 or more. */
export function toleranceFor(func) {
  if (/skew|kurt|cov|corr|slope|intercept|ewm|zscore|interpolate|logsumexp|softmax/.test(func))
    return { relative: 1e-9, scale: 1 };
  if (/mean|median|quantile/.test(func)) return { relative: 1e-11, scale: 1e-2 };
  return /var|std|sem|squares/.test(func) ? 1e-11 : 0;
}
export const MERGEABLE_NAMES = withNanForms(Object.keys(REDUCTIONS)).filter(
  (name) => !/median|quantile|array|nth|longestrun/.test(name),
);

const INTEGERS = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
export const VALUE_CLASSES = [
  ...Array(6).fill(Float64Array),
  Float32Array,
  Array,
  Array,
  BigInt64Array,
  BigUint64Array,
  ...INTEGERS.slice(0, 3),
  Uint32Array,
];
const LABEL_CLASSES = [Int32Array, Int32Array, Array, Float64Array, Float32Array, BigInt64Array, ...INTEGERS];

// Lengths lie on both sides of the vector, unrolling, engine and block sizes.
const length = fc.oneof(
  { weight: 5, arbitrary: fc.integer({ min: 0, max: 70 }) },
  { weight: 2, arbitrary: fc.constantFrom(511, 513, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK + 5) },
);
const short = fc.integer({ min: 0, max: 6 });
const shapes = fc.oneof(
  { weight: 3, arbitrary: fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 4 }) },
  { weight: 1, arbitrary: fc.array(short, { minLength: 2, maxLength: 3 }) },
  {
    weight: 1,
    arbitrary: fc.constantFrom(
      [2, BLOCK + 3],
      [BLOCK + 3, 2],
      [130, 67],
      [5, 37, 45],
      [1, BLOCK + 1, 1],
      [1200, 7],
      [23, 400],
    ),
  },
);
const forms = fc.oneof(
  length.map((n) => ({ shape: [n], axes: [0], arrays: 1 })),
  fc
    .tuple(length, fc.integer({ min: 1, max: 3 }))
    .map(([n, arrays]) => ({ shape: [n], axes: [0], arrays, listed: true })),
  shapes.chain((shape) =>
    fc
      .shuffledSubarray(
        shape.map((_, axis) => axis),
        { minLength: 1 },
      )
      .map((axes) => ({ shape, axes, arrays: 1, along: true })),
  ),
);

export function drawValue(random, Class, flavour, forProducts) {
  const small = Math.floor(random() * 9) - 3;
  const unsigned = Class.name.includes("Uint");
  if (Class.name.startsWith("Big")) {
    const base = flavour === "special" && !forProducts ? 2n ** 55n : 0n;
    return base + BigInt(unsigned ? Math.abs(small) : small);
  }
  if (INTEGERS.includes(Class)) return forProducts ? Math.abs(small) % 3 : Class.of(random() * 2 ** 32)[0];
  if (flavour === "special" && random() < 0.2)
    return [NaN, NaN, Infinity, -Infinity, -0, 0][Math.floor(random() * 6)];
  if (flavour === "gaps" && random() < 0.4) return NaN;
  // Powers of two multiply exactly in any order, and eighths add exactly.
  if (forProducts) return [1, -1, 2, 0.5][Math.floor(random() * 4)];
  return flavour === "ties" ? small : Math.floor(random() * 8000 - 4000) / 8;
}

/** A value that the bitwise functions take. */
export const toWhole = (x) => (typeof x === "bigint" ? x : x - (x % 1));

function strided(random, Class, list, shape) {
  const order = shape
    .map((_, axis) => [random(), axis])
    .sort()
    .map(([, axis]) => axis);
  const stride = [];
  let span = 1;
  let offset = 3;
  for (const axis of order) {
    const step = span * (random() < 0.3 ? 2 : 1);
    const backward = random() < 0.3;
    stride[axis] = backward ? -step : step;
    if (backward) offset += step * Math.max(shape[axis] - 1, 0);
    span = step * Math.max(shape[axis], 1);
  }
  const array = ndarray(
    Class.from({ length: span + 3 }, () => (Class.name.startsWith("Big") ? 77n : 77)),
    shape,
    stride,
    offset,
  );
  for (const [position, index] of indicesOf(shape).entries()) array.set(...index, list[position]);
  return array;
}

function nest(Class, list, shape) {
  if (shape.length === 1) return Class.from(list);
  const span = list.length / shape[0];
  return Array.from({ length: shape[0] }, (_, i) =>
    nest(Class, list.slice(i * span, (i + 1) * span), shape.slice(1)),
  );
}

function chunked(random, list) {
  const cut = Math.floor(random() * list.length);
  const column = (part) =>
    arrow
      .vectorFromArray([7, ...part.map((x) => (Number.isNaN(x) ? null : x))], new arrow.Float64())
      .slice(1);
  return column(list.slice(0, cut)).concat(column(list.slice(cut)));
}

/** A list in one of the containers that users pass. */
export function contain(random, Class, list, shape) {
  const choice = random();
  const items = Class.name.startsWith("Big") ? list.map(BigInt) : list;
  if (choice < 0.3 || (shape.length > 1 && list.length === 0)) return strided(random, Class, items, shape);
  if (choice < 0.45 && shape.length === 1 && Class === Float64Array) return chunked(random, list);
  if (choice < 0.6 && shape.length > 1) return ndarray(Class.from(items), shape);
  return nest(Class, items, shape);
}

function build({
  form,
  funcs,
  seed,
  Input,
  LabelClass,
  groups,
  flavour,
  sortedLabels,
  flags,
  merges,
  ...given
}) {
  const random = seeded(seed);
  const { shape, axes } = form;
  const labelShape = axes.map((axis) => shape[axis]);
  const uses = (pattern) => funcs.some((func) => pattern.test(baseName(func)));
  const dropNegative = flags.drop && !LabelClass.name.includes("Uint");
  const labels = Array.from({ length: form.arrays }, () => {
    const list = indicesOf(labelShape).map(() =>
      dropNegative && random() < 0.2 ? -1 - Math.floor(random() * 3) : Math.floor(random() * groups),
    );
    return sortedLabels ? list.sort((a, b) => a - b) : list;
  });
  const drawn = indicesOf(shape).map(() => drawValue(random, Input, flavour, uses(/prod/)));
  const values = uses(/^bit/) ? drawn.map(toWhole) : drawn;
  const labelArrays = labels.map((list) => contain(random, LabelClass, list, labelShape));
  const stacked =
    form.listed && random() < 0.3 && contain(random, LabelClass, labels.flat(), [form.arrays, shape[0]]);

  const options = { order: given.order, minCount: given.minCount, fillValue: given.fillValue, dropNegative };
  if (uses(/^(all|any)/) && options.fillValue !== undefined) options.fillValue = 1;
  if (form.along)
    options.axis = axes.length === 1 && random() < 0.7 ? axes[0] - (random() < 0.5 ? shape.length : 0) : axes;
  if (flags.size) options.size = form.listed ? labels.map(() => groups + 1) : groups + 1;
  if (uses(/^(var|std|sem|cov|zscore)$/)) options.ddof = given.ddof;
  if (uses(/^nth$/)) options.n = Math.floor(random() * 7) - 3;
  if (uses(/^topk$/)) options.k = [1, 2, 5, -1, -3][Math.floor(random() * 5)];
  if (uses(/^(shift|diff)$/)) options.periods = [undefined, 1, -1, 0, 2, -3][Math.floor(random() * 6)];
  if (uses(/^rank$/)) options.ties = [undefined, "min", "max", "dense", "ordinal"][Math.floor(random() * 5)];
  if (uses(/^(skew|kurt)$/)) options.bias = [undefined, false][Math.floor(random() * 2)];
  if (uses(/^rank$/)) options.percent = [undefined, true][Math.floor(random() * 2)];
  if (uses(/^[fb]fill$/)) options.limit = [undefined, 0, 1, 2][Math.floor(random() * 4)];
  if (uses(/^ewm$/)) options.alpha = [0.01, 0.25, 0.5][Math.floor(random() * 3)];
  if (uses(/^(sort|rank)$/)) options.reverse = flags.reverse;
  const other = uses(PAIRED) ? values.map(() => drawValue(random, Float64Array, flavour)) : undefined;
  if (other) options.other = contain(random, Float64Array, other, shape);
  if (uses(/^quantile$/)) Object.assign(options, { q: given.q, method: given.method });
  if (uses(/^(sum|mean|cumsum)$/) && flags.compensated) options.compensated = true;
  let weights;
  const ranksByWeight = !uses(SUMS_WEIGHTS) && uses(RANKS_WEIGHTS) && !options.method && !merges;
  if ((uses(SUMS_WEIGHTS) || ranksByWeight) && flags.weights) {
    const weightShape = random() < 0.5 ? labelShape : shape;
    const list = indicesOf(weightShape).map(
      () => Math.floor(random() * 4) / (Input.name.startsWith("Big") ? 1 : 2),
    );
    // Where the two shapes are equal, weights are taken as shaped like the values.
    const alongLabels = String(weightShape) !== String(shape);
    weights = alongLabels
      ? indicesOf(shape).map(
          (index) =>
            list[
              flatten(
                axes.map((axis) => index[axis]),
                labelShape,
              )
            ],
        )
      : list;
    options.weights = contain(random, Float64Array, list, weightShape);
  }
  return {
    funcs,
    options,
    groupIdx: stacked || (form.listed ? labelArrays : labelArrays[0]),
    values: contain(random, Input, values, shape),
    plain: { labels, values, weights, ranksByWeight, other, shape, axes, Input },
    listed: form.listed === true,
    [fc.toStringMethod]: () =>
      JSON.stringify({ funcs, form, seed, Input: Input.name, options: { ...options, weights, other } }),
  };
}

const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const rarely = fc.constantFrom(false, false, false, true);
const fraction = fc.constantFrom(0, 0.1, 0.25, 0.5, 0.75, 0.99, 1);

/** Calls of the functions that `funcs`, an arbitrary list of names, gives. With `merges`, only sums and moments get weights. */
export function calls(funcs, { merges = false } = {}) {
  return fc
    .record({
      form: forms,
      funcs,
      merges: fc.constant(merges),
      seed: fc.integer(),
      Input: fc.constantFrom(...VALUE_CLASSES),
      LabelClass: fc.constantFrom(...LABEL_CLASSES),
      groups: fc.constantFrom(1, 2, 3, 7, 20),
      flavour: fc.constantFrom("plain", "special", "gaps", "ties"),
      sortedLabels: rarely,
      flags: fc.record({
        drop: rarely,
        size: rarely,
        reverse: fc.boolean(),
        weights: rarely,
        compensated: rarely,
      }),
      order: fc.constantFrom(undefined, "C", "F"),
      minCount: fc.constantFrom(undefined, undefined, undefined, 1, 3),
      fillValue: sometimes(fc.constantFrom(0, 9, -9)),
      ddof: sometimes(fc.constantFrom(1, 2)),
      q: fc.oneof(fraction, fc.array(fraction, { minLength: 1, maxLength: 3 })),
      method: fc.constantFrom(undefined, "lower", "higher", "nearest", "midpoint"),
    })
    .map(build);
}
