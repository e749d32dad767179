// `{ offsets }`, `take` and `members`, each held to the call that defines it.
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { aggregate, createAccumulator, groupBy, rolling, summarize, transform } from "../../src/index.ts";
import {
  ALL_NAMES,
  contain,
  drawValue,
  requiredOptions,
  toleranceFor,
  toWhole,
  VALUE_CLASSES,
} from "../support/cases.js";
import { dense, expectClose, expectEqualLists, expectSame } from "../support/compare.js";
import { seeded } from "../support/random.js";
import { baseName, flatten, indicesOf, ORDERED, ROLLING_NAMES } from "../support/reference.js";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const cases = fc.record({
  seed: fc.integer(),
  form: fc.oneof(
    { weight: 4, arbitrary: fc.tuple(fc.constant([]), fc.nat(40), fc.constant([])) },
    { weight: 4, arbitrary: fc.tuple(fc.subarray([2, 5]), fc.nat(12), fc.subarray([1, 3, 33])) },
    { weight: 1, arbitrary: fc.constantFrom([[], BLOCK + 700, []], [[], 700, []], [[], 300, [40]]) },
  ),
  Input: fc.constantFrom(...VALUE_CLASSES),
  Index: fc.constantFrom(Int32Array, Array, Uint32Array, Float64Array, BigInt64Array),
  flavour: fc.constantFrom("plain", "special", "gaps", "ties"),
  how: fc.constantFrom("offsets", "take", "both"),
  flags: fc.record({ covers: fc.boolean(), second: fc.boolean(), masks: fc.boolean(), marks: fc.boolean() }),
  fillValue: fc.constantFrom(undefined, 1),
});

// A call with offsets or `take`, and the call on codes and copied values that defines it.
function pairOf(func, { seed, form: [before, rows, after], Input, Index, flavour, how, flags, fillValue }) {
  const random = seeded(seed);
  const below = (limit) => Math.floor(random() * limit);
  const axis = before.length;
  const shape = [...before, rows, ...after];
  const stored = how === "offsets" ? shape : shape.with(axis, 1 + below(rows + 3));
  const draw = () => drawValue(random, Input, flavour, /prod/.test(func));
  const list = indicesOf(stored).map(() => (/bit/.test(func) ? toWhole(draw()) : draw()));
  const take = Array.from({ length: rows }, (_, row) => (how === "offsets" ? row : below(stored[axis])));
  const copied = indicesOf(shape).map((index) => list[flatten(index.with(axis, take[index[axis]]), stored)]);

  const cuts = Array.from({ length: 1 + below(9) }, () => below(rows + 1));
  const offsets = (flags.covers ? [0, ...cuts, rows] : cuts).sort((a, b) => a - b);
  const codes = take.map((_, row) =>
    how === "take" ? below(4) : row < offsets.at(-1) ? offsets.findLastIndex((start) => start <= row) : -1,
  );
  const second = (one) => ({ data: Float64Array.from(copied, one), shape });
  const name = baseName(func);
  const options = {
    func,
    fillValue,
    ...requiredOptions(func),
    ...(shape.length > 1 && { axis }),
    ...(requiredOptions(func)?.other && { other: second(random) }),
    ...(flags.masks && { where: second(() => +(random() < 0.8)) }),
    ...(flags.marks && { missingValue: 2 }),
    ...(flags.second && /^(sum|mean|var|median)$/.test(name) && { weights: codes.map(() => below(3)) }),
    ...(flags.second && ORDERED.test(name) && { orderBy: codes.map(() => below(9)) }),
  };
  const indices = (numbers) => contain(random, Index, numbers, [numbers.length]);
  return {
    given: [
      how === "take" ? codes : { offsets: indices(offsets) },
      contain(random, Input, list, stored),
      { ...options, ...(how !== "offsets" && { take: indices(take) }) },
    ],
    defining: [codes, { data: Input.from(copied), shape }, { ...options, dropNegative: true }],
    size: how === "take" ? {} : { size: offsets.length - 1 },
  };
}

const outcome = (run) => (async () => ({ value: await run() }))().catch((error) => ({ error }));

async function expectAlike(run, expected, tolerance) {
  const actual = await outcome(run);
  if (expected.error) expect(actual.error?.constructor).toBe(expected.error.constructor);
  else if (actual.error) throw actual.error;
  else expectSame(actual.value, dense(expected.value), tolerance);
}

function forEachPair(func, runs, check) {
  const { numRuns, seed } = fc.readConfigureGlobal();
  const property = fc.asyncProperty(cases, (given) => check(pairOf(func, given)));
  return fc.assert(property, {
    endOnFailure: true,
    numRuns: Math.ceil(runs * numRuns),
    seed: seed + ALL_NAMES.indexOf(func),
  });
}

describe("both engines and the pool give the defining call's result", () => {
  test.each(ALL_NAMES)("%s", (func) =>
    forEachPair(
      func,
      0.1,
      async ({ given: [groups, values, options], defining: [codes, copied, own], size }) => {
        for (const call of func === "array" ? [aggregate] : [transform, aggregate]) {
          const expected = await outcome(() => call(codes, copied, { ...own, ...size }));
          for (const engine of ["js", "wasm"])
            await expectAlike(() => call(groups, values, { ...options, engine }), expected, 0);
          if (call === aggregate)
            await expectAlike(() => pool.aggregate(groups, values, options), expected, toleranceFor(func));
        }
      },
    ),
  );

  test.each(ROLLING_NAMES)("rolling %s", (func) =>
    forEachPair(func, 0.05, async ({ given: [groups, values, options], defining: [codes, copied, own] }) => {
      const expected = await outcome(() => rolling(codes, copied, { ...own, window: 3, minCount: 1 }));
      for (const engine of ["js", "wasm"])
        await expectAlike(
          () => rolling(groups, values, { ...options, window: 3, minCount: 1, engine }),
          expected,
          0,
        );
    }),
  );
});

test.each(["map-reduce", "blockwise", "cohorts"])(
  "%s on shared memory keeps positions in the whole",
  async (strategy) => {
    const values = new Float64Array(new SharedArrayBuffer(8 * 6000));
    values.set(Array.from(values, seeded(1)));
    const take = Int32Array.from({ length: 9000 }, (_, i) => (i * 7) % 6000);
    for (const options of [{}, { take }]) {
      const args = [{ offsets: [1000, 1500, 1500, 5000, 5500] }, values];
      for (const func of ["argmax", "last", "len", "mean"])
        expectClose(
          await pool.aggregate(...args, { ...options, func, strategy }),
          aggregate(...args, { ...options, func }),
        );
    }
  },
);

test.each([Float32Array, Float64Array])(
  "sums and means of a %o's segments cross blocks and many empty segments",
  (Class) => {
    const random = seeded(3);
    const lengths = Array.from({ length: 3 * BLOCK }, (_, i) =>
      i > 900 && i < 2 * BLOCK + 950 ? 0 : Math.floor(random() ** 9 * 60),
    );
    const offsets = [5];
    for (const length of lengths) offsets.push(offsets.at(-1) + length);
    const values = Class.from({ length: offsets.at(-1) + 9 }, random);
    const codes = lengths.flatMap((length, group) => new Array(length).fill(group));
    for (const func of ["sum", "mean", "max", "first", "last"])
      for (const engine of ["js", "wasm"])
        expectEqualLists(
          aggregate({ offsets }, values, { func, engine }),
          aggregate(codes, values.subarray(5, -9), { func, size: lengths.length, engine: "js" }),
        );
  },
);

test("a reduction reads nothing outside its segments or its indices", () => {
  const values = ["x", 1, 2, {}];
  expect(aggregate({ offsets: [1, 3] }, values, ["max", "first", "argmax"])).toEqual({
    max: Float64Array.of(2),
    first: Float64Array.of(1),
    argmax: Int32Array.of(2),
  });
  expect(aggregate([0, 0, 0], values, { take: [2, 1, 2] })).toEqual(Float64Array.of(5));
});

test("takes a scalar, strings, and Arrow's integers and times", () => {
  expect(aggregate({ offsets: [1, 3, 7] }, 1, "len")).toEqual(Int32Array.of(2, 4));
  for (const words of [["b", "d", "a", "c"], arrow.vectorFromArray(["b", "d", "a", "c"])])
    expect(aggregate({ offsets: [1, 3, 4] }, words, { func: "min", take: [2, 1, 3, 0] })).toEqual(["c", "b"]);
  const counts = arrow.vectorFromArray([9n, null, 2n, 3n], new arrow.Int64());
  expect(aggregate({ offsets: [1, 3, 4] }, counts, "mean")).toEqual(Float64Array.of(NaN, 3));
  const data = BigInt64Array.from([9n, 1n, 3n, 2n], (ticks) => 2n ** 60n + ticks);
  const times = arrow.makeVector(arrow.makeData({ type: new arrow.TimestampNanosecond(), data }));
  expect(aggregate({ offsets: [1, 4] }, times, "argmax")).toEqual(Int32Array.of(2));
  expect(aggregate([0, 0, 0], times, { func: "argmin", take: [3, 0, 1] })).toEqual(Int32Array.of(2));
});

test("an apache-arrow list's offsets and values go in as they are", () => {
  const built = arrow.vectorFromArray(
    [[1, 2], null, [], [3, 4, 5]],
    new arrow.List(new arrow.Field("item", new arrow.Float64(), true)),
  );
  const read = arrow.tableFromIPC(arrow.tableToIPC(new arrow.Table({ built }))).getChild("built");
  const sums = (list, options) => [
    ...aggregate({ offsets: list.data[0].valueOffsets }, list.getChildAt(0), options),
  ];
  expect(built.data[0].valueOffsets.length).toBeGreaterThan(5);
  expect([sums(built), sums(read), sums(built.slice(1, 4)), sums(built.slice(0, 2))]).toEqual([
    [3, 0, 0, 12],
    [3, 0, 0, 12],
    [0, 0, 12],
    [3, 0],
  ]);
  expect(sums(arrow.vectorFromArray([[], []], built.type), { size: 2 })).toEqual([0, 0]);
});

test("a list column of several chunks goes in a chunk at a time", () => {
  const type = new arrow.List(new arrow.Field("item", new arrow.Float64(), true));
  const [first, ...others] = [
    [[1], [2, 3]],
    [[], []],
    [[10], [20], [30]],
  ].map((lists) => arrow.vectorFromArray(lists, type));
  const sums = first
    .concat(...others)
    .slice(1, 6)
    .data.map((chunk) =>
      aggregate({ offsets: chunk.valueOffsets }, arrow.makeVector(chunk.children[0]), { size: chunk.length }),
    );
  expect(sums.flatMap((one) => [...one])).toEqual([5, 0, 0, 10, 20]);
});

test("take may be an empty Arrow column, and indices may be unset", () => {
  expect(aggregate([], [1], { take: arrow.vectorFromArray([], new arrow.Int32()) })).toHaveLength(0);
  expect([...aggregate({ offsets: [0, 1], indices: undefined }, [7])]).toEqual([7]);
});

test("a grouping's methods take values by index", () => {
  const groups = groupBy(["b", "a", "b"]);
  const [values, take] = [Float64Array.of(10, 1), [0, 0, 1]];
  expect([...groups.aggregate(values, { take })]).toEqual([10, 11]);
  expect([
    ...groups.aggregate(
      [
        [10, 1],
        [20, 2],
      ],
      { take },
    ).data,
  ]).toEqual([10, 11, 20, 22]);
  expect([...groups.transform(values, { take, apply: "subtract" })]).toEqual([-1, 0, -10]);
  expect([...groups.rolling(values, { take, window: 2 })]).toEqual([NaN, NaN, 5.5]);
  expect(groups.rows({ x: [values, { take }], y: [values, { take: [1, 1, 1] }] })).toEqual([
    { key: "a", x: 10, y: 1 },
    { key: "b", x: 11, y: 2 },
  ]);
});

test("members lists each group's positions in input order", () => {
  const column = fc.constantFrom("z", "y", "x", null);
  fc.assert(
    fc.property(
      fc.array(fc.tuple(column, fc.nat(300)), { size: "medium" }),
      fc.boolean(),
      (rows, observed) => {
        const groups = groupBy({ a: rows.map(([a]) => a), b: rows.map(([, b]) => b) }, { observed });
        const { offsets, indices } = groups.members();
        expect([offsets.constructor, indices.constructor, offsets.at(-1)]).toEqual([
          Int32Array,
          Int32Array,
          indices.length,
        ]);
        const lists = Array.from(offsets.subarray(1), (end, group) => [
          ...indices.subarray(offsets[group], end),
        ]);
        expect(lists).toEqual(dense(groups.aggregate([...rows.keys()], "array")).data);
      },
    ),
  );
});

const three = Float64Array.of(1, 2, 3);
const square = [
  [1, 2],
  [3, 4],
];
const own = Int32Array.of(0, 1);
expectRefusals(RangeError, [
  [
    () => aggregate({ offsets: [0, 2, 1, 3] }, three),
    /offsets at position 2 is 1, but must not be below the 2 before it/,
  ],
  [
    () => aggregate({ offsets: Int32Array.of(0, 2, 0) }, three),
    /offsets at position 2 is 0, but must not be below/,
  ],
  [() => aggregate({ offsets: [0, 3, 0] }, three), /offsets at position 2 is 0, but must not be below the 3/],
  [
    () => aggregate({ offsets: [0, 4] }, three),
    /offsets at position 1 is 4, but must be a whole number from 0 to 3, the end of values/,
  ],
  [() => aggregate({ offsets: Int32Array.of(-1, 2) }, three), /offsets at position 0 is -1/],
  [() => aggregate({ offsets: [0, 1.5] }, three), /offsets at position 1 is 1.5/],
  [() => aggregate({ offsets: [0, null] }, three), /offsets at position 1 is null/],
  [
    () => aggregate({ offsets: Int32Array.of(0, 2, 3, 0) }, three, { size: 3 }),
    /offsets at position 3 is 0, but must not be below the 3/,
  ],
  [() => aggregate({ offsets: [] }, three), /offsets is empty/],
  [() => aggregate({ offsets: [0, 1, 3] }, three, { size: 3 }), /size is 3, but offsets fixes it at 2/],
  [() => aggregate({ offsets: [0, 1, 3] }, three, { size: 1 }), /size is 1, but offsets fixes it at 2/],
  [
    () => aggregate({ offsets: [0, 2] }, square),
    /with offsets, axis must name one axis of values, which has shape \[2, 2\]/,
  ],
  [
    () => aggregate([0, 0], three, { take: [0, 3] }),
    /take at position 1 is 3, but must be a whole number from 0 and below 3/,
  ],
  [
    () => aggregate([0, 0], three, { take: Uint32Array.of(2 ** 32 - 1, 0) }),
    /take at position 0 is 4294967295/,
  ],
  [
    () => aggregate([0], [], { take: [0] }),
    /take at position 0 is 0, but must be a whole number from 0 and below 0/,
  ],
  [() => aggregate([0, 0], three, { take: [0] }), /take has length 1, but needs that of groupIdx, 2/],
  [() => aggregate(square, square, { take: [0, 1], axis: [0, 1] }), /with take, axis must name one axis/],
  [
    () => groupBy(square).aggregate(square, { take: [0, 1] }),
    /take runs along one axis, but keys has shape \[2, 2\]/,
  ],
  [() => aggregate([0, 1], three, { func: "len", take: own, out: own }), /out overlaps take/],
]);
expectRefusals(TypeError, [
  [
    () => aggregate(groupBy([1, 2, 1]).members(), three),
    /field "indices" beside offsets; pass indices as the option take/,
  ],
  [
    () => rolling({ offsets: [0, 3], size: 1 }, three, { window: 2 }),
    /field "size" beside offsets; pass \{ offsets \} alone/,
  ],
  [() => aggregate([0, 0], three, { take: [true, false] }), /take holds booleans, but needs indices/],
  [() => aggregate([0], three, { take: arrow.vectorFromArray([true]) }), /take holds booleans/],
  [() => aggregate([0], 1, { take: [0] }), /take has no effect on a scalar/],
  [() => aggregate([0, 0], [1, 2, "x"], { take: [0, 2] }), /values at position 2 is "x"/],
  [() => createAccumulator({ take: [0] }), /has no option "take"/],
  [() => summarize({ three }, { results: { sum: ["three", { take: [0] }] } }), /has no option "take"/],
]);
