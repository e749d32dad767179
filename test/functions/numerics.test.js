// Overflow, rounding, NaN and empty groups: the results that grouping libraries most often get wrong.
import { describe, expect, test } from "vitest";
import { aggregate } from "../../src/index.ts";
import { nested } from "../support/compare.js";
import { seeded } from "../support/random.js";

describe.each(["js", "wasm"])("on %s", (engine) => {
  const run = (g, a, func, options) => aggregate(g, a, { func, engine, ...options });
  const list = (...args) => [...run(...args)];
  const one = (a, func, options) => run(new Int32Array(a.length), a, func, options)[0];

  test("narrow integers do not wrap", () => {
    expect(one(Int8Array.of(100, 90), "sum")).toBe(190);
    expect(list([0, 0], Uint8Array.of(200, 200), "cumprod")).toEqual([200, 40000]);
  });

  test("64-bit values never pass through a double", () => {
    const big = 9007199254740993n;
    expect(one([big, 2n], "max")).toBe(big);
    expect(one([big, 2n], "sum")).toBe(big + 2n);
    expect(one([big - 1n, big], "argmax")).toBe(1);
    expect(one([big - 1n, big, big], "mode")).toBe(big);
    expect(one([big - 1n, big], "nunique")).toBe(2);
    expect(one([big, 1n - big], "mean")).toBe(0.5);
    expect(one([2n ** 62n, 2n ** 62n + 1n], "var")).toBe(0.25);
    expect(one([3037000499n, 3037000499n], "prod")).toBe(3037000499n ** 2n);
    expect(one([3n, big], "prod")).toBe(3n * big);
    expect(one([3037000499n], "sumofsquares")).toBe(3037000499n ** 2n);
    expect(one(BigUint64Array.of(2n ** 64n - 2n, 1n), "sum")).toBe(2n ** 64n - 1n);
    expect(one(Array(39).fill(3), "prod", { dtype: "bigint64" })).toBe(3n ** 39n);
  });

  test("a 64-bit result that does not fit is an error, but one that only passes out of range is not", () => {
    expect(() => one(BigInt64Array.of(2n ** 62n, 2n ** 62n), "sum")).toThrow(RangeError);
    expect(() => list([0, 0], [2n ** 62n, 2n ** 62n], "cumsum")).toThrow(
      /group 0 \(values at position 1\).*float64/,
    );
    expect(one([2n ** 62n, 2n ** 62n, -(2n ** 62n), 1n], "sum")).toBe(2n ** 62n + 1n);
    expect(one([...Array(40).fill(2n ** 62n), 0n], "prod")).toBe(0n);
    expect(one([2n ** 62n, 2n ** 62n], "sum", { dtype: "float64" })).toBe(2 ** 63);
  });

  test("an infinity times zero is NaN, whatever the result type", () => {
    expect(one([Infinity, 0], "prod")).toBeNaN();
    expect(() => one([Infinity, 0], "prod", { dtype: "bigint64" })).toThrow(/is NaN/);
  });

  test("a count does not take the labels' type", () => {
    expect(list(new Int8Array(200), 1, "len")).toEqual([200]);
  });

  test("the mean of integers is not truncated", () => {
    expect(one([true, false, false, false], "mean")).toBe(0.25);
  });

  test("float32 accumulates in float64", () => {
    expect(one(Float32Array.of(16777216, 1, 1, 1, 1), "sum")).toBe(16777220);
  });

  test("a constant group has a variance of exactly 0", () => {
    expect(one(Float32Array.of(5592407, 5592407, 5592407), "var")).toBe(0);
    for (const value of [0.1, 1e200, -1e15 / 3, 1e-200]) {
      expect(one(new Float64Array(3).fill(value), "var")).toBe(0);
      expect(one(new Float64Array(3_000_000).fill(value), "std")).toBe(0);
    }
    const weights = Float64Array.from({ length: 999 }, seeded(1));
    expect(one(new Float64Array(999).fill(0.1), "var", { weights })).toBe(0);
  });

  test("variance does not cancel when the mean dwarfs the spread", () => {
    expect(
      one(
        [4, 7, 13, 16].map((x) => x + 1e9),
        "var",
      ),
    ).toBe(22.5);
    for (const mean of [1e12, 4e15]) {
      expect(
        one(
          Float64Array.from({ length: 40_000 }, (_, i) => mean + (i % 2)),
          "var",
        ),
      ).toBeCloseTo(0.25, 12);
    }
  });

  test("a starting value does not leak", () => {
    expect(list([0, 1], [-Infinity, 6], "max")).toEqual([-Infinity, 6]);
    expect(list([0, 2], [Infinity, 6], "nanmin", { fillValue: 0 })).toEqual([Infinity, 0, 6]);
  });

  test("an infinite extreme has a position", () => {
    expect(list([0, 1, 1], [4, -Infinity, -Infinity], "argmax")).toEqual([0, 1]);
  });

  test("NaN has the same effect wherever it stands", () => {
    for (const a of [
      [NaN, 1, 2],
      [1, NaN, 2],
      [1, 2, NaN],
    ]) {
      expect([one(a, "max"), one(a, "min"), one(a, "argmin"), one(a, "median")]).toEqual([NaN, NaN, -1, NaN]);
    }
  });

  test("−0 is below 0 in either order", () => {
    for (const a of [
      [0, -0],
      [-0, 0],
    ]) {
      expect([one(a, "min"), one(a, "max"), ...list([0, 0], a, "sort")]).toEqual([-0, 0, -0, 0]);
    }
  });

  test("positions count the skipped NaN", () => {
    expect(one([NaN, NaN, 4, 9], "nanargmax")).toBe(3);
  });

  test("NaN does not cross groups in a scan", () => {
    expect(list([0, 1, 0, 1], [NaN, 2, 5, 3], "cumsum")).toEqual([NaN, 2, NaN, 5]);
  });

  test("the fill is not confused with NaN", () => {
    expect(list([0, 0, 2], [NaN, 3, 5], "sum", { fillValue: -9 })).toEqual([NaN, -9, 5]);
    expect(list([0, 0, 2], [NaN, 3, 5], "nansum", { fillValue: -9 })).toEqual([3, -9, 5]);
  });

  test("empty input gives empty groups", () => {
    expect(list([], [], "sum")).toEqual([]);
    expect(list([], [], "sum", { size: 2 })).toEqual([0, 0]);
  });

  test("positions run along the axis", () => {
    expect(
      nested(
        run(
          [0, 0, 1],
          [
            [1, 5, 2],
            [7, 3, 9],
          ],
          "argmax",
          { axis: 1 },
        ),
      ),
    ).toEqual([
      [1, 2],
      [0, 2],
    ]);
  });

  test("an axis does not wrap around", () => {
    expect(() => run([0], [[1]], "sum", { axis: 2 })).toThrow(RangeError);
    expect(() => run([0], [[1]], "sum", { axis: -3 })).toThrow(RangeError);
  });

  test("with minCount, no data does not look like zero", () => {
    expect(list([0, 0, 1], [NaN, NaN, 4], "nansum", { minCount: 1 })).toEqual([NaN, 4]);
  });

  test("an all-NaN group does not borrow a neighbour's value", () => {
    expect(list([0, 1, 1, 2], [2, NaN, NaN, 10], "nanmedian")).toEqual([2, NaN, 10]);
  });

  test("interpolation makes no Infinity × 0 and does not overflow", () => {
    expect(one([1, 7, Infinity], "median")).toBe(7);
    expect(one([1, Infinity], "quantile", { q: 0.75 })).toBe(Infinity);
    expect(one([-1.5e308, 1.5e308], "quantile", { q: 0.75 })).toBe(0.75e308);
  });

  test("selection leaves the input as it was", () => {
    const a = Float64Array.of(3, NaN, 1);
    expect(one(a, "nanmedian")).toBe(2);
    expect([...a]).toEqual([3, NaN, 1]);
  });

  test("a compensated sum does not drift", () => {
    const a = [1e16, 1, 1, 1, 1];
    expect(one(a, "sum", { compensated: true })).toBe(1e16 + 4);
    expect(one(a, "nanmean", { compensated: true })).toBe((1e16 + 4) / 5);
    expect(list([0, 0, 0, 0, 0], a, "cumsum", { compensated: true })[4]).toBe(1e16 + 4);
  });

  test("compensation keeps an infinity", () => {
    expect(one([Infinity, 3, 4], "sum", { compensated: true })).toBe(Infinity);
  });

  test("groups that appear late are not missed once the early ones are settled", () => {
    const g = Int32Array.from({ length: 30_000 }, (_, i) => (i < 29_999 ? i % 2 : 2));
    const a = Float64Array.from(g, (_, i) => i + 1);
    expect(list(g, a, "first")).toEqual([1, 2, 30_000]);
    expect(list(g.toReversed(), a, "last")).toEqual([30_000, 29_999, 1]);
    expect(run(g.with(29_999, 1), a, ["first", "last"])).toEqual({
      first: Float64Array.of(1, 2),
      last: Float64Array.of(29_999, 30_000),
    });
    expect(() => list(g.with(29_999, -1), a, "any")).toThrow(/position 29999 is -1/);
    expect(() => list(g, [...a].with(20_000, "x"), "any")).toThrow(/position 20000 is "x"/);
  });

  test("states survive growing, also past the size at which all labels are read first", () => {
    for (const step of [3, 70]) {
      const g = Int32Array.from({ length: 40_000 }, (_, i) => (i >> 1) * step);
      const {
        min,
        nanmean,
        var: variance,
      } = run(
        g,
        Float64Array.from(g, (_, i) => i),
        ["min", "nanmean", "var"],
      );
      expect(
        g.findIndex((k, i) => min[k] !== (i & ~1) || nanmean[k] !== (i & ~1) + 0.5 || variance[k] !== 0.25),
      ).toBe(-1);
      expect([min.length, min[1], nanmean[1]]).toEqual([19_999 * step + 1, NaN, NaN]);
    }
  });

  // Quadratic work on a million values would take hours, so finishing at all is the check.
  test.each([
    ["sorted", (i) => i],
    ["reversed", (i) => -i],
    ["all-equal", () => 5],
    ["organ-pipe", (i) => Math.min(i, 1e6 - i)],
    ["sawtooth", (i) => i % 125_000],
    ["two-valued", (i) => i % 2],
  ])("%s input is sorted and selected", (_, draw) => {
    const a = Float64Array.from({ length: 1e6 + 1 }, (_, i) => draw(i));
    const expected = a.toSorted();
    expect(one(a, "median")).toBe(expected[5e5]);
    expect(run(new Uint8Array(a.length), a, "sort").every((x, i) => x === expected[i])).toBe(true);
  });
});
