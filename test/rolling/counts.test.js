import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { aggregate, groupBy, rolling } from "../../src/index.ts";
import { calls } from "../support/cases.js";
import { attempt, expectClose, expectSame } from "../support/compare.js";
import { reference, rolled } from "../support/reference.js";

describe("rolling", () => {
  const names = ["sum", "mean", "var", "std", "min", "max", "median", "len"].flatMap((name) => [
    name,
    `nan${name}`,
  ]);

  test.each(names)("%s gives the reference's result, in every form and type", (func) => {
    const windows = fc.record({
      window: fc.constantFrom(1, 2, 3, 8, 21),
      center: fc.boolean(),
      fewest: fc.constantFrom(undefined, 1, 2),
    });
    fc.assert(
      fc.property(
        calls(fc.constant([func])),
        windows,
        fc.constantFrom("js", "wasm"),
        (call, { fewest, ...window }, engine) => {
          const { axis, ddof, fillValue, order, dropNegative } = call.options;
          const minCount = fewest && Math.min(fewest, window.window);
          const options = { ...window, func, minCount, axis, ddof, fillValue, order, dropNegative, engine };
          const expected = attempt(() =>
            reference(call.plain, { func, fillValue, each: (list) => rolled(list, options) }),
          );
          const actual = attempt(() => rolling(call.groupIdx, call.values, options));
          expect(actual.error?.name).toBe(expected.error?.name);
          if (!expected.error) expectSame(actual.value, expected.value, 1e-11);
        },
      ),
      { numRuns: 25 },
    );
  });

  test.each([NaN, Infinity, 1e300])("%s leaves no trace once it has left the window", (wild) => {
    const values = [1, 2, wild, 0.1, 0.2, 0.4, 0.8, 1.6];
    for (const func of names) {
      const roll = (list) => groupBy(list.map(() => "a")).rolling(list, { func, window: 3 });
      expectClose(roll(values).slice(5), roll(values.slice(3)).slice(2), 1e-15);
    }
  });

  test("a huge window or lag takes no room", () => {
    for (const func of ["max", "var", "median"])
      expect(rolling([0, 0], [1, 3], { func, window: 2 ** 50, minCount: 1, center: true })[0]).toBe(
        aggregate([0, 0], [1, 3], func)[0],
      );
    expect([...aggregate([0, 0], [1, 3], { func: "diff", periods: -1e300 })]).toEqual([NaN, NaN]);
  });
});
