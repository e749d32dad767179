import { Float16Array } from "@petamoriken/float16";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import Papa from "papaparse";
import { afterAll, describe, expect, test } from "vitest";
import { aggregate, createAccumulator, createSummary, groupBy, rolling, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const zeros = ({ length, shape }) => new Int32Array(length ?? shape[0]);
// The result for one group of values, by each way that can reduce them.
const WAYS = {
  aggregate: (v, options) => aggregate(zeros(v), v, options)[0],
  "pool.aggregate": async (v, options) => (await pool.aggregate(zeros(v), v, options))[0],
  accumulator: (v, options) => createAccumulator(options).add(zeros(v), v).result()[0],
  summarize: (v, options) => summarize({ v }, { results: { r: ["v", options] } })[0].r,
  summary: (v, options) =>
    createSummary({ results: { r: ["v", options] } })
      .add({ v })
      .result()[0].r,
  "pool.summarize": async (v, options) =>
    (await pool.summarize({ v }, { results: { r: ["v", options] } }))[0].r,
};
const int64 = (list) => arrow.vectorFromArray(list, new arrow.Int64());

describe.each(Object.entries(WAYS))("%s", (name, way) => {
  const run = async (values, options) => way(values, options);

  test("compares missingValue in float16", async () => {
    const polyfill = Float16Array.of(1, -9999, 3);
    const data = new Uint16Array(polyfill.buffer);
    const inArrow = arrow.makeVector(arrow.makeData({ type: new arrow.Float16(), data }));
    const raw = /ummar/.test(name) ? [{ data, shape: [3], dtype: "float16" }] : [];
    for (const values of [polyfill, inArrow, ...raw])
      expect(await run(values, { func: "nanmean", missingValue: -9999 })).toBe(2);
  });

  test("compares missingValue exactly on Arrow int64, before it checks the range", async () => {
    expect(await run(int64([2n ** 53n]), { func: "nanlen", missingValue: 2n ** 53n + 1n })).toBe(1);
    const fill = -9223372036854775806n;
    for (const func of ["nansum", "nanlast", "nanmode"])
      expect(await run(int64([4n, fill, null, 9n]), { func, missingValue: [fill, 9] })).toBe(4);
    await expect(run(int64([fill - 1n]), { func: "nansum", missingValue: fill })).rejects.toThrow(
      "past 2^53",
    );
  });

  test("refuses an index outside an Arrow dictionary, but not under a null", async () => {
    for (const dictionary of [
      arrow.makeVector(Float64Array.of(5)),
      arrow.vectorFromArray(["a"], new arrow.Utf8()),
    ]) {
      const type = new arrow.Dictionary(dictionary.type, new arrow.Int32());
      const column = (nulls) =>
        arrow.makeVector(arrow.makeData({ type, data: Int32Array.of(0, 7), dictionary, ...nulls }));
      for (const func of ["nanmax", "nunique"])
        await expect(run(column(), { func })).rejects.toThrow(/position 1 has an index outside/);
      expect(await run(column({ nullBitmap: Uint8Array.of(1), nullCount: 1 }), { func: "nanmax" })).toBe(
        dictionary.get(0),
      );
    }
  });

  test("gives a custom state no rounded integer", async () => {
    const func = {
      name: "total",
      init: () => 0,
      add: (s, x) => s + x,
      merge: (a, b) => a + b,
      finalize: (s) => s,
    };
    await expect(run(BigUint64Array.of(2n ** 60n + 1n), { func })).rejects.toThrow(
      /1152921504606846977n, which no number equals.*callback/,
    );
    expect(await run(BigUint64Array.of(2n ** 60n), { func })).toBe(2 ** 60);
  });

  test("takes nunique and mode of strings among numbers", async () => {
    const values = Papa.parse("71\n71-b\n71", { dynamicTyping: true }).data.flat();
    expect([await run(values, { func: "nunique" }), await run(values, { func: "mode" })]).toEqual([2, 71]);
    const late = [...Array(9000).fill(71), "71", null, ...Array(9001).fill("x")];
    expect([await run(late, { func: "nannunique" }), await run(late, { func: "nanmode" })]).toEqual([3, "x"]);
    await expect(run(values, { func: "max" })).rejects.toThrow("71-b");
  });

  test.each(["linear", "lower", "higher", "nearest", "midpoint"])(
    "sketches a quantile by the method %s",
    async (method) => {
      const values = Float64Array.of(10, 11, 12, 900, 11, 40);
      for (const q of [0, 0.3, 0.5, 0.7, 0.95, 1]) {
        const options = { func: "quantile", q, method, accuracy: 0.001 };
        const sketched = await run(values, options);
        expect(
          Math.abs(sketched / aggregate(zeros(values), values, { func: "quantile", q, method })[0] - 1),
        ).toBeLessThan(0.001);
        expect(sketched).toBe(rolling(zeros(values), values, { ...options, window: 6 })[5]);
      }
    },
  );
});

test("an Arrow int64 column of nothing but nulls takes a text fill", () => {
  for (const func of ["nanfirst", "nanmax"])
    expect(aggregate([0], int64([null]), { func, fillValue: "none" })).toEqual(["none"]);
});

test("strings and numbers are counted alike however they are split, and through bytes", () => {
  const pieces = fc.array(fc.array(fc.constantFrom(1, 2, -0, 0, 0.5, "1", "a", "", null), { maxLength: 6 }), {
    minLength: 1,
    maxLength: 4,
  });
  const query = { by: "k", results: { n: ["v", "nunique"], most: ["v", "nanmode"] } };
  const tableOf = (v) => ({ v, k: v.map((item) => (item ? 1 : 0)) });
  const property = fc.property(pieces, (lists) => {
    const parts = lists.map((v) => createSummary(query).add(tableOf(v)));
    for (const summary of [
      lists.reduce((all, v) => all.add(tableOf(v)), createSummary(query)),
      parts.reduce((all, part) => all.merge(part.toBytes()), createSummary(query)),
    ])
      expect(summary.result()).toEqual(summarize(tableOf(lists.flat()), query));
  });
  fc.assert(property, { numRuns: 500 });
  expect([...aggregate([0, 0, 0, 0, 0], [true, 1, 1n, new Date(1), "1"], "nunique")]).toEqual([4]);
});

test.each([
  [{ by: { b: { bin: [0, 9], of: "x" } } }, { closed: "left", includeOuter: true }],
  [
    { by: { b: { resample: "month", of: "x" } } },
    { every: 1, offset: 0, weekStart: 1, units: "ms", timeZone: "UTC" },
  ],
  [{ parse: { x: { as: "number" } } }, { scaleFactor: 1, addOffset: 0, dtype: "float64" }],
])("a summary merges with one that spells out defaults: %j, %j", (query, defaults) => {
  const [[field, record]] = Object.entries(query);
  const [[name, options]] = Object.entries(record);
  const of = (more) =>
    createSummary({ [field]: { [name]: { ...options, ...more } }, results: { n: "len" } }).add({ x: [1] });
  expect(of({}).merge(of(defaults)).merge(of(defaults).toBytes()).result()).toMatchObject([{ n: 3 }]);
  expect(() => of(defaults).merge(of({ missingValue: 0 }))).toThrow("another query");
});

const repeated = (...shape) => ({ data: [1], shape, stride: shape.map(() => 0) });
const days = Int32Array.from({ length: 365 }, (_, day) => day);
const ids = Int32Array.from({ length: 3000 }, (_, id) => id);
const TOP = { by: "ids", results: { top: ["ids", { func: "topk", k: 65_536 }] } };
const byName = (row) => () => summarize([row], { by: "shop" });

expectRefusals(RangeError, [
  [byName({ "shop ": 1 }), /did you mean "shop "\? The two differ by a space at one end/],
  [byName({ "\ufeffshop": 1 }), /did you mean "\\ufeffshop"\? The two differ by a byte order mark/],
  [byName({ '\ufeff"shop"': 1 }), /the columns are \\ufeff"shop"/],
  [byName({ "sh\u200bop": 1 }), /did you mean "sh\\u200bop"/],
  [() => summarize([{ "unit price": 1 }], { by: "unit prize" }), /did you mean "unit price"\?/],
  [byName({ city: 1 }), /If the field is optional, use an accessor: \(row\) => row\.shop$/],
  [
    () => aggregate(days, repeated(365, 721, 1440), { axis: 0 }),
    /groupIdx makes.*split the values along an axis that is kept/,
  ],
  [
    () => groupBy(days).aggregate(repeated(365, 721, 1440), { axis: 0 }),
    /^keys makes.*split the values along an axis/,
  ],
  [
    () => createAccumulator({ axis: 0 }).add(days, repeated(365, 721, 1440)),
    /split the values along an axis that is kept, and/,
  ],
  [
    () => aggregate([0], repeated(2 ** 16, 2 ** 16), { func: "median", axis: 0 }),
    /split it along an axis that is kept.*needs accuracy/,
  ],
  [() => summarize({ ids }, TOP), /^by makes a result of shape \[65536, 3000\].*ask for fewer/],
  [() => pool.summarize({ ids }, TOP), /^by makes a result of shape \[65536, \d+\]/],
  [() => pool.aggregate(ids, ids, { func: "topk", k: 65_536 }), /groupIdx makes.*ask for fewer values/],
]);
expectRefusals(TypeError, [
  [() => aggregate([0, 0], ["a", {}], "nunique"), /position 1 must be a string, number/],
  [() => createAccumulator("mode").add([0, 0], ["a", true]), /has true among values of another kind/],
  [
    () =>
      createSummary({ results: { r: ["v", "mode"] } })
        .add({ v: [new Date(0)] })
        .add({ v: ["a"] }),
    /has string values, but earlier/,
  ],
]);
