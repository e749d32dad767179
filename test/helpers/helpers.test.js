import { describe, expect, test } from "vitest";
import {
  aggregate,
  labelContiguous,
  multiArange,
  relabelGroupsMasked,
  relabelGroupsUnique,
  stepCount,
  stepIndices,
  unpack,
} from "../../src/index.ts";
import { nested } from "../support/compare.js";

const g = [3, 0, 0, 1, 3];
const a = [2, 1, 4, 8, 5];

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
