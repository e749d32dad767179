import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";
import {
  aggregate,
  aggregateChunks,
  coarsen,
  createAccumulator,
  createKeyedAccumulator,
  groupBy,
  rolling,
  transform,
} from "../../src/index.ts";
import { ALL_NAMES, calls, MERGEABLE_NAMES, toleranceFor } from "../support/cases.js";
import { attempt, expectSame, nested } from "../support/compare.js";
import { seeded } from "../support/random.js";
import { reference, rolled } from "../support/reference.js";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const filteredCalls = (names) =>
  fc
    .tuple(
      calls(
        fc.constantFrom(...names).map((name) => [name]),
        { merges: names === MERGEABLE_NAMES },
      ),
      fc.nat(),
      fc.constantFrom("js", "wasm"),
    )
    .map(([call, seed, engine]) => {
      const random = seeded(seed);
      const where = call.plain.values.map(
        () => [true, 1, -0.5, 7, false, 0, null, NaN][Math.floor(random() * 8)],
      );
      const options = {
        ...call.options,
        func: call.funcs[0],
        where: { data: where, shape: call.plain.shape },
        engine,
      };
      return { ...call, options, plain: { ...call.plain, where } };
    });

async function expectReference(run, { groupIdx, values, options, plain }, more, perElement) {
  const expected = attempt(() => reference(plain, { ...options, ...more }, perElement));
  const pending = (async () => run(groupIdx, values, options))();
  if (expected.error) await expect(pending).rejects.toThrow(RangeError);
  else expectSame(await pending, expected.value, toleranceFor(options.func));
}

const accumulate = (groupIdx, values, { where, weights, other, ...options }) =>
  createAccumulator(options).add(groupIdx, values, { where, weights, other }).result();

test.each([
  ["aggregate", aggregate, ALL_NAMES],
  ["transform", transform, ALL_NAMES.filter((name) => name !== "array")],
  ["an accumulator", accumulate, MERGEABLE_NAMES],
  ["the pool", pool.aggregate, ALL_NAMES],
])("%s leaves out what where does, in every form", async (name, run, names) => {
  const property = fc.asyncProperty(filteredCalls(names), (call) =>
    expectReference(run, call, {}, name === "transform"),
  );
  await fc.assert(property, { endOnFailure: true });
});

test("so does rolling, whose windows then hold the elements that count", async () => {
  const property = fc.asyncProperty(filteredCalls(["nansum", "max", "median", "len"]), (call) => {
    const { func, axis, dropNegative, where, engine } = call.options;
    const options = { func, axis, dropNegative, where, engine, window: 3, fillValue: 9 };
    return expectReference(rolling, { ...call, options }, { each: (list) => rolled(list, options) });
  });
  await fc.assert(property, { endOnFailure: true });
});

test("groups stay, weights go unchecked, and transform gives anomalies from a base period", async () => {
  const [g, values, where] = [
    [0, 0, 0, 1],
    [1, 3, 10, 5],
    [true, true, false, false],
  ];
  expect([...aggregate(g, values, { func: "mean", where, weights: [1, 1, -1, NaN] })]).toEqual([2, NaN]);
  expect([...transform(g, values, { func: "mean", where, apply: "subtract" })]).toEqual([-1, 1, 8, NaN]);
  expect([...transform(g, values, { func: "cumsum", where, fillValue: -1 })]).toEqual([1, 4, -1, -1]);
  expect([...aggregate(g, 1, { func: "len", where })]).toEqual([2, 0]);
  expect([...coarsen(values, [2], { where })]).toEqual([2, NaN]);
  expect([...groupBy(["b", "b", "b", "a"]).transform(values, { where })]).toEqual([4, 4, 4, 0]);
  expect([...(await aggregateChunks([{ groupIdx: g, values, where }]))]).toEqual([4, 0]);
  expect(createKeyedAccumulator().add(g, values, { where }).result()).toEqual({
    labels: [0, 1],
    values: Float64Array.of(4, 0),
  });
  expect(nested(aggregate(g, [values, values], { axis: 1, where }))).toEqual([
    [4, 0],
    [4, 0],
  ]);
  expect(
    groupBy(g).rows({
      some: [values, { where }],
      all: [values],
      nan: [[1, NaN, 1, 1], "nanlast"],
      n: [1, "len"],
    }),
  ).toEqual([
    { key: 0, some: 4, all: 14, nan: 1, n: 3 },
    { key: 1, some: 0, all: 5, nan: 1, n: 1 },
  ]);
});

expectRefusals(TypeError, [
  [() => aggregate([0], [1], { where: ["false"] }), /where at position 0 is "false", not a number/],
  [() => createAccumulator({ where: [1] }), /where belong to a chunk/],
]);
expectRefusals(RangeError, [[() => aggregate([0], [1], { where: [1, 0] }), /where has shape \[2\]/]]);
