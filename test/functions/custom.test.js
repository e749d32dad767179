import { describe, expect, test } from "vitest";
import { aggregate, transform } from "../../src/index.ts";
import { nested } from "../support/compare.js";

const g = [3, 0, 0, 1, 3];
const a = [2, 1, 4, 8, 5];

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

const zeros = ({ length }) => new Int32Array(length);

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
