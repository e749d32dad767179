import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { aggregate, factorize, groupBy } from "../../src/index.ts";
import { ALL_NAMES, calls } from "../support/cases.js";
import { attempt, dense } from "../support/compare.js";

describe("groupBy", () => {
  test("every function and option gives what aggregate gives on the codes", () => {
    fc.assert(
      fc.property(
        calls(fc.constantFrom(...ALL_NAMES).map((name) => [name])),
        ({ groupIdx, values, options, funcs: [func], plain: { labels, shape, axes }, listed }) => {
          const factors = labels.map((list) => ({
            codes: ndarray(
              list.map((label) => Math.max(label, -1)),
              axes.map((axis) => shape[axis]),
            ),
            labels: Array.from({ length: 21 }, (_, i) => i),
          }));
          const size = listed ? labels.map(() => 21) : 21;
          const expected = attempt(() => dense(aggregate(groupIdx, values, { ...options, func, size })));
          const actual = attempt(() =>
            dense(
              groupBy(listed ? { ...factors } : factors[0]).aggregate(values, { ...options, func, size }),
            ),
          );
          expect(actual.value).toEqual(expected.value);
          expect(actual.error?.constructor).toBe(expected.error?.constructor);
        },
      ),
      { numRuns: 100 },
    );
  });

  test("observed rows are the dense rows that are not empty", () => {
    const key = fc.constantFrom("a", "b", "c", null);
    fc.assert(
      fc.property(fc.array(fc.tuple(key, key, key), { size: "medium" }), (rows) => {
        const keys = { x: rows.map(([x]) => x), y: rows.map(([, y]) => y), z: rows.map(([, , z]) => z) };
        const columns = { n: [1, "len"], at: [rows.map((_, i) => i), "array"] };
        const observed = groupBy(keys, { observed: true });
        const found = observed.rows(columns);
        expect(found).toEqual(
          groupBy(keys)
            .rows(columns)
            .filter(({ n }) => n > 0),
        );
        expect(observed.labels.y).toEqual(found.map(({ y }) => y));
        for (const { x, y, z, at } of found)
          expect(at).toEqual([...rows.keys()].filter((i) => String(rows[i]) === String([x, y, z])));
      }),
    );
  });

  test("memory does not grow with the product of the keys' ranges", () => {
    const ids = Int32Array.from({ length: 100_000 }, (_, i) => i * 7919);
    const keys = { a: ids, b: ids.toReversed(), c: ids };
    expect(
      groupBy(keys, { observed: true })
        .aggregate(1)
        .every((n) => n === 1),
    ).toBe(true);
    expect(() => groupBy(keys)).toThrow(/\[100000, 100000, 100000\].*observed: true/);
  });

  test("the container of a result follows the kind of grouping", () => {
    const keys = { x: ["a", "b", null], y: [1, 1, 1] };
    expect(groupBy(keys).aggregate([1, 2, 3]).shape).toEqual([2, 1]);
    expect(groupBy({ x: keys.x }).aggregate([1, 2, 3]).shape).toEqual([2]);
    expect(groupBy(keys, { observed: true }).aggregate([1, 2, 3])).toEqual(Float64Array.of(1, 2));
    expect(groupBy(keys).transform([1, 2, 3])).toEqual(Float64Array.of(1, 2, NaN));
    expect(groupBy(keys).aggregate([1, 2, 3], "cumsum")).toEqual(Float64Array.of(1, 2, NaN));
    expect(
      groupBy(keys).aggregate(
        [
          [1, 1],
          [2, 2],
          [3, 3],
        ],
        { axis: 0, func: "quantile", q: [0, 1] },
      ).shape,
    ).toEqual([2, 2, 1, 2]);
  });

  test("any name is safe for a key or a column", () => {
    const named = (value) => Object.fromEntries([["__proto__", value]]);
    const groups = groupBy(named(["a"]));
    expect(Object.entries(groups.labels)).toEqual([["__proto__", ["a"]]]);
    expect(JSON.stringify(groups.rows({ constructor: [[2]] }))).toBe('[{"__proto__":"a","constructor":2}]');
    expect(JSON.stringify(groupBy(["a"]).rows(named([[2], "array"])))).toBe('[{"key":"a","__proto__":[2]}]');
    for (const keys of [
      { data: [5, 6], shape: ["round", "flat"] },
      { data: [5, 6], shape: [0, 1] },
      { codes: ["a", "b"], labels: ["c", "d"] },
      { length: [1, 2], type: [1, 2] },
    ]) {
      expect(groupBy(keys).shape).toEqual([2, 2]);
    }
  });

  test("a grouping does not change with its inputs or its labels", () => {
    const factor = { codes: Int32Array.of(1, 0), labels: ["a", "b"] };
    const groups = groupBy({ first: factor, second: factor });
    expect([...factor.codes]).toEqual([1, 0]);
    factor.codes.fill(0);
    groups.labels.first.reverse();
    expect(groups.rows({ sum: [[1, 2]] }).at(-1)).toEqual({ first: "b", second: "b", sum: 1 });
  });
});

test.each([
  { data: [7, 8], shape: [1, 2], city: ["a", "b"] },
  { data: ["a", "b"], shape: ["x", "y"], offset: [1, 2] },
  { data: [7, 8], shape: factorize([1, 2]) },
  { codes: [1, 0], labels: ["x", "y"], city: ["a", "b"] },
  { codes: [null, "a"], labels: ["x", "y"] },
  { codes: [1, 0], labels: factorize(["x", "y"]) },
])("%j is a record of keys", (keys) => {
  expect(Object.keys(groupBy(keys).labels)).toEqual(Object.keys(keys));
});
