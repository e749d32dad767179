import fc from "fast-check";
import { expect, test } from "vitest";
import { aggregate, coarsen } from "../../src/index.ts";
import { dense, expectEqualLists } from "../support/compare.js";
import { seeded } from "../support/random.js";

// Rows and windows on both sides of the longest row and of the shortest pattern.
const SHAPES = [
  [70_001],
  [35_003, 2],
  [3, 70_001],
  [5, 9001, 8],
  [41, 700, 3],
  [2, 3, 23_000, 3],
  [9, 5],
  [1100, 1],
];

test("coarsen gives the bits of aggregate on each element's window", () => {
  const cases = fc.constantFrom(...SHAPES).chain((shape) =>
    fc.record({
      shape: fc.constant(shape),
      widths: fc.tuple(...shape.map(() => fc.constantFrom(1, 1, 2, 3, 256, 700, 1500))),
      boundary: fc.constantFrom("pad", "trim"),
      side: fc.constantFrom("left", "right"),
    }),
  );
  const data = Float64Array.from({ length: 420_000 }, seeded(2));
  const property = fc.property(cases, ({ shape, widths, ...options }) => {
    const counts = shape.map((length, axis) =>
      Math[options.boundary === "pad" ? "ceil" : "floor"](length / widths[axis]),
    );
    let codes = [0];
    shape.forEach((length, axis) => {
      const shift = options.side === "right" ? counts[axis] * widths[axis] - length : 0;
      const next = [];
      for (const code of codes)
        for (let index = 0; index < length; index++) {
          const window = Math.floor((index + shift) / widths[axis]);
          next.push(code < 0 || window < 0 || window >= counts[axis] ? -1 : code * counts[axis] + window);
        }
      codes = next;
    });
    const size = counts.reduce((a, b) => a * b);
    const result = dense(coarsen({ data, shape }, widths, options));
    expect(result.shape).toEqual(counts);
    expectEqualLists(
      result.data,
      aggregate(codes, data.subarray(0, codes.length), { func: "mean", size, dropNegative: true }),
    );
  });
  fc.assert(property);
});
