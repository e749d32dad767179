import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { aggregate, coarsen, createAccumulator, rolling } from "../../src/index.ts";
import { ALL_NAMES, calls, toleranceFor } from "../support/cases.js";
import { attempt, expectSame } from "../support/compare.js";
import { reference } from "../support/reference.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

describe("missingValue", () => {
  test("reads as NaN for every function, form and type, in the pool too", async () => {
    const one = fc.constantFrom(...ALL_NAMES.filter((name) => name !== "array")).map((name) => [name]);
    await fc.assert(
      fc.asyncProperty(
        calls(one),
        fc.constantFrom("js", "wasm"),
        async ({ groupIdx, values, plain, options: given, funcs: [func] }, engine) => {
          fc.pre(!plain.Input.name.startsWith("Big"));
          const [missingValue = 0] = plain.values;
          const options = { ...given, func, engine, missingValue };
          const expected = attempt(() =>
            reference({ ...plain, values: plain.values.map((x) => (x === missingValue ? NaN : x)) }, options),
          );
          if (expected.error)
            return void expect(() => aggregate(groupIdx, values, options)).toThrow(RangeError);
          expectSame(aggregate(groupIdx, values, options), expected.value, toleranceFor(func));
          expectSame(await pool.aggregate(groupIdx, values, options), expected.value, toleranceFor(func));
        },
      ),
      { numRuns: 300 },
    );
  });

  test("applies to a scalar, in the pool too", async () => {
    expect([...(await pool.aggregate([0, 0], 5, { func: "nanlen", missingValue: 5 }))]).toEqual([0]);
  });

  test("is compared in the values' own type", () => {
    const count = (values, missingValue) => aggregate([0, 0], values, { func: "nanlen", missingValue })[0];
    expect([count(Float32Array.of(-9999.9, 1), -9999.9), count(Uint8Array.of(255, 1), -1)]).toEqual([1, 2]);
    expect(count(BigInt64Array.of(2n ** 62n, 2n ** 62n + 1n), 2n ** 62n + 1n)).toBe(1);
    expect(
      aggregate([0, 0], BigInt64Array.of(-9n, 4n), { func: "nansum", missingValue: -9, engine: "wasm" })[0],
    ).toBe(4n);
    const [raster, options] = [Int16Array.of(-1, 4), { func: "nanmean", missingValue: -1 }];
    expect(coarsen(raster, [2], options)[0]).toBe(4);
    expect(rolling([0, 0], raster, { ...options, window: 2, minCount: 1 })[1]).toBe(4);
    expect(createAccumulator(options).add([0, 0], raster).result()[0]).toBe(4);
  });
});
