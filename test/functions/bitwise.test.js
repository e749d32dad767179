import { describe, expect, test } from "vitest";
import { aggregate, createAccumulator, createSummary, summarize, transform } from "../../src/index.ts";
import { expectEqualLists } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";
import { expectRefusals } from "../support/refusals.js";

const { offsets, integers } = readJson("../fixtures/bits.json");
const codes = offsets.slice(1).flatMap((end, group) => new Array(end - offsets[group]).fill(group));
const func = ["bitor", "bitxor", "bitand"];
const CLASSES = {
  int8: Int8Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
};

describe.each(["js", "wasm"])("on %s", (engine) => {
  test.each(Object.keys(CLASSES))("%s gives what numpy gives, also when merged through bytes", (type) => {
    const values = CLASSES[type].from(integers[type].values, type.endsWith("64") ? BigInt : Number);
    const merged = createAccumulator({ func, engine });
    for (let from = 0; from < codes.length; from += 101) {
      const piece = [codes, values].map((list) => list.slice(from, from + 101));
      merged.merge(
        createAccumulator({ func, engine })
          .add(...piece)
          .toBytes(),
      );
    }
    for (const results of [aggregate({ offsets }, values, { func, engine }), merged.result()])
      for (const name of func) expectEqualLists(Array.from(results[name], String), integers[type][name]);
  });

  test("a NaN stays through later blocks, and a negative number's high bits do not", () => {
    const values = new Float64Array(20_000).fill(5).fill(NaN, 0, 1).fill(-1, 1, 2);
    const results = aggregate(
      values.map((_, i) => i % 2),
      values,
      { func, engine },
    );
    expect(func.map((name) => [...results[name]])).toEqual([
      [NaN, -1],
      [NaN, -6],
      [NaN, 5],
    ]);
  });

  test("whole numbers on both sides of 2^52 are exact", () => {
    const values = [2 ** 52 - 1, 2 ** 51, 2 ** 52, 1, 2 ** 62, 3, -(2 ** 63), 2 ** 53];
    for (let group = 0; group < 4; group++) {
      const [a, b] = values.slice(2 * group).map(BigInt);
      const results = aggregate([0, 0], [a, b].map(Number), { func, engine, dtype: "bigint64" });
      expect(func.map((name) => results[name][0])).toEqual([a | b, a ^ b, a & b]);
    }
  });
});

test("a fraction that does not count is no error, and one that does loses nothing", () => {
  expect(
    aggregate([0, 0, -1], [4, 0.5, 0.5], { func: "bitor", where: [1, 0, 1], dropNegative: true }),
  ).toEqual(Float64Array.of(4));
  const summary = createSummary({ by: "k", results: { bits: ["v", "bitor"] } }).add([{ k: 1, v: 1 }]);
  expect(() =>
    summary.add([
      { k: 1, v: 2 },
      { k: 1, v: 2.5 },
    ]),
  ).toThrow(/position 1 is 2.5/);
  expect(summary.result()).toEqual([{ k: 1, bits: 1 }]);
  const running = createAccumulator("bitor").add([0], [1]);
  expect(() => running.add([0, 0], [2, 2.5])).toThrow(/position 1 is 2.5/);
  expect(running.result()).toEqual(Float64Array.of(1));
});

test("only a result that is given must fit its type", () => {
  const floats = Float32Array.of(2 ** 24, 1);
  expect(aggregate([0, 0], floats, { func: "bitor", dtype: "float64" })).toEqual(
    Float64Array.of(2 ** 24 + 1),
  );
  expect(aggregate([0, 0], floats, { func: "bitor", minCount: 3 })).toEqual(Float32Array.of(NaN));
});

const late = Float64Array.from({ length: 9000 }, (_, i) => (i === 8500 ? 1e-20 : 1));
expectRefusals(RangeError, [
  [
    () => aggregate(new Uint8Array(9000), late, "bitand"),
    /values at position 8500 is 1e-20, but bitand takes only whole numbers/,
  ],
  [
    () => summarize({ late }, { results: { bits: ["late", "bitxor"] } }),
    /position 8500 is 1e-20, but bitxor/,
  ],
  [
    () => aggregate([0], [Infinity], "bitor"),
    /is Infinity, but bitor takes only whole numbers that fit 64 bits/,
  ],
  [() => aggregate([0], [2 ** 64], "nanbitor"), /is 18446744073709552000, but bitor/],
  [
    () => aggregate([0, 0], [2 ** 60, 1], "bitor"),
    /bitor of group 0 is 1152921504606846977, which dtype float64 cannot hold exactly; pass whichever of/,
  ],
  [
    () => aggregate([0, 0], Float32Array.of(2 ** 24, 1), "bitxor"),
    /bitxor of group 0 is 16777217, which dtype float32/,
  ],
  [
    () => aggregate([0, 0], [2n ** 59n, 1n], { func: "bitor", dtype: "float64" }),
    /is 576460752303423489, which dtype float64/,
  ],
  [() => transform([0, 0], [2 ** 58, 1], "bitor"), /is 288230376151711745, which dtype float64/],
]);

test("an error names a remedy that works", () => {
  expect(() => aggregate([0, 0], [2n ** 60n, null], "bitor")).toThrow(/pass func: "nanbitor"/);
  expect(() => aggregate([0, 2], BigUint64Array.of(2n ** 63n + 1n, 1n), "bitand")).toThrow(
    /a fillValue that fits$/,
  );
  expect(() => aggregate([0, 0], [200, 300], { func: "bitor", dtype: "uint8" })).toThrow(/a wider dtype/);
});
