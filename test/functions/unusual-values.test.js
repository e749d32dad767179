import { Float16Array, f16round } from "@petamoriken/float16";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { aggregate, rolling, summarize, toNumbers } from "../../src/index.ts";
import { roundToFloat16 } from "../../src/input/dtypes.ts";
import { createPool } from "../../src/parallel/node.ts";
import { expectClose } from "../support/compare.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const zeros = ({ length, shape }) => new Int32Array(length ?? shape[0]);

test("a number is rounded to float16 as a polyfill rounds it", () => {
  const ties = fc
    .tuple(fc.integer({ min: -4096, max: 4096 }), fc.integer({ min: -26, max: 5 }))
    .map(([digits, power]) => digits * 2 ** power);
  fc.assert(
    fc.property(fc.oneof(fc.double(), fc.double({ min: -7e4, max: 7e4 }), ties), (x) =>
      Object.is(roundToFloat16(x), f16round(x)),
    ),
    { numRuns: 5000, examples: [[65_519.99], [65_520], [-0]] },
  );
  const data = new Uint16Array(Float16Array.of(1, -9999).buffer);
  expect([...toNumbers({ data, shape: [2], dtype: "float16" }, { missingValue: -9999 }).data]).toEqual([
    1,
    NaN,
  ]);
});

describe("weights tie to the rounding of their own type", () => {
  const [g, v] = [
    [0, 0, 0, 0],
    [10, 20, 30, 40],
  ];

  test.each([Float64Array, Float32Array, Float16Array])("%o", async (Class) => {
    const weights = Class.of(0.1, 0.7, 0.3, 0.5);
    expect([
      aggregate(g, v, { func: "median", weights })[0],
      rolling(g, v, { func: "median", weights, window: 4 })[3],
      summarize({ v, weights }, { results: { r: ["v", { func: "median", weights: "weights" }] } })[0].r,
      (await pool.aggregate(g, v, { func: "median", weights }))[0],
    ]).toEqual([25, 25, 25, 25]);
    expect([...aggregate([0, 0, 0], [1, 2, 2], { func: "mode", weights: Class.of(0.9, 0.3, 0.6) })]).toEqual([
      1,
    ]);
  });

  test("but whole weights are exact, and equal weights give the plain median in a long group", () => {
    expect([
      ...aggregate([0, 0], [1, 2], { func: "median", weights: Float32Array.of(16e6, 16e6 + 1) }),
    ]).toEqual([2]);
    const values = Float64Array.from({ length: 20_001 }, (_, i) => i);
    expect([
      ...aggregate(zeros(values), values, { func: "median", weights: new Float16Array(20_001).fill(0.1) }),
    ]).toEqual([10_000]);
  });
});

describe("series", () => {
  test("with halfLife and adjust: false, a value takes the share that the mean has lost", () => {
    const options = { func: "nanewm", halfLife: 2, adjust: false, orderBy: [0, 2, 4, 6, 6] };
    expectClose(aggregate([0, 0, 0, 0, 0], [8, 0, NaN, 16, 99], options), [8, 4, 4, 13, 13]);
  });

  test("interpolate leaves a gap whose ends lie more than maxGap apart", () => {
    const values = [0, NaN, 2, NaN, NaN, 5];
    const fill = (options) => [...aggregate(zeros(values), values, { func: "interpolate", ...options })];
    expect(fill({ maxGap: 2 })).toEqual([0, 1, 2, NaN, NaN, 5]);
    expect(fill({ maxGap: 3 })).toEqual([0, 1, 2, 3, 4, 5]);
    expect(fill({ maxGap: 3n, orderBy: [0n, 5n, 10n, 11n, 12n, 13n] })).toEqual([0, NaN, 2, 3, 4, 5]);
  });
});

test("each custom state gets a loop of its own, with the results of the shared one", () => {
  const values = Float64Array.from({ length: 5000 }, (_, i) => i % 7);
  const callers = new Set();
  const add = (s, x) => {
    callers.add(/eval at compileCopy/.test(new Error().stack.split("\n")[2]));
    return s + x;
  };
  const scalar = { name: "s", init: () => 0, add, finalize: (s) => s };
  const listed = { name: "l", init: () => [0, 0], add: ([s, n], x) => [s + x, n + 1], finalize: ([s]) => s };
  for (const length of [10, 5000])
    for (const func of [scalar, listed]) {
      const some = values.subarray(0, length);
      expect(aggregate(zeros(some), some, func)).toEqual(aggregate(zeros(some), some));
    }
  expect([...callers]).toEqual([false, true]);
  expect(() => aggregate(zeros(values), values, { ...listed, add: () => [1] })).toThrow(
    "a list of 2 numbers",
  );
});
