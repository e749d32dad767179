import fc from "fast-check";
import { expect, test } from "vitest";
import { aggregate, createAccumulator, rolling } from "../../src/index.ts";
import { dense } from "../support/compare.js";

test("equal weights give the plain median, though their sums are rounded", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 3000 }),
      fc.double({ min: 1e-9, max: 1e9, noNaN: true }),
      (length, weight) => {
        const [g, values] = [new Int32Array(length), Array.from({ length }, (_, i) => (i * 7919) % 1009)];
        const weights = values.map(() => weight);
        expect(aggregate(g, values, { func: "median", weights })).toEqual(aggregate(g, values, "median"));
        const options = { func: "median", window: 50, minCount: 1 };
        expect(rolling(g, values, { ...options, weights })).toEqual(rolling(g, values, options));
      },
    ),
    { numRuns: 30 },
  );
});

test("weights that a sum or a moment of a list takes do not reach the order statistics beside it", () => {
  const [g, values, weights] = [
    [0, 0, 0],
    [1, 2, 6],
    [1, 1, 8],
  ];
  const firsts = (record) => Object.values(record).map((result) => dense(result).data[0]);
  expect(firsts(aggregate(g, values, { func: ["mean", "median", "mode"], weights }))).toEqual([5.1, 2, 1]);
  expect(firsts(aggregate(g, values, { func: ["len", "median", "mode"], weights }))).toEqual([3, 6, 6]);
  const accumulator = createAccumulator({ func: ["sum", "quantile"], q: 0, accuracy: 0.01 });
  expect(accumulator.add(g, values, { weights }).result().sum[0]).toBe(51);
});
