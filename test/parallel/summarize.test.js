import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { DateTime } from "luxon";
import { afterAll, beforeEach, expect, test, vi } from "vitest";
import { bin, columnsOf, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";
import { reduceTable } from "../../src/query/reduce.ts";
import { dataset } from "../support/fixtures.js";
import { expectSameRows, makeColumns, queriesOf, shapes, textResults } from "../support/queries.js";
import { seeded } from "../support/random.js";
import { TABLES } from "../support/tables.js";

// A query that ran on the calling thread by mistake would hide a fault of the workers.
vi.mock("../../src/query/reduce.ts", { spy: true });
beforeEach(() => vi.clearAllMocks());

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

async function expectLikeOneCall(table, query, onWorkers = true) {
  reduceTable.mockClear();
  const rows = await pool.summarize(table, query);
  if (onWorkers !== null) expect(reduceTable.mock.calls.length === 0, "ran on the workers").toBe(onWorkers);
  if (query.format) expect(rows).toStrictEqual(summarize(table, query));
  else expectSameRows(rows, summarize(table, query), query);
}

function shared(array) {
  const copy = new array.constructor(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}

test.each(Object.entries(TABLES))("random queries on %s give what summarize gives", async (name, contain) => {
  const property = fc.asyncProperty(shapes, queriesOf(undefined, textResults), (shape, query) => {
    // Only the calling thread can read accessors and plain arrays.
    const numbered = [...Object.values(query.by), query.where].filter(Boolean);
    const isArrow = /arrow|flechette/.test(name) && shape.length > 0 && numbered.length > 0;
    const onWorkers = isArrow ? numbered.every((column) => typeof column === "string") : null;
    return expectLikeOneCall(contain(makeColumns(shape)), query, onWorkers);
  });
  const { numRuns, seed } = fc.readConfigureGlobal();
  await fc.assert(property, { numRuns: numRuns / 8, seed: seed + name.length, endOnFailure: true });
});

test("real flights, by groupers, with callbacks and custom reductions", async () => {
  const flights = JSON.parse(dataset("flights-20k.json")).map((flight) => ({
    ...flight,
    at: new Date(flight.date),
  }));
  const range = { name: "range", uses: ["max", "min"], finalize: (max, min) => max - min };
  const product = { name: "total", init: () => 0, add: (s, x) => s + x, finalize: (s) => s };
  const query = {
    by: {
      week: { resample: "week", of: "date" },
      hour: { datePart: "hour", of: "at" },
      band: { bin: [0, 500, 1500], of: "distance" },
    },
    where: (flight, i) => i % 7 > 0 && flight.distance > 100,
    results: {
      p95: ["delay", { func: "quantile", q: 0.95 }],
      rough: ["delay", { func: "quantile", q: [0.5, 0.9], accuracy: 0.01 }],
      places: ["destination", { func: "nunique" }],
      latest: ["at", { func: "max" }],
      list: ["origin", { func: (origins) => origins.slice(0, 2).join() }],
      range: ["delay", { func: range }],
      total: ["delay", { func: product }],
    },
    dropMissing: false,
  };
  await expectLikeOneCall(flights, query, false);
  const table = flechette.tableFromArrays({ ...columnsOf(flights) }, { maxBatchRows: 3001 });
  await expectLikeOneCall(table, query, false);
  await expectLikeOneCall(table, { ...query, where: { distance: { gt: 100 }, origin: { not: "ORD" } } });
});

const ITEMS = Array.from({ length: 50 }, (_, i) => (i % 11 === 3 ? null : (i * 7) % 5));
const each = (toItem) => ITEMS.map((item) => (item === null ? null : toItem(item)));
const text = each((item) => ["é", "", "b", "a string of more than twelve bytes", "\u{1F600}"][item]);
const {
  int8,
  int64,
  float16,
  float32,
  bool,
  utf8,
  largeUtf8,
  dictionary,
  dateDay,
  timestamp,
  decimal,
  nullType,
} = flechette;
const COLUMNS = {
  int8: [int8(), ITEMS],
  int64: [int64(), ITEMS],
  float16: [float16(), ITEMS],
  float32: [float32(), ITEMS],
  bool: [bool(), each((item) => item > 1)],
  null: [nullType(), each(() => null)],
  date: [dateDay(), each((item) => new Date(item * 864e5))],
  timestamp: [timestamp(flechette.TimeUnit.MICROSECOND), each((item) => new Date(item))],
  decimal: [decimal(10, 2), each((item) => item / 4)],
  utf8: [utf8(), text],
  largeUtf8: [largeUtf8(), text],
  "a dictionary": [dictionary(utf8(), flechette.uint8()), text],
  "a dictionary of numbers": [dictionary(flechette.float64(), flechette.int16()), each((item) => item / 2)],
};

test.each(Object.entries(COLUMNS))(
  "Arrow's %s reaches the workers, as a key and as values",
  async (_, [type, items]) => {
    const table = flechette.tableFromColumns({
      c: flechette.columnFromArray(items, type, { maxBatchRows: 19 }),
    });
    const results = {
      n: "len",
      top: ["c", { func: "nanmax" }],
      first: ["c", { func: "first" }],
      kinds: ["c", { func: "nunique" }],
    };
    const sliced = arrow.tableFromIPC(flechette.tableToIPC(table, { format: "stream" })).slice(3, 47);
    for (const one of [table, sliced]) {
      await expectLikeOneCall(one, { by: "c", results, dropMissing: false, sort: false });
      await expectLikeOneCall(one, { where: { c: { not: null } }, results });
    }
  },
);

test("string views, and dictionaries with deltas, null entries and repeats", async () => {
  await expectLikeOneCall(
    { c: arrow.vectorFromArray(text, new arrow.Utf8View()) },
    { by: "c", results: { top: ["c", { func: "max" }] } },
  );
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16());
  const [one, two] = [
    ["z", null, "y", "z"],
    ["a", "y"],
  ].map((list) => arrow.vectorFromArray(list, new arrow.Utf8()));
  const coded = (entries, ...indices) =>
    arrow.makeVector(arrow.makeData({ type, data: Int16Array.from(indices), dictionary: entries }));
  const c = coded(one, 2, 1, 3, 0).concat(coded(one.concat(two), 5, 4, 1), coded(two, 1, 0));
  const results = { n: "len", kinds: ["c", { func: "nunique" }], mid: [(_, i) => i, { func: "median" }] };
  for (const sort of [true, false, "dictionary"]) await expectLikeOneCall({ c }, { by: "c", results, sort });
});

test("factors keep their order and their labels, and typed keys their class", async () => {
  const own = { codes: [2, -1, 0, 2, 1, -1], labels: [{ a: 1 }, { a: 2 }, { a: 3 }] };
  const table = {
    own,
    bins: bin([1, 7, 7, 1, 9, 30], [10, 5, 0]),
    id: BigInt64Array.of(3n, 1n, 3n, 1n, 2n, 2n),
  };
  const results = { total: ["id", "sum"], at: ["id", "argmax"] };
  for (const by of ["own", "bins", "id", ["id", "own"], undefined])
    for (const dropMissing of [true, false])
      await expectLikeOneCall(table, { by, results, dropMissing, format: "columns" });
  await expectLikeOneCall(table, { results: { n: "len" } }, false);
});

test.each([
  ["shared memory", shared, 3],
  ["copies", (array) => array, 9],
])("a long table goes in several parts, as %s, and is left as it was", async (_, hold, fewest) => {
  const [random, length] = [seeded(1), 2_200_000];
  const table = {
    k: hold(new Int32Array(length).map(() => 6000 * random())),
    x: hold(new Float32Array(length).map(() => Math.floor(99 * random()))),
  };
  const query = {
    by: "k",
    results: {
      n: "len",
      total: ["x", { func: "sum" }],
      last: ["x", { func: "last" }],
      mid: ["x", { func: "median" }],
    },
    sort: false,
  };
  await expectLikeOneCall(table, query);
  const seen = [];
  await pool.summarize(
    table,
    { by: "k", results: { n: "len" } },
    { onProgress: (progress) => seen.push(progress) },
  );
  expect(seen.length).toBeGreaterThanOrEqual(fewest);
  expect(seen).toEqual(seen.map((_, i) => ({ done: i + 1, total: seen.length })));
  expect(table.x.length).toBe(length);

  const controller = new AbortController();
  const stopped = pool.summarize(table, query, {
    signal: controller.signal,
    onProgress: () => controller.abort(new Error("enough")),
  });
  const [other] = await Promise.all([
    pool.summarize(table, query),
    expect(stopped).rejects.toThrow("enough"),
  ]);
  expectSameRows(other, summarize(table, query), query);
});

test("what the workers cannot take, or would only slow, runs on the calling thread", async () => {
  const rows = [0, 1, 2, 3].map((i) => ({ t: DateTime.utc(2020, 1 + 3 * i), s: "ab"[i % 2], o: { i } }));
  await expectLikeOneCall(rows, { by: { k: { datePart: "quarter", of: "t" } } }, false);
  await expectLikeOneCall(rows, { by: "s", results: { o: ["o", { func: "last" }] } }, false);
  await expectLikeOneCall(rows, { results: { at: ["s", { func: "argmax" }] } }, false);
  await expectLikeOneCall(
    rows,
    { by: { k: { seasons: ["DJF"], dropIncomplete: true, of: (row) => +row.t } } },
    false,
  );
  const k = new Int32Array(2_000_000).map((_, i) => i);
  const progress = vi.fn();
  reduceTable.mockClear();
  expect(
    (await pool.summarize({ k }, { by: "k", format: "columns" }, { onProgress: progress })).k.at(-1),
  ).toBe(1_999_999);
  expect(reduceTable).toHaveBeenCalled();
  expect(progress).toHaveBeenLastCalledWith({ done: 8, total: 8 });
});

test("an accessor is not called for a row that a filter leaves out", async () => {
  const rows = Array.from({ length: 40 }, (_, i) => ({
    k: i % 2,
    inner: i % 3 ? { deep: i % 5 ? { x: i } : null } : null,
  }));
  const results = { total: [(row) => row.inner.deep.x, { func: "sum", where: (row) => row.inner.deep }] };
  await expectLikeOneCall(rows, { by: "k", where: (row) => row.inner, results }, false);
});

test("a fault is named by its place in the whole table, and the pool goes on", async () => {
  const table = { k: Array(20_000).fill("a"), x: Array(20_000).fill(1).with(19_000, "1") };
  const query = { by: "k", results: { total: ["x", { func: "sum" }] } };
  await expect(pool.summarize(table, query)).rejects.toThrow(/column "x" at position 19000 is "1"/);
  await expect(pool.summarize({ k: { codes: [0, null], labels: ["a"] } }, { by: "k" })).rejects.toThrow(
    /position 1 is null/,
  );
  await expect(pool.summarize(table, { by: "kk" })).rejects.toThrow(/which the table lacks/);
  await expect(
    pool.summarize(table, { by: "k" }, { onProgress: () => Promise.reject(new Error("no")) }),
  ).rejects.toThrow("no");
  await expectLikeOneCall({ ...table, x: table.x.with(19_000, 1) }, query, false);
  const typed = {
    k: new Int8Array(600_000),
    w: new Float32Array(600_000).with(590_000, -1).with(599_000, -2),
  };
  reduceTable.mockClear();
  for (const [own, message] of [
    [{ results: { x: ["k", { weights: "w" }] } }, /column "w" at position 590000 is -1, but weights/],
    [
      { by: { day: { resample: "day", of: "w", units: "days since 1582-10-15" } } },
      /position 590000 is -1, before 1582/,
    ],
  ])
    await expect(pool.summarize(typed, own)).rejects.toThrow(message);
  expect(reduceTable).not.toHaveBeenCalled();
  const closed = createPool({ workers: 1 });
  await closed.close();
  await expect(closed.summarize(table, query)).rejects.toThrow(/the pool is closed/);
});

test.each([
  ["max", [new Date(0), 2, 3, 3]],
  ["nanmax", [1n, null]],
  ["nansum", [1n, null]],
  ["nanfirst", ["a", null]],
])("a row that is dropped for its key has no say in the type of %s", async (func, values) => {
  const keys = values.map((_, i) => (i === 0 ? null : 1));
  const [k, v] = [
    [...keys, ...keys],
    [...values, ...values],
  ];
  const read = vi.fn((row) => row.v);
  for (const [table, by] of [
    [k.map((key, i) => ({ k: key, v: v[i] })), "k"],
    [{ k, v }, { k: { bin: [0, 2], of: "k" } }],
    [{ k: bin(k, [0, 2]), v }, "k"],
  ]) {
    const query = { by, results: { out: [read, func] } };
    read.mockClear();
    const rows = await pool.summarize(table, query);
    expect(read).toHaveBeenCalledTimes(k.length - 2);
    expect(rows).toStrictEqual(summarize(table, query));
  }
});

test("strings with a byte order mark are read as their Arrow library reads them", async () => {
  const s = ["\ufeffa", "a", "\ufeffa", "a"];
  for (const table of [
    flechette.tableFromArrays({ s }, { types: { s: flechette.utf8() } }),
    new arrow.Table({ s: arrow.vectorFromArray(s, new arrow.Utf8()) }),
  ]) {
    await expectLikeOneCall(table, { by: "s", results: { n: "len" } }, false);
    await expectLikeOneCall(table, { results: { n: ["s", { func: "nunique" }] } }, false);
  }
});
