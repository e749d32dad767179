import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bin, groupBy } from "../../src/index.ts";
import { dense } from "../support/compare.js";

const plain = ({ codes, labels }) => ({ codes: [...dense(codes).data], labels });

describe("bin", () => {
  function naive(x, labels, { closed, includeOuter }) {
    const [lowest, highest] = [Math.min(...labels.flat()), Math.max(...labels.flat())];
    return labels.findIndex(([lo, hi]) =>
      closed === "left"
        ? x >= lo && (x < hi || (includeOuter && x === hi && hi === highest))
        : x <= hi && (x > lo || (includeOuter && x === lo && lo === lowest)),
    );
  }
  const number = fc.oneof(
    fc.integer({ min: -20, max: 20 }).map((i) => i / 10),
    fc.double(),
  );
  const options = fc.record({ closed: fc.constantFrom("left", "right"), includeOuter: fc.boolean() });
  const edges = fc
    .uniqueArray(
      number.filter((x) => !Number.isNaN(x)),
      { minLength: 2, comparator: "SameValueZero" },
    )
    .map((list) => list.sort((a, b) => a - b));
  const pairs = edges.chain((list) =>
    fc.shuffledSubarray(
      list.slice(1).map((hi, i) => [list[i], hi]),
      { minLength: 1 },
    ),
  );

  test("membership is decided against the labels", () => {
    fc.assert(
      fc.property(
        fc.array(number),
        fc.oneof(edges, pairs, fc.integer({ min: 1, max: 40 })),
        options,
        (values, bins, settings) => {
          const x = [...values, ...[bins].flat(2)];
          const { codes, labels } = bin(x, bins, settings);
          expect([...codes]).toEqual(x.map((value) => naive(value, labels, settings)));
        },
      ),
    );
  });

  test("a count gives that many distinct bins, which hold every finite value", () => {
    const close = fc.double().map((x) => [x, x * (1 + Number.EPSILON)]);
    fc.assert(
      fc.property(fc.oneof(fc.array(number), close), fc.integer({ min: 1, max: 40 }), (x, count) => {
        const { codes, labels } = bin(x, count);
        expect(labels.filter(([lo, hi]) => lo < hi)).toHaveLength(count);
        expect(Array.from(codes, (code) => code >= 0)).toEqual(x.map(Number.isFinite));
      }),
    );
  });

  test("arithmetic does not misplace a value on an edge", () => {
    expect(bin([0.3], [0, 0.1, 0.2, 0.3, 0.4]).codes[0]).toBe(3);
  });

  test("automatic edges do not collapse", () => {
    expect(plain(bin([0, 0, 0, 0, 0], 2))).toEqual({
      codes: [1, 1, 1, 1, 1],
      labels: [
        [-0.5, 0],
        [0, 0.5],
      ],
    });
  });

  test("empty bins stay", () => {
    expect([...groupBy(bin([2, 12], [0, 5, 10, 15])).aggregate(1, "len")]).toEqual([1, 0, 1]);
  });

  test("64-bit values are compared exactly", () => {
    const x = [2n ** 60n - 1n, 2n ** 60n, 2n ** 60n + 1n];
    expect([...bin(x, [0, 2 ** 60, 2 ** 61]).codes]).toEqual([0, 1, 1]);
    expect([...bin(x, [0, 2 ** 60]).codes]).toEqual([0, 0, -1]);
    expect([...bin([0n, ...x], 1).codes]).toEqual([0, 0, 0, 0]);
  });
});
