// Shortcuts and thresholds that random calls are too small or too tame to reach.
import * as arrow from "apache-arrow";
import { describe, expect, test } from "vitest";
import { aggregate, datePart, factorize, groupBy, multiArange, resample, transform } from "../src/index.ts";
import { expectEqualLists, expectSame } from "./support/compare.js";
import { KEYS, makeIds, naiveCombinations, naiveFactor } from "./support/keys.js";
import { seeded } from "./support/random.js";
import { reference } from "./support/reference.js";

const stored = (type, data, more) => arrow.makeVector(arrow.makeData({ type, data, ...more }));
const labelled = ({ codes, labels }) => Array.from(codes, (code) => labels[code]);

describe.each([
  [[300, 37], 0],
  [[37, 300], 1],
  [[3, 200, 21], 1],
])("a grid of shape %j, along axis %i", (shape, axis) => {
  const random = seeded(axis);
  const values = Array.from({ length: shape.reduce((a, b) => a * b) }, () => Math.fround(random()));
  const labels = Array.from({ length: shape[axis] }, (_, i) => (i % 50 ? Math.floor(i / 30) : -1));
  const plain = { labels: [labels], values, shape, axes: [axis] };

  test.each([Float32Array, Float64Array])("is summed by whole rows or slabs, as a $name", (Input) => {
    for (const func of ["sum", "mean"]) {
      const options = { func, axis, dropNegative: true, engine: "wasm" };
      const grid = { data: Input.from(values), shape };
      expectSame(aggregate(labels, grid, options), reference({ ...plain, Input }, options), 1e-13);
      expectSame(transform(labels, grid, options), reference({ ...plain, Input }, options, true), 1e-13);
    }
  });
});

test("a weight that repeats along a long row is read once for it", () => {
  const [shape, weights] = [[3, 5000], Float64Array.of(1, 2, 4)];
  const grid = {
    data: Float64Array.from({ length: 15_000 }, (_, i) => Math.floor(i / 5000) + (i % 2)),
    shape,
  };
  const means = aggregate([0, 0, 0], grid, { func: "mean", axis: 0, weights });
  expectEqualLists(
    means.data,
    Array.from({ length: 5000 }, (_, i) => (10 + 7 * (i % 2)) / 7),
  );
});

test("a large workspace that is used again holds nothing of its last call", () => {
  const codes = Int32Array.from({ length: 2 ** 20 }, (_, i) => 5 * i);
  for (const scale of [1, 2]) {
    const sums = aggregate(codes, scale);
    expect(sums.findIndex((sum, i) => sum !== (i % 5 ? 0 : scale))).toBe(-1);
  }
});

test.each([0, 0.01])("keys too many for one integer are combined in stages, with %d missing", (missing) => {
  const lists = Array.from({ length: 9 }, (_, seed) =>
    makeIds({ length: 3000, distinct: seed ? 900 : 3, seed, missing }),
  );
  for (const list of lists) list.copyWithin(2000, 0, 1000);
  const { codes, labels } = naiveCombinations(lists);
  const groups = groupBy({ ...lists }, { observed: true });
  expect([groups.codes, Object.values(groups.labels)]).toEqual([codes, labels]);
});

test("keys that are nearly all distinct, with none missing, are sorted", () => {
  const list = Array.from({ length: 200_000 }, (_, i) => KEYS.sparse(i % 199_000));
  const [actual, expected] = [factorize(Int32Array.from(list)), naiveFactor(list)];
  expectEqualLists(actual.codes, expected.codes);
  expectEqualLists(actual.labels, expected.labels);
});

test("int32 counts and codes are checked as they are", () => {
  expect([...multiArange(Int8Array.of(2, 1))]).toEqual([0, 1, 0]);
  expect(() => multiArange(Int8Array.of(2, -1))).toThrow(/position 1 is -1/);
  expect(() => groupBy({ codes: Int8Array.of(0, 2, 0), labels: ["a", "b"] })).toThrow(/position 1 is 2/);
});

test("Arrow's rarer layouts are read", () => {
  const coded = (dictionary, ...indices) =>
    stored(new arrow.Dictionary(dictionary.type, new arrow.Int8()), Int8Array.from(indices), { dictionary });
  const long = arrow.vectorFromArray([5, 6, null, 8], new arrow.Float64());
  expect([...aggregate([0, 1], coded(long, 3, 2))]).toEqual([8, NaN]);
  expect(labelled(factorize(coded(arrow.vectorFromArray([true, false]), 1, 0)))).toEqual([false, true]);
  expect(factorize(stored(new arrow.Uint64(), BigUint64Array.of(2n ** 64n - 1n, 1n))).labels).toEqual([
    1n,
    2n ** 64n - 1n,
  ]);
  expect([...aggregate([0], stored(new arrow.TimeMillisecond(), Int32Array.of(1500)))]).toEqual([1500]);
  const ticks = BigInt64Array.of(2n ** 60n + 1n, 7n, 2n ** 60n);
  const withNull = stored(new arrow.TimestampNanosecond(), ticks, {
    nullBitmap: Uint8Array.of(5),
    nullCount: 1,
  });
  expect([...aggregate([0, 0, 0], withNull, "rank")]).toEqual([2, NaN, 1]);
  const text = arrow.vectorFromArray(["2024-03-01", null, "2024-03-01", "2024-05-01"], new arrow.Utf8());
  expect([...datePart(text, "month").codes]).toEqual([2, -1, 2, 4]);
});

test("regular time strings take the quick way, and the rest the slow one", () => {
  const timeOf = (text) => resample([text], "millisecond").labels[0].toISOString();
  expect(timeOf("2001-01-31T06:55:00-03:30")).toBe("2001-01-31T10:25:00.000Z");
  expect(timeOf("2001-01-31T6:05:00.5")).toBe("2001-01-31T06:05:00.500Z");
  for (const text of ["2001-01-31T06:55:00.Z", "2001-0x-31"])
    expect(() => timeOf(text)).toThrow(/not a valid time/);
});

test("a clock that is set back into the year before, or within a period, is followed", () => {
  // Phoenix went from 00:01 on 1 January 1944 back to 23:01.
  const times = ["1944-01-01T06:00:30Z", "1944-01-01T06:30:00Z", "1944-01-01T08:00:00Z"];
  expect(labelled(datePart(times, "year", { timeZone: "America/Phoenix" }))).toEqual([1944, 1943, 1944]);
  const { labels } = resample(["2023-03-26T03:30Z"], "hour", { every: 6, timeZone: "Europe/Berlin" });
  expect(labels).toEqual([new Date("2023-03-25T23:00Z")]);
});
