import ndarray from "ndarray";
import ops from "ndarray-ops";
import { describe, expect, test } from "vitest";
import { aggregate, transform } from "../src/index.ts";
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
