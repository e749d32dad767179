// The grid: every entry point × function × element type × engine setting × size.
import * as arrow from "apache-arrow";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { ALL_NAMES, MERGEABLE_NAMES } from "./cases.js";
import { seeded } from "./random.js";
import { baseName, ELEMENTWISE, ROLLING_NAMES, reference, rolled } from "./reference.js";

export const ENGINES = ["auto", "js", "wasm"];
// On both sides of the first call that WebAssembly takes, and of a block.
export const SIZES = [511, 512, BLOCK, BLOCK + 1];
const GROUPS = 7;

const typed = (Class) => ({ Input: Class, contain: (list) => Class.from(list) });
const orNull = (list) => list.map((x) => (Number.isNaN(x) ? null : x));
const inArrow = (type, convert) => (list) => {
  const part = (some) =>
    arrow.vectorFromArray(
      orNull(some).map((x) => (x === null ? x : convert(x))),
      type,
    );
  return part(list.slice(0, 100)).concat(part(list.slice(100)));
};
// These sort as their numbers do.
const toText = (number) => (Number.isNaN(number) ? undefined : `s${5e5 + 8 * number}`);

/** For each element type: the class that the reference takes it for, and the way to its container. */
export const TYPES = {
  ...Object.fromEntries(
    [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array]
      .concat(Float32Array, Float64Array, BigInt64Array, BigUint64Array)
      .map((Class) => [Class.name, typed(Class)]),
  ),
  "plain numbers": { Input: Array, contain: orNull },
  "plain bigints": { Input: BigInt64Array, contain: (list) => list },
  "Arrow Float64": { Input: Float64Array, contain: inArrow(new arrow.Float64(), Number) },
  "Arrow Int64": { Input: Float64Array, contain: inArrow(new arrow.Int64(), BigInt), isWhole: true },
  strings: { Input: Array, contain: (list) => list.map(toText), isText: true },
};

const TAKE_STRINGS =
  /^(len|first|last|nth|min|max|mode|nunique|ffill|bfill|shift|array|rank|argmin|argmax|cumcount|sort|topk|cummin|cummax)$/;
const GIVE_STRINGS = /^(first|last|nth|min|max|mode|ffill|bfill|shift|array|sort|topk|cummin|cummax)$/;

function drawValues({ Input, isWhole }, codes, func, random) {
  const [isBig, isUnsigned] = [Input.name.startsWith("Big"), Input.name.includes("Uint")];
  const hasNaN = /Float|^Array/.test(Input.name);
  const isProduct = func.includes("prod");
  return codes.map((code, i) => {
    // Most groups have no NaN, so that the plain functions give numbers too.
    if (hasNaN && code < 2 && random() < 0.1) return NaN;
    let number = Math.floor(random() * 100) - (isUnsigned ? 0 : 40);
    if (isProduct) number = i < 5 * GROUPS ? 2 : isUnsigned || random() < 0.5 ? 1 : -1;
    else if (hasNaN && !isWhole && !func.includes("bit")) number /= 8;
    // Unsigned differences must not be negative.
    if (isBig && func === "diff") number = i;
    // The last few have no double.
    const isLarge = i >= codes.length - 2 * GROUPS && !/prod|squares|intercept/.test(func);
    return isBig ? BigInt(number) + (isLarge ? 2n ** 55n : 0n) : number;
  });
}

function optionsFor(func, { Input }, length) {
  const name = baseName(func);
  if (/^(cov|corr|slope|intercept)$/.test(name)) return { other: Array.from({ length }, (_, i) => i % 5) };
  if (/^(shift|diff)$/.test(name) && Input.name.startsWith("Big")) return { fillValue: 0 };
  return { quantile: { q: 0.3 }, nth: { n: 1 }, topk: { k: 2 }, ewm: { alpha: 0.25 } }[name];
}

/** One point of the grid, but for the entry point and the engine; `undefined` if `func` refuses the type. */
export function pointOf(typeName, func, length) {
  const type = TYPES[typeName];
  if (type.isText && !TAKE_STRINGS.test(baseName(func))) return undefined;
  const random = seeded(length);
  // The first keys descend, so that a grouping has to reorder its results.
  const codes = Array.from({ length }, (_, i) =>
    i < GROUPS ? GROUPS - 1 - i : Math.floor(random() * GROUPS),
  );
  const list = drawValues(type, codes, func, random);
  const options = { func, ...optionsFor(func, type, length) };
  const plain = { values: list, other: options.other, shape: [length], axes: [0], Input: type.Input };
  const known = new Map();
  const expected = (name, labels, more, perElement) => {
    if (!known.has(name)) {
      const { shape, data } = reference({ ...plain, labels: [labels] }, { ...options, ...more }, perElement);
      const deeply = (x) => (Array.isArray(x) ? x.map(deeply) : toText(x));
      const givesText = type.isText && GIVE_STRINGS.test(baseName(func));
      known.set(name, { shape, data: givesText ? Array.from(data, deeply) : data });
    }
    return known.get(name);
  };
  const piece = (from, to) => ({
    groupIdx: Int32Array.from(codes.slice(from, to)),
    values: type.contain(list.slice(from, to)),
    ...(options.other && { other: options.other.slice(from, to) }),
  });
  const { groupIdx, values } = piece(0, length);
  const keys = groupIdx.map((code) => 10 * code);
  return {
    func,
    type,
    typeName,
    rows: () => Array.from(keys, (key, i) => ({ key, value: values[i], other: options.other?.[i] })),
    codes,
    list,
    groupIdx,
    keys,
    values,
    options,
    expected,
    pieces: [piece(0, 0), piece(0, length)],
    halves: [piece(0, 200), piece(200, length)],
  };
}

const reduced = ({ expected, codes }) => expected("reduced", codes);
const perElement = ({ expected, codes }) => expected("per element", codes, {}, true);
const WIDTH = 100;
const coarse = ({ expected, codes }) =>
  expected(
    "coarse",
    codes.map((_, i) => Math.floor(i / WIDTH)),
  );

function subtracted(point) {
  const { shape, data } = point.expected("float64", point.codes, { as: Float64Array }, true);
  const Class = point.type.Input === Float32Array ? Float32Array : Float64Array;
  return { shape, data: Class.from(data, (x, i) => Number(point.list[i % point.list.length]) - x) };
}

const WINDOW = { window: 5, minCount: 1 };
const windows = ({ expected, codes, options }) =>
  expected("windows", codes, { each: (list, second) => rolled(list, { ...options, ...WINDOW }, second) });

const isReduction = (func) => !(baseName(func) in ELEMENTWISE);
const fitsRow = ({ func }) => isReduction(func) && !func.includes("topk");
const merges = ({ func, type }) =>
  MERGEABLE_NAMES.includes(func) &&
  (!type.isText || /^(nan)?(len|min|max|first|last|nunique|mode)$/.test(func));
// A window that has both small and huge integers cancels all the digits of a covariance, in the reference too.
const cancels = ({ type, options }) => options.other && type.Input.name.startsWith("Big");
const rolls = (point) => ROLLING_NAMES.includes(point.func) && !point.type.isText && !cancels(point);
const combines = ({ func, type }) => isReduction(func) && func !== "array" && !type.isText;

function accumulate(create, { pieces }, { other, ...options }, keysOf) {
  const parts = pieces.map(({ groupIdx, values, ...second }) =>
    create(options).add(keysOf(groupIdx), values, second),
  );
  return parts.reduce((whole, part) => whole.merge(part.toBytes())).result();
}

const onPool = (strategy, takes) => [
  ({ pool }, { groupIdx, values }, options) => pool.aggregate(groupIdx, values, { ...options, strategy }),
  reduced,
  takes,
];

/** For each entry point: its call on a library, the reference's result, and which points it takes. */
export const ENTRIES = {
  aggregate: [
    ({ aggregate }, { groupIdx, values }, options) => aggregate(groupIdx, values, options),
    reduced,
  ],
  transform: [
    ({ transform }, { groupIdx, values }, options) => transform(groupIdx, values, options),
    perElement,
    ({ func }) => func !== "array",
  ],
  "transform with apply": [
    ({ transform }, { groupIdx, values }, options) =>
      transform(groupIdx, values, { ...options, apply: "subtract" }),
    subtracted,
    combines,
  ],
  unpack: [
    ({ aggregate, unpack }, { groupIdx, values }, options) =>
      unpack(groupIdx, aggregate(groupIdx, values, options)),
    perElement,
    (point) => fitsRow(point) && point.func !== "array",
  ],
  rolling: [
    ({ rolling }, { groupIdx, values }, options) => rolling(groupIdx, values, { ...options, ...WINDOW }),
    windows,
    rolls,
  ],
  coarsen: [
    ({ coarsen }, { values }, options) => coarsen(values, [WIDTH], { ...options, boundary: "pad" }),
    coarse,
  ],
  "groups.aggregate": [
    ({ groupBy }, { keys, values }, options) => groupBy(keys).aggregate(values, options),
    reduced,
  ],
  "groups.transform": [
    ({ groupBy }, { keys, values }, options) => groupBy(keys).transform(values, options),
    perElement,
    ({ func }) => func !== "array",
  ],
  "groups.rolling": [
    ({ groupBy }, { keys, values }, options) => groupBy(keys).rolling(values, { ...options, ...WINDOW }),
    windows,
    rolls,
  ],
  "groups.rows": [
    ({ groupBy }, { keys, values }, options) =>
      groupBy(keys)
        .rows({ result: [values, options] })
        .map(({ result }) => result),
    (point) => ({ ...reduced(point), data: [...reduced(point).data] }),
    fitsRow,
  ],
  "groups.columns": [
    ({ groupBy }, { keys, values }, options) => groupBy(keys).columns({ result: [values, options] }).result,
    reduced,
    fitsRow,
  ],
  "summarize, from columns": [
    ({ summarize }, { keys, values }, { other, engine, ...options }) =>
      summarize(
        { keys, values, other },
        {
          by: "keys",
          results: { result: ["values", { ...options, other: other && "other" }] },
          format: "columns",
          engine,
        },
      ).result,
    reduced,
    ({ func }) => isReduction(func),
  ],
  "summarize, from rows": [
    ({ summarize }, { rows }, { other, engine, ...options }) =>
      summarize(rows(), {
        by: "key",
        results: { result: ["value", { ...options, other: other && "other" }] },
        format: "columns",
        engine,
      }).result,
    reduced,
    ({ func, typeName }) => isReduction(func) && /plain|strings/.test(typeName),
  ],
  createAccumulator: [
    ({ createAccumulator }, point, options) =>
      accumulate(createAccumulator, point, options, (codes) => codes),
    reduced,
    merges,
  ],
  createKeyedAccumulator: [
    ({ createKeyedAccumulator }, point, options) =>
      accumulate(createKeyedAccumulator, point, options, (codes) => codes.map((code) => 10 * code)).values,
    reduced,
    merges,
  ],
  "merged accumulators": [
    ({ createAccumulator }, { halves }, options) =>
      accumulate(createAccumulator, { pieces: halves }, options, (codes) => codes),
    reduced,
    merges,
  ],
  "merged keyed accumulators": [
    ({ createKeyedAccumulator }, { halves }, options) =>
      accumulate(createKeyedAccumulator, { pieces: halves }, options, (codes) =>
        codes.map((code) => 10 * code),
      ).values,
    reduced,
    merges,
  ],
  aggregateChunks: [
    ({ aggregateChunks }, { halves }, { other, ...options }) => aggregateChunks(halves, options),
    reduced,
    merges,
  ],
  "pool, auto": onPool("auto"),
  "pool, map-reduce": onPool("map-reduce", merges),
  "pool, cohorts": onPool("cohorts"),
};

/** Calls `visit` for each point of an element type, with each entry point that takes it and each engine. */
export async function forEachPoint(typeName, visit) {
  for (const length of SIZES) {
    for (const func of ALL_NAMES) {
      const point = pointOf(typeName, func, length);
      for (const [entry, [call, expected, takes]] of point ? Object.entries(ENTRIES) : []) {
        if (takes && !takes(point)) continue;
        for (const engine of ENGINES) {
          await visit({
            func,
            name: `${entry}: ${func} of ${length} on ${engine}`,
            run: async (library) => call(library, point, { ...point.options, engine }),
            expected: () => expected(point),
          });
        }
      }
    }
  }
}
