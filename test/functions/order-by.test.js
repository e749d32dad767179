import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import {
  aggregate,
  aggregateChunks,
  createAccumulator,
  createKeyedAccumulator,
  createSummary,
  groupBy,
  rolling,
  summarize,
  transform,
} from "../../src/index.ts";
import { ALL_NAMES } from "../support/cases.js";
import { expectClose, expectSame } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";
import { expectReference, orderedCalls, TIMES } from "../support/ordered.js";
import { seeded } from "../support/random.js";
import { baseName, ORDERED, reference } from "../support/reference.js";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const { columns, cases } = readJson("../fixtures/series.json");

test.each(cases.map((one) => [one.call, JSON.stringify(one.options), one]))(
  "%s with %s gives what pandas, numpy or scipy gives",
  (call, _, { values, options, result }) => {
    const entries = Object.entries(options).map(([name, value]) => [
      name,
      value === "Infinity" ? Infinity : (columns[value] ?? value),
    ]);
    const actual = { aggregate, rolling }[call](columns.g, columns[values], Object.fromEntries(entries));
    expectClose(
      actual,
      result.map((x) => x ?? NaN),
      { relative: 1e-8, scale: 1 },
    );
  },
);

const ORDERED_NAMES = ALL_NAMES.filter((name) => ORDERED.test(baseName(name)));

const accumulate = (groupIdx, values, { orderBy, ...options }) =>
  createAccumulator(options).add(groupIdx, values, { orderBy }).result();

test.each([
  ["aggregate", aggregate, ORDERED_NAMES, 4],
  ["transform", transform, ORDERED_NAMES.filter((name) => name !== "array"), 1],
  ["an accumulator", accumulate, ["first", "last", "nanfirst", "nanlast"], 1],
  ["the pool", pool.aggregate, ORDERED_NAMES, 1],
])("%s follows orderBy, in every form and kind of time", async (name, run, names, share) => {
  const property = fc.asyncProperty(orderedCalls(names), (call) =>
    expectReference(run, call, {}, name === "transform"),
  );
  await fc.assert(property, { endOnFailure: true, numRuns: share * fc.readConfigureGlobal().numRuns });
});

test("halfLife is in the units of orderBy", async () => {
  const property = fc.asyncProperty(orderedCalls(["ewm", "nanewm"]), (call) => {
    const options = { ...call.options, alpha: undefined, halfLife: 1e4 * call.tick };
    return expectReference(aggregate, { ...call, options }, { halfLife: 1e4 });
  });
  await fc.assert(property, { endOnFailure: true });
});

test("shuffling the rows changes no result whose orderBy has no ties, and no span's at all", () => {
  const run = (call, rows, orderBy, options) => {
    const pick = (name) => rows.map((row) => columns[name][row]);
    const result = call(pick("g"), pick("gappy"), { ...options, orderBy: pick(orderBy) });
    return result.length === rows.length ? columns.g.map((_, row) => result[rows.indexOf(row)]) : [...result];
  };
  const inOrder = [...columns.g.keys()];
  const own = { nth: { n: 2 }, ewm: { halfLife: 9000 } };
  fc.assert(
    fc.property(fc.shuffledSubarray(inOrder, { minLength: inOrder.length }), (shuffled) => {
      for (const [call, orderBy, options] of [
        ...ORDERED_NAMES.map((func) => [aggregate, "t", { func, ...own[baseName(func)] }]),
        [aggregate, "t", { func: (list) => list.join() }],
        [rolling, "t", { func: "nanvar", window: 4, minCount: 1 }],
        [rolling, "tied", { func: "nanmedian", span: 4000 }],
      ])
        expect(run(call, shuffled, orderBy, options)).toEqual(run(call, inOrder, orderBy, options));
    }),
    { numRuns: 10 },
  );
});

describe("ordered first and last", () => {
  const VALUES = { numbers: (i) => i, strings: (i) => `s${i}`, bigints: (i) => 2n ** 60n + BigInt(i) };
  const tables = fc.record({
    rows: fc.array(fc.tuple(fc.nat(3), fc.option(fc.nat(4)), fc.boolean()), { minLength: 1, maxLength: 40 }),
    kind: fc.constantFrom(...Object.keys(TIMES)),
    type: fc.constantFrom(...Object.keys(VALUES)),
    step: fc.integer({ min: 1, max: 9 }),
    seed: fc.nat(),
    engine: fc.constantFrom("js", "wasm"),
  });

  test("merge in any order, in summaries, in accumulators and on the pool", async () => {
    const property = fc.asyncProperty(tables, async ({ rows, kind, type, step, seed, engine }) => {
      const table = (from, to) => ({
        id: rows.slice(from, to).map(([id]) => id),
        at: TIMES[kind][0](rows.slice(from, to).map(([, tick]) => tick)),
        v: rows
          .slice(from, to)
          .map(([, , isPresent], i) => (isPresent || from + i === 0 ? VALUES[type](from + i) : null)),
      });
      const [random, fillValue, whole] = [seeded(seed), VALUES[type](-1), table(0, rows.length)];
      const starts = Array.from({ length: Math.ceil(rows.length / step) }, (_, i) => [random(), i * step])
        .sort()
        .map(([, start]) => start);
      const result = (func) => ["v", { func, orderBy: "at", fillValue }];
      const query = { by: "id", results: { from: result("nanfirst"), to: result("nanlast") }, engine };
      const expected = [...new Set(whole.id)].sort().map((id) => {
        const own = [...rows.keys()].filter(
          (i) => rows[i][0] === id && rows[i][1] !== null && whole.v[i] !== null,
        );
        own.sort((a, b) => rows[a][1] - rows[b][1]);
        return { id, from: whole.v[own[0]] ?? fillValue, to: whole.v[own.at(-1)] ?? fillValue };
      });
      const options = { func: "nanlast", fillValue, engine };
      const [summary, keyed] = [createSummary(query), createKeyedAccumulator(options)];
      for (const start of starts) {
        const piece = table(start, start + step);
        summary.merge(createSummary(query).add(piece, { start }).toBytes());
        keyed.add(piece.id, piece.v, { orderBy: piece.at, start });
      }
      expect(summarize(whole, query)).toEqual(expected);
      expect(summary.result()).toEqual(expected);
      expect(await pool.summarize(whole, query)).toEqual(expected);
      expect([...keyed.result().values]).toEqual(expected.map(({ to }) => to));
    });
    await fc.assert(property, { endOnFailure: true });
  });

  test("take orderBy with each chunk, after an empty chunk without", async () => {
    const chunks = [
      { groupIdx: [], values: [] },
      { groupIdx: [0], values: [1], orderBy: [9] },
      { groupIdx: [0], values: [2], orderBy: [3] },
    ];
    expect([...(await aggregateChunks(chunks, "last"))]).toEqual([1]);
  });
});

test("groupings, queries, strings, callbacks and custom reductions follow orderBy", async () => {
  const rows = [
    { id: "b", at: new Date(3), v: 1, word: "z" },
    { id: "a", at: new Date(2), v: 2, word: "y" },
    { id: "b", at: new Date(1), v: 4, word: "x" },
    { id: "b", at: null, v: 8, word: "w" },
  ];
  const [id, orderBy, v, word] = ["id", "at", "v", "word"].map((name) => rows.map((row) => row[name]));
  const digits = { name: "digits", init: () => 0, add: (sum, x) => 10 * sum + x, finalize: (sum) => sum };
  const groups = groupBy(id);
  expect([...groups.transform(v, { func: "cumsum", orderBy })]).toEqual([5, 2, 4, NaN]);
  expect([...groups.rolling(v, { func: "sum", span: 3, orderBy })]).toEqual([5, 2, 4, NaN]);
  expect(groups.transform(word, { func: "shift", orderBy })).toEqual(["x", undefined, undefined, undefined]);
  const results = {
    word: ["word", { func: "last", orderBy: "at" }],
    all: ["v", { func: "array", orderBy: (row) => row.at }],
    joined: ["word", { func: (list) => list.join(""), orderBy: "at" }],
    digits: ["v", { func: digits, orderBy: "at" }],
    middle: ["v", { func: "median", weights: "v" }],
    n: "len",
  };
  const expected = [
    { id: "a", word: "y", all: [2], joined: "y", digits: 2, middle: 2, n: 1 },
    { id: "b", word: "z", all: [4, 1], joined: "xz", digits: 41, middle: 8, n: 3 },
  ];
  expect(summarize(rows, { by: "id", results })).toEqual(expected);
  expect(await pool.summarize(rows, { by: "id", results })).toEqual(expected);
});

test.each(["js", "wasm"])("ewm takes infinities and the largest numbers, on the %s engine", (engine) => {
  const means = (values, options) => [
    ...aggregate(
      values.map(() => 0),
      values,
      { func: "ewm", engine, ...options },
    ),
  ];
  expect(means([1, Infinity, 4, NaN, 5], { alpha: 1 })).toEqual([1, Infinity, 4, NaN, NaN]);
  expectClose(means([1e308, 1.6e308], { alpha: 0.5 }), [1e308, 1.4e308]);
  expectClose(means([3, 6], { halfLife: 2n, orderBy: [0n, 2n] }), [3, 5]);
});

test("64-bit integers sort exactly, up to the limits of their types", async () => {
  const near = (base) => fc.bigInt({ min: -3n, max: 3n }).map((offset) => base + offset);
  const edges = [0n, 2n ** 32n, -(2n ** 32n), 0x3ffn << 52n, 0x7ffn << 52n, -(0x7ffn << 52n), 2n ** 63n];
  const lists = fc
    .shuffledSubarray(edges, { minLength: 1, maxLength: 3 })
    .chain((bases) => fc.array(fc.oneof(...bases.map(near)), { maxLength: 60, size: "max" }));
  const classes = fc.constantFrom(BigInt64Array, BigUint64Array);
  const property = fc.asyncProperty(lists, classes, fc.boolean(), async (list, Input, reverse) => {
    const [values, codes] = [Input.from(list), list.map((_, i) => (i % 4) - 1)];
    const plain = { labels: [codes], values: [...values], shape: [list.length], axes: [0], Input };
    const options = { func: "sort", reverse, dropNegative: true, fillValue: 7n };
    for (const run of [aggregate, transform, pool.aggregate])
      for (const engine of ["js", "wasm"])
        expectSame(await run(codes, values, { ...options, engine }), reference(plain, options), 0);
  });
  await fc.assert(property);
});

const [g, v, orderBy] = [
  [0, 0],
  [1, 2],
  [2, 1],
];

expectRefusals(RangeError, [
  ...[-1, NaN].flatMap((bad) => [
    [() => rolling(g, v, { span: bad, orderBy }), new RegExp(`span must be a number from 0; got ${bad}`)],
    [() => aggregate(g, v, { func: "ewm", alpha: bad }), new RegExp(`alpha must be .*${bad}`)],
    [() => aggregate(g, v, { func: "ewm", halfLife: bad, orderBy }), new RegExp(`halfLife must be .*${bad}`)],
    [() => aggregate(g, v, { func: "ffill", limit: bad }), new RegExp(`limit must be .*${bad}`)],
    [
      () => aggregate(g, v, { func: "median", weights: [1, bad] }),
      new RegExp(`weights at position 1 is ${bad}`),
    ],
    [() => rolling(g, v, { window: 1, weights: [bad, 1] }), new RegExp(`weights at position 0 is ${bad}`)],
  ]),
  [() => aggregate(g, v, { func: "last", orderBy: [1] }), /orderBy has/],
]);

expectRefusals(TypeError, [
  [() => rolling(g, v, { span: 1 }), /span needs the option orderBy/],
  [() => rolling(g, v, { span: 1, window: 1, orderBy }), /window and span do not go together/],
  [() => rolling(g, v, { span: 1, center: true, orderBy }), /center needs a finite window/],
  [() => rolling(g, v, { window: 1, closed: "left" }), /closed has no effect on a window of elements/],
  [() => rolling(g, v, { window: 2, func: "corr" }), /corr needs the option other/],
  [() => aggregate(g, v, "ewm"), /ewm needs the option alpha or halfLife$/],
  [() => aggregate(g, v, { func: "ewm", alpha: 1, halfLife: 1, orderBy }), /but not both/],
  [() => aggregate(g, v, { func: "ewm", halfLife: 1 }), /halfLife needs the option orderBy/],
  [() => aggregate(g, v, { func: "median", weights: v, accuracy: 0.1 }), /accuracy does not go with weights/],
  [
    () => aggregate(g, v, { func: "quantile", q: 0, weights: v, method: "lower" }),
    /method does not go with weights/,
  ],
  [() => aggregate(g, v, { func: "sum", orderBy }), /orderBy has no effect on sum/],
  [
    () => aggregate(g, v, { func: "cumsum", orderBy: ["b", "a"] }),
    /orderBy at position 0 .*factorize\(strings\).codes/,
  ],
  [() => createAccumulator({ func: "last", orderBy }), /elements of orderBy belong to a chunk/],
  [
    () => createAccumulator("last").add(g, v, { orderBy }).add(g, v),
    /has no orderBy, unlike what came before/,
  ],
  [() => createAccumulator("mode").add(g, v, { weights: v }), /mode with weights needs whole groups/],
  [
    () => createSummary({ results: { m: ["v", { func: "median", weights: "v" }] } }),
    /median with weights needs whole/,
  ],
]);
