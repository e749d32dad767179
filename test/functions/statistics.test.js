import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { aggregate, createAccumulator, rolling } from "../../src/index.ts";
import { dense, expectClose } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";
import { ELEMENTWISE } from "../support/reference.js";
import { expectRefusals } from "../support/refusals.js";

const { columns, cases } = readJson("../fixtures/statistics.json");

test.each(cases.map((one) => [one.call, JSON.stringify({ ...one.options, other: undefined }), one]))(
  "%s with %s gives what pandas or scipy gives",
  (call, _, { values, options, result }) => {
    const { data } = dense({ aggregate, rolling }[call](columns.g, columns[values], options));
    expectClose(
      data,
      result.map((x) => x ?? NaN),
      1e-10,
    );
  },
);

describe("moments", () => {
  const func = ["skew", "kurt", "cov", "corr", "slope"];
  const { g, y } = columns;
  const x = columns.x.map((one) => Math.round(one * 8) / 8);
  const expected = aggregate(g, y, { func, other: x });
  const [farY, farX] = [y, x].map((list) => list.map((one) => 1e12 + one));

  test.each(["js", "wasm"])("do not change when 1e12 is added, on the %s engine", (engine) => {
    const actual = aggregate(g, farY, { func, other: farX, engine });
    for (const name of func) expectClose(actual[name], expected[name], 1e-12);
  });

  test("nor when such values are merged one at a time", () => {
    const accumulator = createAccumulator({ func });
    for (const i of g.keys()) accumulator.add([g[i]], [farY[i]], { other: [farX[i]] });
    for (const name of func) expectClose(accumulator.result()[name], expected[name], 1e-11);
  });

  test("are NaN for a constant group, and a correlation stays within 1", () => {
    const constant = Array(1000).fill(0.1);
    const rising = constant.map((_, i) => i / 7);
    const zeros = constant.map(() => 0);
    expect(Object.values(aggregate(zeros, constant, { func, other: rising })).map(([x]) => x)).toEqual([
      NaN,
      NaN,
      0,
      NaN,
      0,
    ]);
    expect(aggregate(zeros, rising, { func: "slope", other: constant })[0]).toBeNaN();
    fc.assert(
      fc.property(fc.double({ min: 1e-9, max: 1e9, noNaN: true }), (factor) => {
        const [r] = aggregate(zeros, rising, { func: "corr", other: rising.map((x) => -factor * x) });
        expect(r >= -1 && r < -1 + 1e-12).toBe(true);
      }),
    );
  });
});

test("rank tells apart neighbouring doubles, and the largest from infinity", () => {
  const near = fc.integer({ min: -40, max: 40 }).map((i) => Math.sign(i) * (1 + Math.abs(i) * 2 ** -52));
  const edge = fc.constantFrom(
    Number.MAX_VALUE,
    Infinity,
    -Infinity,
    -Number.MAX_VALUE,
    5e-324,
    -5e-324,
    -0,
    NaN,
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(near, edge), { size: "large" }), fc.boolean(), (values, reverse) => {
      const options = { ties: "ordinal", reverse };
      expect([
        ...aggregate(
          values.map(() => 0),
          values,
          { func: "rank", ...options },
        ),
      ]).toEqual(ELEMENTWISE.rank[2](values, options));
    }),
  );
});

const one = (options) => () => aggregate([0], [1], options);
expectRefusals(TypeError, [
  [one("topk"), /topk needs the option k/],
  [one("corr"), /corr needs the option other/],
  [() => createAccumulator("cov").add([0], [1]), /cov needs the option other/],
  [() => createAccumulator("median"), /pass accuracy/],
  [one({ func: "shift", periods: "1" }), /periods must be/],
  [one({ func: "mean", accuracy: 0.1 }), /accuracy has no effect on mean/],
  [() => rolling([0], [1], {}), /needs the option window/],
  [() => aggregate([0, 0], ["a", 1], "max"), /values at position 1 must be a string/],
]);
expectRefusals(RangeError, [
  [one({ func: "topk", k: 0 }), /k must be/],
  [one({ func: "topk", k: 1e9 }), /k must be/],
  [one({ func: "topk", k: 60_000, size: 1e6 }), /2\^27/],
  [() => createAccumulator({ func: "topk", k: 60_000 }).add([1e6], [1]), /2\^27/],
  [one({ func: "diff", periods: 0.5 }), /periods must be/],
  [one({ func: "median", accuracy: 0 }), /accuracy must be/],
  [one({ func: "cov", other: [1, 2] }), /other has shape \[2\]/],
  [() => aggregate([0], [1n], "shift"), /default fillValue NaN does not fit/],
  [() => rolling([0], [1], { window: 0 }), /window must be/],
  [() => rolling([0], [1], { window: 2, func: "mode" }), /func must be one of/],
  [() => rolling([0], [1], { window: 2, minCount: 3 }), /minCount must be at most/],
]);
