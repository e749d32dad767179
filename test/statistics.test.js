// Moments, ranks, lags, windows, sketches and strings, beyond what the property tests of every function show.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { describe, expect, test } from "vitest";
import {
  aggregate,
  createAccumulator,
  createKeyedAccumulator,
  groupBy,
  rolling,
  transform,
} from "../src/index.ts";
import { calls } from "./support/cases.js";
import { attempt, dense, expectClose, expectSame, nested } from "./support/compare.js";
import { readJson } from "./support/fixtures.js";
import { seeded } from "./support/random.js";
import { ELEMENTWISE, reference, rolled } from "./support/reference.js";
import { expectRefusals } from "./support/refusals.js";

const { columns, cases } = readJson("../fixtures/statistics.json");

test.each(cases.map((one) => [one.call, JSON.stringify({ ...one.options, other: undefined }), one]))(
  "%s with %s gives what pandas or scipy gives",
  (call, _, { values, options, result }) => {
    const { data } = dense({ aggregate, rolling }[call](columns.g, columns[values], options));
    expectClose(
      data,
      result.map((x) => x ?? NaN),
      1e-10,
    );
  },
);

describe("moments", () => {
  const func = ["skew", "kurt", "cov", "corr", "slope"];
  const { g, y } = columns;
  const x = columns.x.map((one) => Math.round(one * 8) / 8);
  const expected = aggregate(g, y, { func, other: x });
  const [farY, farX] = [y, x].map((list) => list.map((one) => 1e12 + one));

  test.each(["js", "wasm"])("do not change when 1e12 is added, on the %s engine", (engine) => {
    const actual = aggregate(g, farY, { func, other: farX, engine });
    for (const name of func) expectClose(actual[name], expected[name], 1e-12);
  });

  test("nor when such values are merged one at a time", () => {
    const accumulator = createAccumulator({ func });
    for (const i of g.keys()) accumulator.add([g[i]], [farY[i]], { other: [farX[i]] });
    for (const name of func) expectClose(accumulator.result()[name], expected[name], 1e-11);
  });

  test("are NaN for a constant group, and a correlation stays within 1", () => {
    const constant = Array(1000).fill(0.1);
    const rising = constant.map((_, i) => i / 7);
    const zeros = constant.map(() => 0);
    expect(Object.values(aggregate(zeros, constant, { func, other: rising })).map(([x]) => x)).toEqual([
      NaN,
      NaN,
      0,
      NaN,
      0,
    ]);
    expect(aggregate(zeros, rising, { func: "slope", other: constant })[0]).toBeNaN();
    fc.assert(
      fc.property(fc.double({ min: 1e-9, max: 1e9, noNaN: true }), (factor) => {
        const [r] = aggregate(zeros, rising, { func: "corr", other: rising.map((x) => -factor * x) });
        expect(r >= -1 && r < -1 + 1e-12).toBe(true);
      }),
    );
  });
});

test("rank tells apart neighbouring doubles, and the largest from infinity", () => {
  const near = fc.integer({ min: -40, max: 40 }).map((i) => Math.sign(i) * (1 + Math.abs(i) * 2 ** -52));
  const edge = fc.constantFrom(
    Number.MAX_VALUE,
    Infinity,
    -Infinity,
    -Number.MAX_VALUE,
    5e-324,
    -5e-324,
    -0,
    NaN,
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(near, edge), { size: "large" }), fc.boolean(), (values, reverse) => {
      const options = { ties: "ordinal", reverse };
      expect([
        ...aggregate(
          values.map(() => 0),
          values,
          { func: "rank", ...options },
        ),
      ]).toEqual(ELEMENTWISE.rank[2](values, options));
    }),
  );
});

describe("rolling", () => {
  const names = ["sum", "mean", "var", "std", "min", "max", "median", "len"].flatMap((name) => [
    name,
    `nan${name}`,
  ]);

  test.each(names)("%s gives the reference's result, in every form and type", (func) => {
    const windows = fc.record({
      window: fc.constantFrom(1, 2, 3, 8, 21),
      center: fc.boolean(),
      fewest: fc.constantFrom(undefined, 1, 2),
    });
    fc.assert(
      fc.property(
        calls(fc.constant([func])),
        windows,
        fc.constantFrom("js", "wasm"),
        (call, { fewest, ...window }, engine) => {
          const { axis, ddof, fillValue, order, dropNegative } = call.options;
          const minCount = fewest && Math.min(fewest, window.window);
          const options = { ...window, func, minCount, axis, ddof, fillValue, order, dropNegative, engine };
          const expected = attempt(() =>
            reference(call.plain, { func, fillValue, each: (list) => rolled(list, options) }),
          );
          const actual = attempt(() => rolling(call.groupIdx, call.values, options));
          expect(actual.error?.name).toBe(expected.error?.name);
          if (!expected.error) expectSame(actual.value, expected.value, 1e-11);
        },
      ),
      { numRuns: 25 },
    );
  });

  test.each([NaN, Infinity, 1e300])("%s leaves no trace once it has left the window", (wild) => {
    const values = [1, 2, wild, 0.1, 0.2, 0.4, 0.8, 1.6];
    for (const func of names) {
      const roll = (list) => groupBy(list.map(() => "a")).rolling(list, { func, window: 3 });
      expectClose(roll(values).slice(5), roll(values.slice(3)).slice(2), 1e-15);
    }
  });

  test("a huge window or lag takes no room", () => {
    for (const func of ["max", "var", "median"])
      expect(rolling([0, 0], [1, 3], { func, window: 2 ** 50, minCount: 1, center: true })[0]).toBe(
        aggregate([0, 0], [1, 3], func)[0],
      );
    expect([...aggregate([0, 0], [1, 3], { func: "diff", periods: -1e300 })]).toEqual([NaN, NaN]);
  });
});

describe("accuracy", () => {
  const value = fc.oneof(fc.double(), fc.double({ min: -99, max: 99 }), fc.constantFrom(0, -0, 1, Infinity));
  const rows = fc.array(fc.tuple(fc.nat(3), value), { minLength: 1, maxLength: 200, size: "max" });
  const accuracies = fc.constantFrom(1e-6, 0.001, 0.01, 0.5);
  const q = [0, 0.25, 0.5, 0.95, 1];
  const split = (pairs) => [pairs.map(([code]) => code), pairs.map(([, x]) => x)];

  test("bounds the relative error from the lower quantile", () => {
    fc.assert(
      fc.property(rows, accuracies, (pairs, accuracy) => {
        const exact = aggregate(...split(pairs), { func: "nanquantile", q, method: "lower" }).data;
        const { data } = createAccumulator({ func: "nanquantile", q, accuracy })
          .add(...split(pairs))
          .result();
        for (const [i, x] of exact.entries())
          expect(
            Object.is(data[i], x) || Math.abs(data[i] - x) <= accuracy * Math.abs(x),
            `${data[i]} for ${x}`,
          ).toBe(true);
      }),
    );
  });

  test("gives the same bits however the data is split and merged", () => {
    fc.assert(
      fc.property(rows, accuracies, fc.integer(), (pairs, accuracy, seed) => {
        const options = { func: ["median", "max", "nanquantile"], q, accuracy };
        const random = seeded(seed);
        const parts = Array.from({ length: 4 }, () => createAccumulator(options));
        for (let at = 0, end = 0; at < pairs.length; at = end) {
          end = at + Math.ceil(random() * 30);
          parts[Math.floor(random() * 4)].add(...split(pairs.slice(at, end)));
        }
        const merged = parts[3].merge(parts[1].merge(parts[0].toBytes())).merge(parts[2]);
        expect(merged.result()).toEqual(aggregate(...split(pairs), options));
      }),
    );
  });

  test("works by key, along an axis, and in the pool's map-reduce", async () => {
    const { g, x, y } = columns;
    const options = { func: "median", accuracy: 0.02, axis: 1 };
    const expected = nested(aggregate(g, [x, y], options));
    const keyed = createKeyedAccumulator(options);
    for (const i of g.keys()) keyed.add([`k${g[i]}`], [[x[i]], [y[i]]]);
    expect(nested(keyed.result().values)).toEqual(expected);
    const pool = createPool({ workers: 2 });
    expect(nested(await pool.aggregate(g, [x, y], { ...options, strategy: "map-reduce" }))).toEqual(expected);
    await pool.close();
  });

  test("takes room only for the buckets in use", () => {
    const accumulator = createAccumulator({ func: "median", accuracy: 1e-6 }).add(
      [0, 0, 99],
      [1e-300, 1e300, -5],
    );
    expect(accumulator.toBytes().length).toBeLessThan(3000);
  });
});

describe("strings", () => {
  const g = [0, 0, 0, 0, 2, 3, 2];
  const words = ["b", null, "B", "b", "é", null, ""];
  const none = undefined;
  const containers = {
    "a plain array": words,
    "apache-arrow": arrow.vectorFromArray(words, new arrow.Utf8()),
    "an apache-arrow dictionary": arrow.vectorFromArray(words),
    flechette: flechette.columnFromArray(words, flechette.utf8()),
  };

  test.each(Object.entries(containers))("in %s are counted, compared and moved", (_, values) => {
    const expected = {
      len: Int32Array.of(4, 0, 2, 1),
      nanlen: Int32Array.of(3, 0, 2, 0),
      nunique: Int32Array.of(3, 0, 2, 1),
      nannunique: Int32Array.of(2, 0, 2, 0),
      min: [none, none, "", none],
      nanmin: ["B", none, "", none],
      nanmax: ["b", none, "é", none],
      nanmode: ["b", none, "", none],
      nanlast: ["b", none, "", none],
      nth: [none, none, "", none],
      nannth: ["B", none, "", none],
      ffill: ["b", "b", "B", "b", "é", none, ""],
      bfill: ["b", "B", "B", "b", "é", none, ""],
      shift: [none, "b", none, "B", none, none, "é"],
      rank: Float64Array.of(2.5, NaN, 1, 2.5, 2, NaN, 1),
      argmax: Int32Array.of(-1, -1, 4, -1),
      nanargmin: Int32Array.of(2, -1, 6, -1),
      cumcount: Int32Array.of(0, 1, 2, 3, 0, 0, 1),
      sort: ["B", "b", "b", none, "", none, "é"],
      cummax: ["b", none, none, none, "é", none, "é"],
      nancummin: ["b", "b", "B", "B", "é", none, ""],
    };
    expect(aggregate(g, values, { func: Object.keys(expected), n: 1 })).toStrictEqual(expected);
    expect(aggregate(g, values, { func: "shift", periods: -2, fillValue: "-" })).toEqual([
      "B",
      "b",
      "-",
      "-",
      "-",
      "-",
      "-",
    ]);
    expect(transform(g, values, "nanmax")).toEqual(["b", "b", "b", "b", "é", none, "é"]);
    expect(nested(aggregate(g, values, { func: "nantopk", k: -2 }))).toEqual([
      ["B", none, "", none],
      ["b", none, "é", none],
    ]);
    expect(() => createAccumulator("argmax").add(g, values)).toThrow(/an accumulator keeps only numbers/);
    expect(aggregate(g, 1, "cumcount")).toEqual(expected.cumcount);
    expect(aggregate(g, values, "array")[2]).toEqual(["é", ""]);
    expect(() => aggregate(g, values, "sum")).toThrow(/strings suit only/);
  });
});

const one = (options) => () => aggregate([0], [1], options);
expectRefusals(TypeError, [
  [one("topk"), /topk needs the option k/],
  [one("corr"), /corr needs the option other/],
  [() => createAccumulator("cov").add([0], [1]), /cov needs the option other/],
  [() => createAccumulator("median"), /pass accuracy/],
  [one({ func: "shift", periods: "1" }), /periods must be/],
  [one({ func: "mean", accuracy: 0.1 }), /accuracy has no effect on mean/],
  [() => rolling([0], [1], {}), /needs the option window/],
  [() => aggregate([0, 0], ["a", 1], "max"), /values at position 1 must be a string/],
]);
expectRefusals(RangeError, [
  [one({ func: "topk", k: 0 }), /k must be/],
  [one({ func: "topk", k: 1e9 }), /k must be/],
  [one({ func: "topk", k: 60_000, size: 1e6 }), /2\^27/],
  [() => createAccumulator({ func: "topk", k: 60_000 }).add([1e6], [1]), /2\^27/],
  [one({ func: "diff", periods: 0.5 }), /periods must be/],
  [one({ func: "median", accuracy: 0 }), /accuracy must be/],
  [one({ func: "cov", other: [1, 2] }), /other has shape \[2\]/],
  [() => aggregate([0], [1n], "shift"), /default fillValue NaN does not fit/],
  [() => rolling([0], [1], { window: 0 }), /window must be/],
  [() => rolling([0], [1], { window: 2, func: "mode" }), /func must be one of/],
  [() => rolling([0], [1], { window: 2, minCount: 3 }), /minCount must be at most/],
]);
