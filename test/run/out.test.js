import { describe, expect, test } from "vitest";
import { aggregate, transform } from "../../src/index.ts";

describe("out", () => {
  const [g, a] = [
    Int32Array.from({ length: 20_000 }, (_, i) => i % 7),
    Float32Array.from({ length: 20_000 }, (_, i) => i % 11),
  ];
  const grid = { data: a, shape: [10_000, 2] };

  test.each([
    [aggregate, g, a, { func: "mean" }],
    [aggregate, g, a, { func: "cumsum", minCount: 2858 }],
    [aggregate, g, a, { func: "cumcount" }],
    [aggregate, g, a, { func: "sort" }],
    [aggregate, g, BigInt64Array.from(a, BigInt), { func: "cumsum" }],
    [aggregate, g.subarray(10_000), grid, { func: "cumsum", axis: 0, order: "F" }],
    [aggregate, g.subarray(10_000), grid, { func: "cummax", axis: 0 }],
    [aggregate, g, a, { func: "quantile", q: [0, 1], dtype: "uint8" }],
    [transform, g, a, { func: "max" }],
  ])("takes the result of call %#, and is returned or wrapped", (run, groupIdx, values, options) => {
    const expected = run(groupIdx, values, options);
    const data = expected.data ?? expected;
    const out = new data.constructor(data.length + 1).subarray(1);
    const result = run(groupIdx, values, { ...options, out });
    expect(result.data ?? result).toBe(out);
    expect([result.stride, String(out)]).toEqual([expected.stride, String(data)]);
  });

  test("must suit the result, and overlap no input", () => {
    const memory = new Float64Array(6);
    const call = (out, func = "cumsum", values = memory.subarray(0, 3)) =>
      aggregate([0, 0, 1], values, { func, out });
    expect(call(memory.subarray(3))).toHaveLength(3);
    expect(() => call(memory.subarray(2, 5))).toThrow(/out overlaps values/);
    expect(() => aggregate([0], [memory], { axis: 0, out: memory })).toThrow(/out overlaps values/);
    expect(() => call(new Float32Array(3))).toThrow(
      /out must be a Float64Array, as the result of cumsum is; got a Float32Array/,
    );
    expect(() => call(new Float64Array(3), "sum")).toThrow(/out has length 3, but the result of sum has 2/);
    expect(() => call(new Float64Array(2), ["sum"])).toThrow(/func is a list/);
    expect(() => call(new Float64Array(2), "array")).toThrow(/gives a plain array/);
    expect(() => call([0, 0, 0])).toThrow(/out must be a typed array/);
  });
});
