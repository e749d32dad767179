import { describe, expect, test } from "vitest";
import { aggregate, groupBy, multiArange, transform } from "../../src/index.ts";
import { expectEqualLists, expectSame } from "../support/compare.js";
import { seeded } from "../support/random.js";
import { reference } from "../support/reference.js";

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

test("int32 counts and codes are checked as they are", () => {
  expect([...multiArange(Int8Array.of(2, 1))]).toEqual([0, 1, 0]);
  expect(() => multiArange(Int8Array.of(2, -1))).toThrow(/position 1 is -1/);
  expect(() => groupBy({ codes: Int8Array.of(0, 2, 0), labels: ["a", "b"] })).toThrow(/position 1 is 2/);
});
