// A large call that needs a partition takes its kept axes a slab at a time.
import ndarray from "ndarray";
import ops from "ndarray-ops";
import { describe, expect, test } from "vitest";
import { aggregate, groupBy, rolling, transform } from "../../src/index.ts";
import { SLAB } from "../../src/output/slabs.ts";
import { expectEqualLists } from "../support/compare.js";
import { seeded } from "../support/random.js";
import { expectRefusals } from "../support/refusals.js";

const shape = [9, 40, 1500];
const random = seeded(6);
const cubeOf = (Class, draw) => ndarray(Class.from({ length: 9 * 40 * 1500 }, draw), shape);
const cube = cubeOf(Float32Array, () => (random() < 0.1 ? NaN : Math.floor(random() * 999) / 8));
const integers = cubeOf(BigInt64Array, () => 2n ** 60n + BigInt(Math.floor(random() * 99)));
const mask = cubeOf(Uint8Array, () => +(random() < 0.8));
const inFortranOrder = ndarray(new Float32Array(cube.size), shape, [1, 9, 360]);
for (let at = 0; at < cube.size; at++)
  inFortranOrder.set(Math.floor(at / 60_000), Math.floor(at / 1500) % 40, at % 1500, cube.data[at]);
const codes = Int32Array.from({ length: 40 }, (_, i) => (i === 7 ? -1 : (i * 7) % 5));
const groups = groupBy(Array.from(codes, (code) => (code < 0 ? null : "edcba"[code])));
const drop = { axis: 1, dropNegative: true };
const spread = { name: "spread", uses: ["nanmedian", "nanmin"], finalize: (a, b) => a - b };

describe("gives what calls on parts too small for slabs give", () => {
  test.each([
    ["quantiles", cube, (a) => aggregate(codes, a, { ...drop, func: "nanquantile", q: [0.1, 0.9], size: 7 })],
    [
      "a list",
      cube,
      (a, where) =>
        aggregate(codes, a, { ...drop, func: ["nanmedian", "rank", "nanargmax", "cumsum", spread], where }),
    ],
    [
      "in Fortran order",
      inFortranOrder,
      (a) => aggregate(codes, a, { ...drop, func: ["nanmedian", "sort"], order: "F" }),
    ],
    ["from Fortran order", inFortranOrder, (a) => aggregate(codes, a, { ...drop, func: "nantopk", k: 2 })],
    [
      "an ordered scan",
      cube,
      (a) => aggregate(codes, a, { ...drop, func: "nancumsum", orderBy: codes.map((_, i) => -i) }),
    ],
    [
      "rounded",
      cube,
      (a) =>
        aggregate(codes, a, {
          ...drop,
          func: "nanmedian",
          dtype: "uint8",
          round: true,
          fillValue: 0,
          missingValue: 5,
        }),
    ],
    [
      "64-bit integers",
      integers,
      (a) => aggregate(codes, a, { ...drop, func: ["mode", "sort"], fillValue: 0 }),
    ],
    ["transform", cube, (a, where) => transform(codes, a, { ...drop, func: "nanmedian", where })],
    [
      "apply",
      cube,
      (a, weights) => transform(codes, a, { ...drop, func: "nanmedian", weights, apply: "subtract" }),
    ],
    [
      "rolling",
      cube,
      (a, where) => rolling(codes, a, { ...drop, func: "nanmean", window: 3, minCount: 1, where }),
    ],
    ["a grouping", cube, (a) => groups.aggregate(a, { axis: 1, func: "nanmedian" })],
    ["a grouping's windows", cube, (a) => groups.rolling(a, { axis: 1, func: "nanmedian", window: 2 })],
  ])("%s", (_, values, call) => {
    expect(values.size).toBeGreaterThan(2 * SLAB);
    const listOf = (result) => (result.shape ? [result] : Object.values(result));
    const wholes = listOf(call(values, mask));
    for (let first = 0; first < 9; first += 3) {
      const cut = (array, lead = []) => array.lo(...lead, first).hi(...lead, 3);
      listOf(call(cut(values), cut(mask))).forEach((part, i) => {
        const whole = cut(wholes[i], part.dimension > 3 ? [null] : []);
        expect([whole.shape, whole.dtype, whole.order]).toEqual([part.shape, part.dtype, part.order]);
        const copy = ndarray(part.data.slice().reverse(), part.shape, part.stride);
        ops.assign(copy, whole);
        expectEqualLists(copy.data, part.data);
      });
    }
  });
});

test("writes into out", () => {
  const out = new Float64Array(cube.size);
  expect(aggregate(codes, cube, { ...drop, func: "rank", out }).data).toBe(out);
  expectEqualLists(out, aggregate(codes, cube, { ...drop, func: "rank" }).data);
});

const withLast = (value) => ndarray(new Float64Array(cube.size).fill(1).fill(value, -1), shape);
const own = codes.map((_, i) => i);
expectRefusals(RangeError, [
  [
    () => aggregate(own, cube, { axis: 1, func: "median", weights: withLast(-1) }),
    /weights at position \[8, 39, 1499\] is -1/,
  ],
  [
    () => aggregate(own, withLast(300), { axis: 1, func: "median", dtype: "uint8" }),
    /median of group \[8, 39, 1499\] is 300/,
  ],
]);
