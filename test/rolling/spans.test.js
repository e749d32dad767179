import * as arrow from "apache-arrow";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { rolling } from "../../src/index.ts";
import { expectClose, nested } from "../support/compare.js";
import { expectReference, inArrow, NANOS, orderedCalls } from "../support/ordered.js";
import { seeded } from "../support/random.js";
import { ROLLING_NAMES, reference, rolled } from "../support/reference.js";

describe("rolling with orderBy gives the reference's result", () => {
  const reaches = fc.oneof(
    fc.record({
      span: fc.constantFrom(0, 1, 2, 7, 3e5, Infinity),
      closed: fc.constantFrom(undefined, "both", "left"),
    }),
    fc.record({ window: fc.constantFrom(2, 5, Infinity) }),
  );
  const isShort = ({ plain }) => plain.values.length < 600;

  test.each(ROLLING_NAMES)("%s", async (func) => {
    const property = fc.asyncProperty(orderedCalls([func]).filter(isShort), reaches, (call, reach) => {
      const { size, minCount, q, ...rest } = call.options;
      const own = { ...rest, ...reach, q: q === undefined ? q : [q].flat()[0], fillValue: 9 };
      const options = { ...own, span: own.span && own.span * call.tick };
      const each = (list, second) => rolled(list, own, second);
      return expectReference(rolling, { ...call, options }, { each });
    });
    const { numRuns, seed } = fc.readConfigureGlobal();
    await fc.assert(property, {
      endOnFailure: true,
      numRuns: numRuns / 4,
      seed: seed + ROLLING_NAMES.indexOf(func),
    });
  });

  test.each([
    ["sum", {}],
    ["nanmax", {}],
    ["var", {}],
    ["nanmedian", {}],
    ["nanmedian", { isWeighted: true }],
  ])("%s %j, in groups and windows that cross blocks", (func, { isWeighted }) => {
    const [random, length] = [seeded(5), 2 * BLOCK + 50];
    const draw = (range) => Array.from({ length }, () => Math.floor(random() * range));
    const [g, values, orderBy, weights] = [draw(2), draw(64), draw(1e4), isWeighted && draw(4)];
    for (const span of [30, 9000]) {
      const options = { func, span, ...(weights && { weights }) };
      const actual = rolling(g, values, { ...options, orderBy });
      for (let i = 0; i < length; i += 331) {
        const where = orderBy.map(
          (time, j) => g[j] === g[i] && time <= orderBy[i] && time > orderBy[i] - span,
        );
        const plain = {
          labels: [g],
          values,
          where,
          weights,
          ranksByWeight: true,
          shape: [length],
          axes: [0],
          Input: Array,
        };
        expectClose([actual[i]], [reference(plain, { func }).data[g[i]]], 1e-11);
      }
    }
  });
});

test("a list of q gives a window's quantiles a leading axis", () => {
  const options = { func: "quantile", q: [0, 1], span: 2, orderBy: [3, 1, 2, null] };
  expect(nested(rolling([0, 0, 0, 0], [7, 5, 1, 0], options))).toEqual([
    [1, 5, 1, NaN],
    [7, 5, 5, NaN],
  ]);
});

test("a group's windows are rounded alike wherever the group lies", () => {
  const list = [1, 1e16, -1e16, 0.1, 0.2, 0.3, 0.4];
  const [groups, values] = [[0, 1, 2].flatMap((group) => list.map(() => group)), [...list, ...list, ...list]];
  for (const func of ["sum", "std"])
    for (const reach of [
      { window: 3 },
      { window: 4, center: true, minCount: 1 },
      { span: 3, orderBy: [...values.keys()] },
    ]) {
      const results = [...rolling(groups, values, { func, ...reach })];
      expect(results.slice(list.length)).toEqual(results.slice(0, -list.length));
    }
});

test("a span holds its own element, and its start is exact", () => {
  const sums = (span, orderBy) => [...rolling([0, 0], [1, 2], { func: "sum", span, orderBy })];
  expect(sums(100, [1.7e18, 1.7e18 + 256])).toEqual([1, 2]);
  expect(sums(1, [-Infinity, Infinity])).toEqual([1, 2]);
  expect(sums(10n ** 16n + 1n, [NANOS, NANOS + 10n ** 16n])).toEqual([1, 3]);
  expect(sums(10n ** 16n + 1n, [NANOS, NANOS + 10n ** 16n + 1n])).toEqual([1, 2]);
  const micros = (gap) =>
    inArrow(
      new arrow.TimestampMicrosecond(),
      [0n, gap].map((one) => NANOS / 1000n + one),
    );
  expect(sums(86_400_000.001, micros(86_400_000_001n))).toEqual([1, 2]);
  expect(sums(86_400_000.001, micros(86_400_000_000n))).toEqual([1, 3]);
  expect([...rolling([0, 0, 0], 1, { func: "len", span: 2, orderBy: [1, 2, 4] })]).toEqual([1, 2, 1]);
});
