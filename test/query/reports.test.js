// Totals, empty groups, and labels in an order of their own.
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { bin, columnsOf, createSummary, factorize, resample, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";
import { MERGEABLE_REDUCTIONS } from "../support/any-query.js";
import { expectClose } from "../support/compare.js";
import { dataset, readJson } from "../support/fixtures.js";
import { runModule } from "../support/processes.js";
import { expectRefusals } from "../support/refusals.js";
import { expectTotals, reports } from "../support/reports.js";
import { cutUp } from "../support/routes.js";
import { TABLES } from "../support/tables.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const { numRuns } = fc.readConfigureGlobal();
// The piece's query has no totals and no empty groups, which belong to giving the result.
const inBytes = (table, query) =>
  createSummary({ ...query, totals: undefined, observed: undefined })
    .add(table)
    .toBytes();
const WAYS = {
  "in memory": async (table, query) => summarize(table, query),
  "on the pool": pool.summarize,
  "in a summary": async (table, query) => createSummary(query).merge(inBytes(table, query)).result(),
};

describe("each total is what a separate query gives", () => {
  const containers = Object.values(TABLES);
  const contain = (columns, random) => containers[Math.floor(random() * containers.length)](columns);

  test.each(["in memory", "on the pool"])("%s", async (way) => {
    const property = fc.asyncProperty(reports(), async (given) => {
      expectTotals(await WAYS[way](contain(given.columns, given.random), given.query), given, summarize);
    });
    await fc.assert(property, { numRuns: numRuns / 2, endOnFailure: true });
  });

  test("in pieces", () => {
    const property = fc.property(reports(MERGEABLE_REDUCTIONS), (given) => {
      const { columns, query, random } = given;
      const summary = createSummary(query);
      for (const piece of cutUp(columns, random)) summary.add(contain(piece, random));
      expectTotals(summary.result(), given, summarize);
    });
    fc.assert(property, { numRuns: numRuns / 2, endOnFailure: true });
  });

  test.each(Object.keys(WAYS))("for a custom reduction, %s", async (way) => {
    const squares = {
      name: "squares",
      init: () => 0,
      add: (s, x) => s + x * x,
      merge: (a, b) => a + b,
      finalize: (s) => s,
    };
    const query = { by: "k", totals: "rollup", results: { squares: ["v", squares] } };
    const rows = await WAYS[way]({ k: [2, 1, 2], v: [1, 2, 3] }, query);
    expect(rows.map((row) => row.squares)).toEqual([4, 10, 14]);
  });

  test("for callbacks, custom states that depend on order, and objects", () => {
    const digits = {
      name: "digits",
      init: () => 0,
      add: (s, x) => 10 * s + x,
      merge: (a, b) => a + b,
      finalize: (s) => s,
    };
    const rows = [2, 1, 2].map((k, i) => ({ k, v: i + 1, item: { i } }));
    const results = {
      digits: ["v", digits],
      text: ["v", (list) => list.join()],
      list: ["v", "array"],
      last: ["item", "last"],
    };
    expect(summarize(rows, { by: "k", totals: "rollup", results }).at(-1)).toStrictEqual({
      k: undefined,
      digits: 123,
      text: "1,2,3",
      list: [1, 2, 3],
      last: { i: 2 },
    });
  });
});

test.each(readJson("../fixtures/totals.json"))(
  "totals $totals with dropMissing $dropMissing are DuckDB's",
  async ({ totals, dropMissing, rows }) => {
    const penguins = { ...columnsOf(JSON.parse(dataset("penguins.json"))) };
    const of = (func) => ["Body Mass (g)", func];
    const results = {
      n: "len",
      mean: of("nanmean"),
      median: of("nanmedian"),
      distinct: of("nannunique"),
      spread: of("nanvar"),
      island: ["Island", "min"],
    };
    for (const table of [TABLES.rows(penguins), TABLES.flechette(penguins)])
      for (const run of [summarize, pool.summarize]) {
        const actual = await run(table, { by: ["Species", "Island", "Sex"], totals, dropMissing, results });
        const spelt = actual
          .flatMap(Object.values)
          .map((item) => (item === undefined ? "total" : Number.isNaN(item) ? null : item));
        expectClose(spelt, rows.flat(), { relative: 1e-11, scale: 1e-3 });
      }
  },
);

describe.each(Object.entries(WAYS))("%s", (_, run) => {
  const n = { n: "len" };
  const listOf = async (table, query) =>
    (await run(TABLES.flechette(table), { results: n, ...query })).map(Object.values);
  const table = { a: ["y", "x", "y", null], b: [2, 1, 1, 1] };
  const all = undefined;

  test("a total follows its details, or with sort: false all details come first", async () => {
    const query = { by: ["a", "b"], totals: "rollup" };
    expect(await listOf(table, query)).toStrictEqual([
      ["x", 1, 1],
      ["x", all, 1],
      ["y", 1, 1],
      ["y", 2, 1],
      ["y", all, 2],
      [all, all, 3],
    ]);
    expect(await listOf(table, { ...query, sort: false })).toStrictEqual([
      ["y", 2, 1],
      ["x", 1, 1],
      ["y", 1, 1],
      ["y", all, 2],
      ["x", all, 1],
      [all, all, 3],
    ]);
    expect(await listOf(table, { by: "a", totals: [[], [], ["a"]], dropMissing: false })).toStrictEqual([
      ["x", 1],
      ["y", 2],
      [null, 1],
      [all, 4],
    ]);
  });

  test("the grand total is there for an empty table, with each fill", async () => {
    const results = {
      n: "len",
      mean: ["b", "mean"],
      sum: ["b", { fillValue: null }],
      kinds: ["b", "nunique"],
    };
    for (const [given, where] of [
      [{ a: [], b: [] }, undefined],
      [table, { b: 9 }],
    ])
      expect(await run(given, { by: "a", where, totals: "cube", results })).toStrictEqual([
        { a: all, n: 0, mean: NaN, sum: null, kinds: 0 },
      ]);
  });

  test("observed: false gives every combination of the labels in the rows that count", async () => {
    const results = { n: "len", most: ["b", "max"], top: ["b", { func: "topk", k: 1, fillValue: -1 }] };
    expect(
      await listOf(
        { a: ["y", "x", null], b: [2, 1, 3] },
        { by: ["a", "b"], observed: false, totals: [["b"]], results },
      ),
    ).toStrictEqual([
      ["x", 1, 1, 1, [1]],
      ["x", 2, 0, NaN, [-1]],
      ["y", 1, 0, NaN, [-1]],
      ["y", 2, 1, 2, [2]],
      [all, 1, 1, 1, [1]],
      [all, 2, 1, 2, [2]],
    ]);
  });

  test("or all that a grouper or a factor lists", async () => {
    const at = ["2021-01-15", "2023-03-15"].map((day) => new Date(day));
    const countsBy = async (key, more) =>
      (await run({ at: Float64Array.from(at), ...more }, { by: { key }, observed: false, results: n }))
        .map(({ n }) => n)
        .join("");
    expect(await countsBy({ datePart: "month", of: "at" })).toBe("101000000000");
    expect(await countsBy({ datePart: "year", of: "at" })).toBe("101");
    expect(await countsBy({ resample: "quarter", of: "at", timeZone: "Asia/Tokyo" })).toBe("100000001");
    expect(await countsBy({ seasons: ["DJF", "MAM"], perYear: true, of: "at" })).toBe("100001");
    expect(await countsBy({ bin: [0, 1, 2, 3], of: "x" }, { x: Int8Array.of(0, 9) })).toBe("100");
    expect(
      await countsBy(
        { resample: "day", of: "x", units: "days since 2001-02-29", calendar: "360_day" },
        { x: Int8Array.of(0, 3) },
      ),
    ).toBe("1001");
    expect(await countsBy("x", { x: bin([2.5, 2.5], [0, 1, 2, 3]) })).toBe("002");
    expect(await countsBy("x", { x: factorize(["c", "c"], { labels: ["z", "c", "a"] }) })).toBe("020");
  });

  test("labels are the groups to expect, in order, and any other key is missing", async () => {
    const by = (labels, of = "a") => ({ a: { of, labels } });
    expect(await listOf(table, { by: by(["y", "z"]) })).toStrictEqual([["y", 2]]);
    expect(
      await listOf(table, { by: by(["z", "y"]), observed: false, dropMissing: false, totals: "cube" }),
    ).toStrictEqual([
      ["z", 0],
      ["y", 2],
      [null, 2],
      [all, 4],
    ]);
    expect(await listOf(table, { by: by([null, "y"]) })).toStrictEqual([
      [null, 2],
      ["y", 2],
    ]);
    expect(await listOf(table, { by: by(Int8Array.of(2, 1), "b") })).toStrictEqual([
      [2, 1],
      [1, 3],
    ]);
    expect(await listOf({ at: [new Date(5), new Date(6)] }, { by: by([new Date(6)], "at") })).toStrictEqual([
      [new Date(6), 1],
    ]);
    expect(await listOf({ a: ["x", "y"] }, { by: by(["y", "z", "x"]), sort: false })).toStrictEqual([
      ["y", 1],
      ["x", 1],
    ]);
    for (const [a, label] of [
      [Float32Array.of(0.1, 0.2), 0.1],
      [[new Date(5), new Date(6)], 5],
      [Uint8Array.of(1, 0), true],
      [[true, false], 1],
      [BigInt64Array.of(1n, 0n), true],
      [BigInt64Array.of(5n, 6n), new Date(5)],
      [Float32Array.of(2 ** 24, 0), 2n ** 24n + 1n],
    ])
      expect(await run({ a }, { by: by([label]), results: n })).toEqual([{ a: label, n: 1 }]);
    const long = { a: factorize(Array.from({ length: 20_000 }, (_, i) => `id ${i >> 1}`)) };
    expect(await run(long, { by: by(["id 9999", "id 3"]), results: n })).toEqual([
      { a: "id 9999", n: 2 },
      { a: "id 3", n: 2 },
    ]);
  });

  test("a comparator orders a key's labels, merges none, and meets no null", async () => {
    const { compare } = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
    const sort = (a, b) => compare(a.trim(), b.trim());
    const names = { a: ["Item 10", null, "Zoe", "item 2", "Item 9", "Item 2"] };
    const expected = ["Item 2", "item 2", "Item 9", "Item 10", "Zoe", null, all];
    const rows = await listOf(names, { by: { a: { of: "a", sort } }, dropMissing: false, totals: "rollup" });
    expect(rows.map(([a]) => a)).toStrictEqual(expected);
    expect(factorize(names.a, { sort, dropMissing: false })).toEqual({
      codes: Int32Array.of(3, 5, 4, 1, 2, 0),
      labels: expected.slice(0, -1),
    });
    expect(
      await listOf(table, {
        by: { a: "a", b: { of: "b", sort: (a, b) => a - b } },
        sort: false,
        totals: [["a"]],
      }),
    ).toStrictEqual([
      ["y", 1, 1],
      ["y", 2, 1],
      ["x", 1, 1],
      ["y", all, 2],
      ["x", all, 1],
    ]);
  });

  test("range lists its periods whatever the data, and leaves out the times beyond it", async () => {
    const at = [-1, 5, 14, 15, 20, 44, 45].map((second) => new Date(1000 * second));
    const options = { every: 10, range: [new Date(15_000), "1970-01-01T00:00:45Z"] };
    const by = { at: { of: "at", resample: "second", ...options } };
    const starts = [10, 20, 30, 40].map((second) => new Date(1000 * second));
    expect(await listOf({ at }, { by, observed: false })).toStrictEqual(
      starts.map((start, i) => [start, +(i !== 2)]),
    );
    expect(await listOf({ at: [] }, { by, observed: false })).toStrictEqual(
      starts.map((start) => [start, 0]),
    );
    expect(resample(at, "second", options)).toEqual({
      codes: Int32Array.of(-1, -1, -1, 0, 1, 3, -1),
      labels: starts,
    });
    expect(resample(at, "second", { every: 10, range: [10_000, 20_000], closed: "right" })).toEqual({
      codes: Int32Array.of(-1, -1, 0, 0, 0, -1, -1),
      labels: [starts[0]],
    });
    expect(resample(at, "second", { range: [5000, 5000] }).labels).toEqual([]);
  });

  test("columns keep a key's class, unless totals leave it undefined", async () => {
    const typed = { a: Int8Array.of(1, 2), b: Int8Array.of(3, 4) };
    const query = { by: ["a", "b"], observed: false, results: n, format: "columns" };
    expect(await run(typed, query)).toStrictEqual({
      a: Int8Array.of(1, 1, 2, 2),
      b: Int8Array.of(3, 4, 3, 4),
      n: Int32Array.of(1, 0, 0, 1),
    });
    expect((await run(typed, { ...query, by: "a", totals: "cube" })).a).toStrictEqual([1, 2, all]);
  });
});

test("summaries merge across comparators, but not across labels or ranges", () => {
  const of = (key) => createSummary({ by: { k: key }, results: { n: "len" } }).add({ k: [1, 2] });
  expect(
    of({ of: "k", sort: (a, b) => b - a })
      .merge(of("k").toBytes())
      .result(),
  ).toEqual([
    { k: 2, n: 2 },
    { k: 1, n: 2 },
  ]);
  expect(() => of({ of: "k", labels: [1] }).merge(of({ of: "k", labels: ["1"] }))).toThrow("another query");
  const ranged = (to) => of({ of: "k", resample: "day", range: [new Date(0), new Date(to)] });
  expect(() => ranged(8).merge(ranged(9))).toThrow("another query");
});

const rows = [
  { a: 1, b: 1 },
  { a: 2, b: 2 },
];
const many = (length) => Int32Array.from({ length }, (_, i) => i);
const inNanoseconds = (...ticks) =>
  arrow.makeVector(
    arrow.makeData({ type: new arrow.TimestampNanosecond(), data: BigInt64Array.from(ticks) }),
  );
const moment = 1_700_000_000_000_000_000n;
const sorted = (sort) => () => summarize(rows, { by: { a: { of: "a", sort } } });

expectRefusals(RangeError, [
  [
    () => summarize(rows, { by: ["a", "b"], totals: [["a"], ["c"]] }),
    /totals has "c", which is no key of by; the keys are a, b/,
  ],
  [
    () => createSummary({ by: [..."abcdefghijklm"], totals: "cube" }),
    /"cube" of 13 keys, past the limit of 12/,
  ],
  [
    () => createSummary({ by: { a: { of: "a", resample: "day", range: [9, 1] } } }),
    /in by.a, range runs backwards/,
  ],
  [() => resample([], "day", { range: [null, 1] }), /range has a missing time/],
  [() => resample([], "second", { range: ["2000", "2024"] }), /periods, past the limit/],
  [
    () =>
      createSummary({
        by: { a: { of: "a", labels: many(5000) }, b: { of: "b", labels: many(5000) } },
        observed: false,
      }),
    /at least 25000000 rows, past the limit/,
  ],
  [
    () =>
      summarize({ a: many(3000), b: many(3000), c: many(3000) }, { by: ["a", "b", "c"], observed: false }),
    /at least 27000000000 rows/,
  ],
  [() => createSummary({ by: { a: { of: "a", labels: [1, 1n] } } }), /by.a.labels at position 1 repeats 1n/],
  [
    () => summarize({ at: inNanoseconds(moment + 1n) }, { by: { at: { of: "at", labels: [1] } } }),
    /labels cannot match/,
  ],
  [
    () =>
      createSummary({ by: "k", totals: "cube", results: { at: ["at", "argmax"] } })
        .add({ k: [1], at: inNanoseconds(moment + 1n) })
        .add({ k: [2], at: inNanoseconds(moment + 2n) })
        .result(),
    /two round alike/,
  ],
]);
expectRefusals(TypeError, [
  [() => summarize(rows, { by: "a", totals: ["a"] }), /totals must be "rollup", "cube", or a list of lists/],
  [() => resample([], "day", { range: 5 }), /range must be two times/],
  [sorted(true), /by.a.sort must be a function/],
  [sorted((a, b) => a > b), /what by.a.sort returns must be a negative number/],
  [() => createSummary({ by: { a: { of: "a", labels: ["x"], lables: 1 } } }), /lables/],
]);
expectRefusals(Error, [
  [sorted((a) => a.localeCompare("")), /by.a.sort threw while it compared two labels: .*localeCompare/],
]);

test("too many combinations with periods are refused before the periods are listed", () => {
  const code = `import { createSummary, summarize } from "ndarray-groupies";
    const k = [...Array(20).keys()];
    const [end, second] = [20 * 864e5, { of: "t", resample: "second" }];
    for (const call of [
      () => summarize({ k, t: k.map((i) => i && end) }, { by: { second, k: "k" }, observed: false }),
      () => createSummary({ by: { t: { ...second, range: [0, end] }, k: { of: "k", labels: k } }, observed: false }),
    ])
      try { call(); } catch ({ message }) { console.log(message); }`;
  expect(runModule(code, ["--max-old-space-size=32"]).match(/observed: false makes at least/g)).toHaveLength(
    2,
  );
});

test("a factor with one label for two groups keeps both beside its total", () => {
  const table = { x: { codes: Int32Array.of(0, 1, 1), labels: ["a", "a"] }, v: [1, 10, 100] };
  for (const observed of [true, false])
    expect(
      summarize(table, { by: "x", totals: "rollup", observed, results: { v: ["v"] } }).map(({ v }) => v),
    ).toEqual([1, 110, 111]);
});

test.each([
  [-1000, 800],
  [360 * 9998, 360 * 10_001],
])("a model's years from day %d to %d are all listed", (...t) => {
  const options = { units: "days since 0000-01-01", calendar: "360_day" };
  const rows = summarize({ t }, { by: { year: { of: "t", resample: "year", ...options } }, observed: false });
  expect(rows.map(({ year }) => year)).toEqual(resample(t, "year", options).labels);
});

test("a key's options may be unset, compare bigints, or list the place of missing keys before any occurs", () => {
  const keysOf = (key, more) =>
    summarize({ x: [1n, 2n] }, { by: { x: { of: "x", ...key } }, ...more }).map(({ x }) => x);
  expect(keysOf({ labels: undefined, sort: undefined })).toEqual([1n, 2n]);
  expect(keysOf({ sort: (a, b) => b - a })).toEqual([2n, 1n]);
  expect(keysOf({ labels: [2n, 1n] }, { observed: false, dropMissing: false })).toEqual([2n, 1n, null]);
});

test("two spellings of one range merge", () => {
  const of = (range) =>
    createSummary({ by: { day: { of: "t", resample: "day", range } }, results: { n: "len" } }).add({
      t: [1],
    });
  expect(
    of([new Date(0), "1970-01-02"])
      .merge(of([0, 86_400_000]).toBytes())
      .result(),
  ).toEqual([{ day: new Date(0), n: 2 }]);
});

test("a float32 key goes to its exact label, though another rounds to it", () => {
  const by = { id: { of: "id", labels: [2 ** 24 + 1, 2 ** 24] } };
  expect(summarize({ id: Float32Array.of(2 ** 24) }, { by })).toEqual([{ id: 2 ** 24 }]);
});

test("a key with no labels makes no combinations, however many the others list", () => {
  const listed = { of: "a", labels: many(5000) };
  for (const none of [
    { of: "a", labels: [] },
    { of: "a", resample: "day", range: [5, 5] },
  ])
    expect(summarize(rows, { by: { none, a: listed, b: listed }, observed: false })).toEqual([]);
});
