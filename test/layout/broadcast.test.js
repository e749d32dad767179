import { describe, expect, test } from "vitest";
import { aggregate, groupBy, toNested } from "../../src/index.ts";

describe("axes of length 1 repeat", () => {
  const cube = Array.from({ length: 2 }, (_, t) => Array.from({ length: 3 }, (_, y) => [t + y, 10 * y]));

  test("in weights and other, shaped as the keys or as the values", () => {
    const [zones, full] = [
      [
        [0, 1],
        [1, 1],
        [0, 0],
      ],
      [
        [1, 1],
        [2, 2],
        [5, 5],
      ],
    ];
    for (const [func, name] of [
      ["mean", "weights"],
      ["cov", "other"],
    ]) {
      const reduce = (second) => toNested(aggregate(zones, cube, { func, axis: [1, 2], [name]: second }));
      expect(reduce([[1], [2], [5]])).toEqual(reduce(full));
      expect(reduce([[[1], [2], [5]]])).toEqual(reduce(full));
    }
  });

  test("in keys, against each other and the values", () => {
    const groups = groupBy({ time: [[["b"]], [["a"]]], band: [[[0], [1], [0]]] });
    expect(toNested(groups.aggregate(cube))).toEqual([
      [24, 12],
      [22, 11],
    ]);
    expect(toNested(groups.codes)).toEqual([
      [[2], [3], [2]],
      [[0], [1], [0]],
    ]);
    expect(groups.transform(cube, "max").shape).toEqual([2, 3, 2]);
  });
});

test.each(["js", "wasm"])("on %s, the weight of a row in no group is not checked", (engine) => {
  for (const weight of [null, -1, Infinity]) {
    const options = { func: ["mean", "nanvar"], weights: [1, weight], engine };
    expect(groupBy(["a", null]).aggregate([1, 2], options)).toEqual({
      mean: Float64Array.of(1),
      nanvar: Float64Array.of(0),
    });
    expect(() => groupBy([null, "a"]).aggregate([1, 2], options)).toThrow(/weights at position 1/);
  }
});
