// Numbers with more digits than a double, and doubles at the ends of their range.
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { aggregate, createAccumulator, groupBy, rolling, transform } from "../../src/index.ts";
import { expectClose } from "../support/compare.js";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());
const zeros = (length) => new Uint8Array(length);

describe.each(["js", "wasm"])("64-bit integers on %s", (engine) => {
  test.each([511, 512, 9000])("transform takes %i of them", (length) => {
    const values = BigInt64Array.from({ length }, (_, i) => BigInt(i) - 7n);
    const last = BigInt(length - 1);
    for (const [func, result] of Object.entries({
      sum: (last * (last - 13n)) / 2n - 7n,
      min: -7n,
      max: last - 7n,
    })) {
      const expected = new BigInt64Array(length).fill(result);
      expect(transform(zeros(length), values, { func, engine })).toEqual(expected);
      expect(groupBy(zeros(length)).transform(values, { func, engine })).toEqual(expected);
      const out = new BigInt64Array(length);
      expect(transform(zeros(length), values, { func, engine, out })).toBe(out);
      expect(out).toEqual(expected);
    }
  });

  test("a missingValue leaves no digit behind", () => {
    const missingValue = 2n ** 63n - 1n;
    const values = BigInt64Array.of(5n, missingValue, 1n);
    expect(aggregate(zeros(3), values, { func: ["nancumsum", "nancumprod"], missingValue, engine })).toEqual({
      nancumsum: BigInt64Array.of(5n, 5n, 6n),
      nancumprod: BigInt64Array.of(5n, 5n, 5n),
    });
  });

  test.each(["min", "max", "sum", "mean", "median", "len", "var"])(
    "a rolling %s keeps every digit of its fill",
    (func) => {
      const fillValue = 2n ** 62n + 1n;
      const options = { window: 2, func, dtype: "bigint64", fillValue, engine };
      for (const values of [
        [2, 4],
        [2n, 4n],
      ])
        expect(rolling([0, 0], values, options)[0]).toBe(fillValue);
    },
  );
});

const FAR = 2 ** 52;
const NEW_YEAR = 1704067200000000000n;
const nanoseconds = (ticks) =>
  arrow.makeVector(
    arrow.makeData({ type: new arrow.TimestampNanosecond(), data: BigInt64Array.from(ticks) }),
  );
const decimals = (list) => flechette.columnFromArray(list, flechette.decimal(38, 0));
const inDictionary = (dictionary) =>
  arrow.makeVector(
    arrow.makeData({
      type: new arrow.Dictionary(dictionary.type, new arrow.Int32()),
      data: Int32Array.from({ length: dictionary.length }, (_, i) => i),
      dictionary,
    }),
  );

describe.each([
  ["nanosecond times", (steps) => nanoseconds(steps.map((step) => NEW_YEAR + BigInt(step)))],
  [
    "a dictionary of them",
    (steps) => inDictionary(nanoseconds(steps.map((step) => BigInt(step) - NEW_YEAR))),
  ],
  ...[arrow.DurationSecond, arrow.DurationMillisecond].map((Type) => [
    Type.name,
    (steps) =>
      arrow.makeVector(
        arrow.makeData({
          type: new Type(),
          data: BigInt64Array.from(steps, (step) => 2n ** 60n + BigInt(step)),
        }),
      ),
  ]),
  ["decimal ids", (steps) => decimals(steps.map((step) => NEW_YEAR + BigInt(step)))],
  ["decimals of 29 digits", (steps) => decimals(steps.map((step) => 10n ** 28n + BigInt(step)))],
])("Arrow %s that round to one double", (_, column) => {
  const func = ["nunique", "rank", "argmin", "argmax", "nanargmax", "len"];

  test("are counted and compared by every digit", async () => {
    const rows = fc.array(fc.tuple(fc.nat(2), fc.constantFrom(0, 1, 2, 3, 127, 129, 5000)), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(rows, async (list) => {
        const [g, steps] = [0, 1].map((field) => list.map((row) => row[field]));
        const expected = aggregate(g, steps, func);
        expect(aggregate(g, column(steps), func)).toEqual(expected);
        expect(await pool.aggregate(g, column(steps), func)).toEqual(expected);
        const groups = groupBy(g.map((code) => -code));
        expect(groups.aggregate(column(steps), func)).toEqual(groups.aggregate(steps, func));
      }),
      { numRuns: 50 },
    );
  });

  test("give the mode that is truly the most frequent", () => {
    const far = 2 ** 52;
    const expected = aggregate([0], column([0]), "first");
    expect(aggregate(zeros(5), column([0, 0, -far * 2, 1, 1]), "mode")).toEqual(expected);
    const [high] = aggregate([0], column([far]), "first");
    expect(aggregate(zeros(5), column([0, 1, 2, far, far]), "mode")[0]).toBe(high);
  });

  test("are refused by an accumulator only where it cannot choose", () => {
    expect(() => createAccumulator("argmax").add([0, 0], column([1, 2]))).toThrow(
      /more digits than a number/,
    );
    const far = createAccumulator("argmax").add([0, 0], column([1, FAR]));
    const bytes = far.toBytes();
    expect([...far.result()]).toEqual([1]);
    expect(() => far.add([0], column([FAR + 1]))).toThrow(/more digits than a number/);
    expect(() =>
      createAccumulator("argmax")
        .add([0], column([FAR + 1]))
        .merge(bytes),
    ).toThrow(/more digits/);
    expect(far.toBytes()).toEqual(bytes);
    expect(() => createAccumulator("nunique").add([0, 0], column([1, FAR]))).toThrow(
      /cannot tell them apart across chunks/,
    );
    expect([
      ...createAccumulator("len")
        .add([0, 0], column([1, 2]))
        .result(),
    ]).toEqual([2]);
  });
});

test.each([0.5, 0.01, 1e-6])("an accuracy of %d holds over all of float32", (accuracy) => {
  const subnormals = Array.from({ length: 400 }, (_, i) => Math.ceil(1.04 ** i) * 2 ** -149);
  const sizes = [3.4028234663852886e38, 3.39e38, 2 ** -126, ...subnormals];
  const values = Float32Array.from([...sizes, ...sizes.map((size) => -size)]);
  const [codes, options] = [Array.from(values.keys()), { func: "median", accuracy }];
  expectClose(aggregate(codes, values, options), values, accuracy);
  expect(createAccumulator(options).add(codes, values).result()).toEqual(aggregate(codes, values, options));
  expectClose(aggregate(codes, [...values], { ...options, dtype: "float32" }), values, accuracy);
  const doubles = Float64Array.from(values, (value) => 1.003 * value);
  expectClose(aggregate(codes, doubles, options), doubles, accuracy);
});

describe.each(["js", "wasm"])("moments on %s", (engine) => {
  const func = ["var", "std", "sem", "cov", "corr", "slope", "skew", "kurt"];
  const powers = { var: 2, cov: 2, std: 1, sem: 1 };
  const scaled = (scale) => {
    const [y, other] = [
      [1, 2, 9],
      [1, 3, 4],
    ].map((list) => list.map((x) => x * scale));
    return aggregate(zeros(3), y, { func, other, engine });
  };

  test("are right within the stated range, and right or NaN outside it", () => {
    const plain = scaled(1);
    for (let exponent = -161; exponent <= 307; exponent++) {
      for (const [name, [result]] of Object.entries(scaled(10 ** exponent))) {
        const isWithin = Math.abs(exponent) <= (/skew|kurt/.test(name) ? 70 : 150);
        const expected = plain[name][0] * (10 ** exponent) ** (powers[name] ?? 0);
        if (isWithin || !Number.isNaN(result))
          expectClose([result], [expected], { relative: 1e-12, scale: 1e-308 });
      }
    }
  });

  test("are NaN where the sum overflows", () => {
    const results = aggregate([0, 0], [1e308, 1e308], { func, other: [1e308, 1e308], engine });
    expect(Object.values(results).map(([result]) => result)).toEqual(func.map(() => NaN));
  });
});

expectRefusals(RangeError, [
  [
    () => rolling(zeros(3), [1n, 2n, 3n], { window: 2, func: "sum" }),
    /default fillValue NaN does not fit the bigint64/,
  ],
  [
    () => rolling(zeros(3), [1, 2, 3], { window: 2, func: "max", dtype: "int8" }),
    /default fillValue NaN does not fit the int8/,
  ],
]);
