import ndarray from "ndarray";
import ops from "ndarray-ops";
import { describe, expect, test } from "vitest";
import {
  aggregate,
  labelContiguous,
  multiArange,
  relabelGroupsMasked,
  relabelGroupsUnique,
  stepCount,
  stepIndices,
  transform,
  unpack,
} from "../src/index.ts";
import { nested } from "./support/compare.js";

const g = [3, 0, 0, 1, 3];
const a = [2, 1, 4, 8, 5];

describe("names", () => {
  const aliases = {
    sum: ["add", "plus"],
    prod: ["multiply", "product", "times"],
    len: ["count"],
    max: ["amax", "maximum"],
    min: ["amin", "minimum"],
    all: ["and"],
    any: ["or"],
  };
  test.each(Object.entries(aliases))("%s is also %j, each with a nan-form", (name, others) => {
    const gaps = [2, NaN, 0, NaN, 5];
    for (const alias of others) {
      expect(aggregate(g, gaps, alias)).toEqual(aggregate(g, gaps, name));
      expect(aggregate(g, gaps, `nan${alias}`)).toEqual(aggregate(g, gaps, `nan${name}`));
    }
  });

  test("Math.max, Math.min and Array are aliases", () => {
    expect(aggregate(g, a, Math.max)).toEqual(Float64Array.of(4, 8, NaN, 5));
    expect(aggregate(g, a, { func: Math.min })).toEqual(Float64Array.of(1, 8, NaN, 2));
    for (const func of [Array, "split", "splice"])
      expect(aggregate(g, a, func)).toEqual([[1, 4], [8], [], [2, 5]]);
  });

  test("the aliases of sort set its direction", () => {
    for (const func of ["sorted", "asort", "asorted"]) expect([...aggregate(g, a, func)]).toEqual(a);
    for (const func of ["rsort", "rsorted", "dsort", "dsorted"])
      expect([...aggregate(g, a, func)]).toEqual([5, 4, 1, 8, 2]);
  });

  test("a list gives a record under the names as they were written", () => {
    const custom = { name: "__proto__", uses: ["sum"], finalize: (sum) => -sum };
    expect(Object.keys(aggregate(g, a, ["count", "amax", custom]))).toEqual(["count", "amax", "__proto__"]);
  });
});

describe("forms", () => {
  test("a scalar stands for every value", () => {
    expect(aggregate(g, 2)).toEqual(Float64Array.of(4, 2, 0, 4));
    expect(aggregate(g, 3n, "prod")).toEqual(BigInt64Array.of(9n, 3n, 1n, 9n));
    expect(aggregate(g, 1, { weights: a })).toEqual(aggregate(g, a));
    expect(
      nested(
        aggregate(
          [
            [0, 1, 1],
            [1, 0, 0],
          ],
          true,
          "len",
        ),
      ),
    ).toEqual([
      [0, 1],
      [2, 0],
    ]);
  });

  test("the container of the result follows the containers of the arguments", () => {
    expect(aggregate(g, a, { axis: 0 })).toBeInstanceOf(Float64Array);
    for (const result of [aggregate(ndarray(g), a), aggregate(g, ndarray(a)), aggregate([g], a)]) {
      expect(result.constructor).toBe(ndarray(new Float64Array(1)).constructor);
    }
    expect(aggregate(g, a, { func: "quantile", q: [0.5] }).shape).toEqual([1, 4]);
  });

  test("order sets the strides", () => {
    const result = (order) =>
      aggregate(
        [
          [0, 1],
          [2, 0],
        ],
        [1, 2],
        { order },
      );
    expect([result("C").stride, [...result("C").data]]).toEqual([
      [3, 1],
      [0, 0, 1, 2, 0, 0],
    ]);
    expect([result("F").stride, [...result("F").data]]).toEqual([
      [1, 2],
      [0, 2, 0, 0, 1, 0],
    ]);
  });

  test("results work with ndarray-ops, and its outputs work as inputs", () => {
    const doubled = ops.muls(
      ndarray(new Float64Array(6), [3, 2]).transpose(1, 0),
      ndarray([1, 2, 3, 4, 5, 6], [2, 3]),
      2,
    );
    const sums = aggregate([0, 1, 0], doubled, { axis: 1, order: "F" });
    expect(ops.sum(sums)).toBe(42);
    expect(nested(ops.addseq(sums, 1).step(-1, 1))).toEqual([
      [21, 11],
      [9, 5],
    ]);
  });

  test("results share no memory with inputs or with each other", () => {
    const values = Float64Array.from(a);
    const func = ["sum", "add", "cumsum", "sort", "sorted", "min"];
    const results = ["wasm", "js", "wasm"].flatMap((engine) =>
      Object.values(aggregate(g, values, { func, engine })),
    );
    expect(new Set([values, ...results].map(({ buffer }) => buffer)).size).toBe(19);
    expect(results.every((result) => result.buffer.byteLength === result.byteLength)).toBe(true);
  });
});

describe("types and fills", () => {
  test.each([
    ["int8", Int8Array],
    ["uint16", Uint16Array],
    ["uint32", Uint32Array],
    ["float32", Float32Array],
    ["biguint64", BigUint64Array],
  ])("dtype %s", (dtype, Class) => {
    const result = aggregate(g, a, { dtype });
    expect(result).toBeInstanceOf(Class);
    expect(Array.from(result, Number)).toEqual([5, 8, 0, 7]);
  });

  test("a default fill that does not fit is an error only where it is needed", () => {
    expect(aggregate([0, 1], [1n, 2n], "max")).toEqual(BigInt64Array.of(1n, 2n));
    expect(() => aggregate([0, 2], [1n, 2n], "max")).toThrow(/default fillValue NaN.*group 1/);
    expect(() => aggregate([0, 2], [1, 2], { func: "mean", dtype: "int8" })).toThrow(
      /default fillValue NaN.*group 1/,
    );
    expect(aggregate([0, 2], [1n, 2n], { func: "max", fillValue: -1 })).toEqual(
      BigInt64Array.of(1n, -1n, 2n),
    );
    expect(transform([0, 2], [1n, 2n], "max")).toEqual(BigInt64Array.of(1n, 2n));
  });

  test("all and any take a boolean fill", () => {
    expect(aggregate([1], [0], { func: "all", fillValue: true })).toEqual(Uint8Array.of(1, 0));
  });

  test("undefined options are absent", () => {
    expect(aggregate(g, a, { func: undefined, ddof: undefined, misspelt: undefined })).toEqual(
      aggregate(g, a),
    );
  });
});

describe("callbacks and objects", () => {
  test("a callback gets each non-empty group once", () => {
    expect(aggregate(g, a, (values, group) => `${group}:${values}`)).toEqual([
      "0:1,4",
      "1:8",
      undefined,
      "3:2,5",
    ]);
    expect(aggregate(g, a, { func: (values) => values[0], dtype: "float32" })).toEqual(
      Float32Array.of(1, 8, NaN, 2),
    );
    expect(
      nested(aggregate([1], [[7], [8]], { func: (_, group) => group, axis: 1, fillValue: null })),
    ).toEqual([
      [null, 1],
      [null, 1],
    ]);
  });

  test("every empty group of array is an array of its own", () => {
    const [first, second] = aggregate([2], [1], "array");
    expect(first).not.toBe(second);
  });

  test("strings and objects keep their identity", () => {
    const words = ["a", null, { b: 1 }, undefined, "e"];
    expect(aggregate(g, words, ["first", "nanfirst", "last", "array", "len", "nanlen"])).toStrictEqual({
      first: [null, undefined, undefined, "a"],
      nanfirst: [words[2], undefined, undefined, "a"],
      last: [words[2], undefined, undefined, "e"],
      array: [[null, words[2]], [undefined], [], ["a", "e"]],
      len: Int32Array.of(2, 1, 0, 2),
      nanlen: Int32Array.of(1, 0, 0, 2),
    });
    expect(transform(g, [..."abcde"], (letters) => letters.join(""))).toEqual(["ae", "bc", "bc", "d", "ae"]);
    expect(aggregate([0, 0], [1, "3"], "last")).toEqual(["3"]);
  });

  test.each(["js", "wasm"])("a user's code may throw, or call aggregate, on %s", (engine) => {
    const inner = (x) => aggregate([70_000, 70_000], [x, 0], { func: "median", engine })[70_000] * 2;
    const stateful = { name: "sum", init: () => 0, add: (sum, x) => sum + inner(x), finalize: inner };
    const callback = (values) => inner(values.reduce((sum, x) => sum + x));
    const failure = new Error("mine");
    const failing = () => {
      throw failure;
    };
    expect(() => aggregate(g, a, { func: failing, engine })).toThrow(failure);
    expect(() => aggregate(g, a, { func: { ...stateful, add: failing }, engine })).toThrow(failure);
    for (const func of [stateful, callback]) {
      expect([...aggregate(g, a, { func, engine, dtype: "float64" })]).toEqual([5, 8, NaN, 7]);
    }
  });
});

describe("custom reductions", () => {
  const range = { name: "range", uses: ["nanmax", "nanmin"], finalize: (max, min) => max - min };

  test("a derived one is empty where all that it uses is", () => {
    expect([...aggregate([0, 0, 1, 3], [1, 4, NaN, 2], { func: range, fillValue: -1 })]).toEqual([
      3, -1, -1, 0,
    ]);
  });

  test("they nest, and take the options of what they use", () => {
    const scaled = { name: "scaled", uses: [range, "quantile"], finalize: (width, top) => width / top };
    expect([...aggregate(g, a, { func: scaled, q: 1 })]).toEqual([0.75, 0, NaN, 0.6]);
  });

  test("a stateful one never sees a dropped value", () => {
    const seen = [];
    const func = { name: "spy", init: () => 0, add: (_, x) => seen.push(x), finalize: (n) => n };
    aggregate([0, -1, 0], [1, 2, 3], { func, dropNegative: true });
    expect(seen).toEqual([1, 3]);
  });
});

describe("helpers", () => {
  test("unpack keeps the kind of the result", () => {
    expect(unpack([1, 0, 1], BigInt64Array.of(4n, 2n ** 60n + 1n))).toEqual(
      BigInt64Array.of(2n ** 60n + 1n, 4n, 2n ** 60n + 1n),
    );
    expect(unpack(g, aggregate(g, a, "array"))).toEqual([[2, 5], [1, 4], [1, 4], [8], [2, 5]]);
    expect(
      nested(
        unpack(
          [
            [0, 1],
            [1, 1],
          ],
          ["a", "b"],
        ),
      ),
    ).toEqual([
      ["a", "b"],
      ["b", "b"],
    ]);
    const pairs = [
      [0, 1, 0],
      [2, 0, 2],
    ];
    expect(nested(unpack(pairs, aggregate(pairs, [1, 2, 3], { order: "F" })))).toEqual([4, 2, 4]);
  });

  test("they take empty input", () => {
    for (const helper of [multiArange, labelContiguous, relabelGroupsUnique])
      expect(helper([])).toEqual(new Int32Array(0));
    expect([stepCount([]), [...stepIndices([])], [...relabelGroupsMasked([], [])]]).toEqual([0, [0], []]);
  });

  test("runs are followed across blocks, and 64-bit values are compared exactly", () => {
    const long = Int32Array.from({ length: 10_000 }, (_, i) => i / 5000);
    expect([...stepIndices(long)]).toEqual([0, 5000, 10_000]);
    expect(labelContiguous(long)).toEqual(long);
    expect(stepCount([2n ** 60n, 2n ** 60n + 1n])).toBe(2);
    expect([...labelContiguous([true, true, false, true])]).toEqual([1, 1, 0, 2]);
  });
});

test("a column of strings that holds none still takes a string for its fill", () => {
  expect(aggregate([], [], { func: "first", size: 1, fillValue: "n/a" })).toEqual(["n/a"]);
  expect(aggregate([0], [null], { func: "nanlast", fillValue: "n/a" })).toEqual(["n/a"]);
});

test("in transform, an element in no group has no sum, while an empty group's is 0", () => {
  expect(transform([0, -1], [NaN, 1], { func: ["nansum", "len"], dropNegative: true })).toEqual({
    nansum: Float64Array.of(0, NaN),
    len: Int32Array.of(1, 0),
  });
});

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

describe.each(["js", "wasm"])("on the %s engine", (engine) => {
  const g = Int32Array.from({ length: 20_000 }, (_, i) => (i * i) % 5);

  test.each([0, 2 ** 40, -1, -0, 0.5, NaN])(
    "small whole numbers sort as others do, with a %d among them",
    (last) => {
      const small = Float64Array.from(g, (_, i) => (i * 7) % 23).with(-1, last);
      const func = ["sort", "nanmode", "nunique", "nanmedian"];
      // Keeping input order for `array` rules out sorting by counting.
      expect(aggregate(g, small, { func, engine, dropNegative: true })).toEqual({
        ...aggregate(g, small, { func: [...func, "array"], engine }),
        array: undefined,
      });
    },
  );

  test("64-bit sums are exact where they pass the limits on the way, and refused where they end there", () => {
    const top = 2n ** 63n - 1n;
    expect([...aggregate([0, 0, 0], BigInt64Array.of(top, top, -top), { engine })]).toEqual([top]);
    for (const func of ["sum", "cumsum"])
      expect(() => aggregate([0, 0], BigInt64Array.of(top, 1n), { func, engine })).toThrow(
        /9223372036854775808/,
      );
    expect([...aggregate([0, 1], BigInt64Array.of(-top - 1n, top), { func: "max", engine })]).toEqual([
      -top - 1n,
      top,
    ]);
    expect(() => aggregate([1], BigInt64Array.of(1n), { func: "max", engine })).toThrow(/fillValue/);
    const many = new BigInt64Array(2 ** 23 + 1).fill(top - 511n).fill(511n - top, 2 ** 22 + 1);
    expect([...aggregate(new Uint8Array(many.length), many, { engine })]).toEqual([top - 511n]);
  });
});
