import { inspect } from "node:util";
import fc from "fast-check";
import * as library from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";
import { expectSame } from "../support/compare.js";
import { reference } from "../support/reference.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const g = () => [0, 2, 2, 1];
const a = () => [1.5, NaN, 3, 4];
const times = () => ["2020-01-01", "2020-06-01 12:00", null, new Date(1.6e12)];
const view = () => ({
  data: Float64Array.of(1, 2, 3, 4, 5, 6, 7, 8),
  shape: [2, 4],
  stride: [4, 1],
  offset: 0,
});
const column = () => ({
  type: { typeId: 3, precision: 2 },
  length: 4,
  data: [{ length: 4, nullCount: 0, values: Float64Array.from(a()) }],
  get: () => 1,
});
const everyOption = () => ({
  ...{
    func: ["nanmean", "var", "quantile", "sort"],
    size: 3,
    fillValue: 0,
    dtype: "float32",
    order: "F",
    axis: 1,
    ddof: 1,
    minCount: 1,
  },
  ...{
    reverse: true,
    q: [0.5],
    method: "lower",
    weights: g(),
    compensated: true,
    dropNegative: true,
    engine: "wasm",
  },
});
const query = () => ({
  by: { x: "x", y: { bin: [0, 9], of: "y" } },
  results: { n: "len", usual: ["y", { func: "mode", where: "x" }] },
});
const stateful = () => ({
  name: "s",
  init: () => 0,
  add: (s, x) => s + x,
  merge: (s, t) => s + t,
  finalize: (s) => s,
});
const { groupBy, createAccumulator, createKeyedAccumulator } = library;
const bytes = (create) => create().add([0], [1]).toBytes();

// A well-formed call of everything that takes arguments. Each is then spoiled in one place.
const CALLS = [
  ["aggregate", () => [g(), a(), "sum"]],
  // What `out` holds may change, so it is not shown.
  [
    "aggregate",
    () => [
      g(),
      a(),
      {
        func: "cumsum",
        out: Object.defineProperty(new Float64Array(4), inspect.custom, { value: () => "out" }),
      },
    ],
  ],
  [
    "aggregate",
    () => [
      g(),
      a(),
      { func: ["topk", "nth", "corr", "kurt", "median"], k: 2, n: 1, other: a(), bias: false, accuracy: 0.1 },
    ],
  ],
  ["aggregate", () => [g(), a(), { func: ["rank", "diff"], ties: "min", periods: 2 }]],
  ["aggregate", () => [g(), ["a", null, "c", "b"], ["max", "shift"]]],
  ["rolling", () => [g(), a(), { window: 2, func: "nanvar", minCount: 1, center: true, ddof: 1 }]],
  ["aggregate", () => [g(), view(), everyOption()]],
  ["aggregate", () => [[g(), g()], column(), { func: stateful(), size: [3, 3] }]],
  [
    "aggregate",
    () => [Int8Array.from(g()), [1n, 2n, 3n, 4n], { name: "d", uses: ["max"], finalize: (x) => x }],
  ],
  [
    "toNumbers",
    () => [
      ["1,5", " ", 2n, 3],
      { decimal: ",", missingValue: [3, "-"], scaleFactor: [2], addOffset: 1, dtype: "float32" },
    ],
  ],
  ["toNumbers", () => [view(), { missingValue: Int8Array.of(1) }]],
  [
    "toTimes",
    () => [
      times(),
      { timeZone: "Asia/Tokyo", units: "s", calendar: "standard", dateOrder: "dmy", missingValue: [0] },
    ],
  ],
  ["bin", () => [a(), { quantiles: [0, 0.5, 1] }, { missingValue: [3] }]],
  [
    "summarize",
    () => [
      [{ x: "1", t: "2020" }],
      { parse: { x: { as: "number", decimal: "." }, t: "time" }, by: "t", where: (row) => row.x },
    ],
  ],
  ["transform", () => [g(), [a(), a()], everyOption()]],
  ["transform", () => [g(), a(), { func: "nanmean", apply: "fill", missingValue: 3 }]],
  [
    "summarize",
    () => [
      { x: g(), y: a(), t: times() },
      {
        by: { x: "x", year: { datePart: "year", of: "t" }, y: { bin: [0, 9], of: (row) => row.y } },
        where: "y",
        results: { n: "len", mean: ["y", { func: "mean", weights: "x", where: "x" }] },
        sort: false,
        dropMissing: false,
        format: "columns",
        engine: "wasm",
      },
    ],
  ],
  ["summarize", () => [[{ x: "a", y: 1 }, { x: "b" }], { by: ["x"], results: { top: ["y", "max"] } }]],
  ["aggregate", () => [g(), a(), { func: "cumsum", where: g() }]],
  ["columnsOf", () => [[{ a: 1 }, { b: "x" }]]],
  ["toNested", () => [{ mean: Float64Array.of(1), list: [1] }]],
  ["bin", () => [a(), { quantiles: 2 }]],
  [
    "resample",
    () => [
      g(),
      "year",
      {
        units: "days since 1-1-1",
        calendar: "noleap",
        dateOrder: "dmy",
        offset: 5,
        startMonth: 3,
        closed: "right",
      },
    ],
  ],
  [(...args) => groupBy(g()).columns(...args), () => [{ x: [a(), "max"] }]],
  [
    (...args) =>
      createKeyedAccumulator()
        .add(...args)
        .result(),
    () => [{ x: g(), y: ["a", "b", null, "a"] }, a()],
  ],
  ["unpack", () => [g(), a()]],
  ["unpack", () => [[[0], [1]], view()]],
  ...["multiArange", "labelContiguous", "relabelGroupsUnique", "stepCount", "stepIndices"].map((name) => [
    name,
    () => [g()],
  ]),
  ["relabelGroupsMasked", () => [g(), [1, 0, 1]]],
  ["factorize", () => [["a", "b"], { sort: false, labels: ["b"], dropMissing: false }]],
  ["factorize", () => [column()]],
  ["bin", () => [a(), [0, 2, 4], { closed: "right", includeOuter: false }]],
  ["bin", () => [view(), 3]],
  ["resample", () => [times(), "week", { every: 2, timeZone: "Europe/Berlin", weekStart: 7 }]],
  ["datePart", () => [times(), "year", { timeZone: "UTC" }]],
  ["seasons", () => [times(), ["DJF", "JJA"], { timeZone: "UTC", perYear: true, dropIncomplete: true }]],
  [
    "moving",
    () => [view(), [2, 2], { func: "nanmax", center: true, boundary: ["pad", "wrap"], minCount: 1 }],
  ],
  ["aggregate", () => [{ offsets: [0, 1, 3] }, [1, 2, 3], { take: [2, 0, 0], dtype: "int8", round: true }]],
  ["coarsen", () => [view(), [1, 3], { func: "max", boundary: "pad", side: "right" }]],
  [
    "groupBy",
    () => [
      { x: g(), y: { codes: g(), labels: [1, 2, 3] } },
      { observed: true, sort: false, dropMissing: false },
    ],
  ],
  ["createAccumulator", () => [{ func: ["mean", stateful()], size: 3, axis: 0, dtype: "float32" }]],
  ["createSummary", () => [query()]],
  ["summarizeChunks", () => [[{ x: g(), y: a() }, [{ x: 1, y: 2 }]], query(), { onProgress() {} }]],
  [
    (...args) =>
      library
        .createSummary(query())
        .add(...args)
        .result(),
    () => [{ x: g(), y: a() }, { start: 3 }],
  ],
  [
    (...args) =>
      library
        .createSummary(query())
        .merge(...args)
        .result(),
    () => [library.createSummary(query()).add({ x: g(), y: a() }).toBytes()],
  ],
  [(...args) => pool.summarize(...args), () => [{ x: g(), y: column() }, query(), { onProgress() {} }]],
  ["createKeyedAccumulator", () => [{ func: "len", fillValue: 1 }]],
  [
    "aggregateChunks",
    () => [
      [{ groupIdx: g(), values: a(), start: 0, weights: g() }],
      { func: "sum", signal: new AbortController().signal, onProgress() {} },
    ],
  ],
  [(...args) => groupBy(g()).aggregate(...args), () => [view(), everyOption()]],
  [(...args) => groupBy(g()).transform(...args), () => [a(), "median"]],
  [(...args) => groupBy(g()).rows(...args), () => [{ x: [a(), { func: "first", fillValue: 0 }] }]],
  ...[createAccumulator, createKeyedAccumulator].flatMap((create) => [
    [
      (...args) =>
        create()
          .add(...args)
          .result(),
      () => [g(), a(), { start: 3, weights: g() }],
    ],
    [
      (...args) =>
        create()
          .merge(...args)
          .result(),
      () => [bytes(create)],
    ],
  ]),
  [(...args) => createPool(...args).close(), () => [{ workers: 1 }]],
  [(...args) => pool.aggregate(...args), () => [g(), view(), { ...everyOption(), strategy: "cohorts" }]],
];

function cyclic() {
  const list = [];
  list.push(list);
  return list;
}

const JUNK = [
  ...[
    undefined,
    null,
    NaN,
    Infinity,
    -Infinity,
    -1,
    0,
    -0,
    0.5,
    1,
    7,
    2 ** 31,
    2 ** 53,
    1e300,
    true,
    1n,
    2n ** 70n,
  ].map((value) => () => value),
  ...["", "3", "x", "__proto__", "constructor", Symbol.iterator].map((value) => () => value),
  ...[
    () => [],
    () => [[]],
    () => [[1], [2, 3]],
    () => [null],
    () => [-1],
    () => ["x"],
    () => [Symbol.iterator],
    () => new Array(3),
    cyclic,
  ],
  ...[
    () => ({}),
    () => Object.create(null),
    () => ({ length: 4 }),
    () => ({ data: [], shape: [] }),
    () => ({ data: [1], shape: [] }),
    () => ({ codes: [], labels: [] }),
  ],
  ...[
    () => new Map(),
    () => new Set([1]),
    () => new Date(NaN),
    () => /x/,
    () => new ArrayBuffer(8),
    () => new DataView(new ArrayBuffer(8)),
  ],
  ...[
    () => new Float64Array(0),
    () => Uint32Array.of(2 ** 32 - 1),
    () => new BigInt64Array(4),
    () => Promise.resolve(),
    () => () => 1,
    view,
    column,
  ],
];

function placesIn(holder) {
  return Object.keys(holder).flatMap((key) => {
    const opens = Array.isArray(holder[key]) || holder[key]?.constructor === Object;
    return [[key], ...(opens ? placesIn(holder[key]).map((path) => [key, ...path]) : [])];
  });
}

const NAMES_AN_ARGUMENT =
  /\b(groupIdx|values|options?|func|size|fillValue|dtype|order|axis|ddof|minCount|reverse|q|method|weights|compensated|dropNegative|engine|result|counts|x|keep|keys|labels|sort|dropMissing|bins|closed|includeOuter|times|input|parse|decimal|scaleFactor|addOffset|unit|every|timeZone|weekStart|part|names|perYear|dropIncomplete|widths|boundary|side|observed|columns?|chunks?|start|signal|onProgress|merged?|workers|strategy|out|k|n|other|bias|accuracy|ties|periods|window|center|apply|missingValue|tables?|units|calendar|dateOrder|offset|startMonth|where|by|results|query|format|round|take|offsets)\b/;
const ENGINE_WORDING =
  /Cannot (read|convert|use|mix|destructure|create)|is not (a function|iterable|a constructor)|^Invalid|out of bounds|call stack|allocation failed|could not be cloned/;

async function spoil([target, makeArgs], path, makeJunk) {
  const args = makeArgs();
  path.slice(0, -1).reduce((holder, key) => holder[key], args)[path.at(-1)] = makeJunk();
  const before = inspect(args, { depth: 9 });
  const run = { ...library }[target] ?? target;
  const outcome = await (async () => run(...args))().then(
    (value) => ({ value }),
    (error) => ({ error }),
  );
  const label = `${target} with ${path.join(".")} = ${inspect(makeJunk())}: ${outcome.error}`;
  expect(inspect(args, { depth: 9 }), label).toBe(before);
  if (!("error" in outcome)) return { args, value: outcome.value };
  expect.soft([TypeError, RangeError].includes(outcome.error.constructor), label).toBe(true);
  expect
    .soft(NAMES_AN_ARGUMENT.test(outcome.error.message) && !ENGINE_WORDING.test(outcome.error.message), label)
    .toBe(true);
  return {};
}

test("every export is covered, by a call that works unspoiled", async () => {
  expect(new Set(CALLS.map(([target]) => target).filter((name) => typeof name === "string"))).toEqual(
    new Set(Object.keys(library)),
  );
  for (const [target, makeArgs] of CALLS) await ({ ...library }[target] ?? target)(...makeArgs());
});

test("an ill-formed argument gets an answer or an error of ours that names an argument, and is left unchanged", async () => {
  const spoiled = fc
    .constantFrom(...CALLS)
    .chain((call) =>
      fc.tuple(fc.constant(call), fc.constantFrom(...placesIn(call[1]())), fc.constantFrom(...JUNK)),
    );
  await fc.assert(
    fc.asyncProperty(spoiled, async (choice) => void (await spoil(...choice))),
    { numRuns: 40 * fc.readConfigureGlobal().numRuns },
  );
});

test("where a spoiled label or value is accepted, the answer is right", async () => {
  let accepted = 0;
  for (const path of placesIn(CALLS[0][1]()).filter((one) => one.length === 2)) {
    for (const makeJunk of JUNK) {
      const { args, value } = await spoil(CALLS[0], path, makeJunk);
      if (!value) continue;
      const [labels, values] = args
        .slice(0, 2)
        .map((list) => list.map((item) => (item === null ? NaN : Number(item))));
      expect(labels.every((label) => Number.isInteger(label) && label >= 0)).toBe(true);
      expect(
        ["number", "boolean", "undefined"].includes(typeof (makeJunk() ?? 0)) || makeJunk() instanceof Date,
      ).toBe(true);
      expectSame(
        value,
        reference({ labels: [labels], values, shape: [4], axes: [0], Input: Array }, { func: "sum" }),
        0,
      );
      accepted++;
    }
  }
  expect(accepted).toBeGreaterThan(50);
});
