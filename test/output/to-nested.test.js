import { expect, test } from "vitest";
import { aggregate, createKeyedAccumulator, toNested } from "../../src/index.ts";

test("toNested takes every kind of result", () => {
  const grid = aggregate(
    [
      [0, 1],
      [2, 0],
    ],
    [5, 7],
    { func: ["sum", "array"], order: "F" },
  );
  expect(toNested(grid)).toEqual({
    sum: [
      [0, 0, 5],
      [7, 0, 0],
    ],
    array: [
      [[], [], [5]],
      [[7], [], []],
    ],
  });
  expect(
    toNested(
      createKeyedAccumulator()
        .add({ data: ["a"], shape: ["b"] }, [2n])
        .result(),
    ),
  ).toEqual({ labels: { data: ["a"], shape: ["b"] }, values: [2n] });
});
