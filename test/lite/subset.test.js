// The lite entry point is a strict subset: what it accepts, the main one gives alike.
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as main from "../../src/index.ts";
import * as lite from "../../src/lite/index.ts";
import { attempt, expectClose } from "../support/compare.js";
import { expectRefusals } from "../support/refusals.js";

const PLAIN =
  "sum prod len count mean var std min max first last argmin argmax any all median quantile nunique".split(
    " ",
  );
const NAMES = PLAIN.flatMap((name) => [name, `nan${name}`]);
const { numRuns } = fc.readConfigureGlobal();

const often = (usual, rare, weight = 12) =>
  fc.oneof({ weight, arbitrary: usual }, { weight: 1, arbitrary: rare });
const ODD = fc.constantFrom(
  "3",
  "",
  2n,
  {},
  [1],
  new Date(7),
  Symbol.iterator,
  -1,
  0.5,
  NaN,
  null,
  Infinity,
  2 ** 27,
);
const NUMBERS = [
  fc.integer({ min: -3, max: 3 }),
  fc.constantFrom(NaN, null, undefined, true, false, -0, 0, 2.5, Infinity, -Infinity),
  fc.constantFrom(null, undefined, NaN),
  fc.integer({ min: 0, max: 999 }).map((small) => 1e12 + small / 8),
  fc.constantFrom(1e308, -1e308, 1e200, 1e-155, 3e-155, 0),
];
const callback = (values, group) => `${group}: ${values.map(String)}`;

// A function with its options, which `spoil` may make wrong.
const tasks = (spoil) =>
  fc
    .record({
      func: spoil(
        fc.constantFrom(...NAMES, callback, undefined),
        fc.constantFrom("sem", "avg", "toString", "nan", "nannansum", Math.max, Array, ["sum"], null),
      ),
      ddof: spoil(fc.constantFrom(undefined, 1, 2.5), ODD),
      q: spoil(fc.constantFrom(0, 0.3, 0.5, 1), fc.oneof(ODD, fc.constantFrom(undefined, [0.5]))),
      stray: spoil(
        fc.constant({}),
        fc.constantFrom({ ddof: 1 }, { q: 0.5 }, { minCount: 1 }, { fun: "sum" }, { k: undefined }),
      ),
    })
    .map(({ func, ddof, q, stray }) => ({
      func,
      ...(/^(nan)?(var|std)$/.test(func) && { ddof }),
      ...(/^(nan)?quantile$/.test(func) && { q }),
      ...stray,
    }));

const calls = (spoil) =>
  fc.tuple(fc.nat(14), fc.constantFrom(...NUMBERS), fc.boolean()).chain(([length, number, dropNegative]) => {
    const listOf = (item) => fc.array(spoil(item, ODD, 150), { minLength: length, maxLength: length });
    const held = (item, ...classes) =>
      fc
        .tuple(listOf(item), fc.constantFrom(...classes))
        .map(([list, Class]) => attempt(() => Class.from(list)).value ?? list);
    return fc
      .record({
        codes: spoil(held(fc.integer({ min: -dropNegative, max: 3 }), Array, Int8Array, Float64Array), ODD),
        values: spoil(
          held(number, Array, Array, Float64Array, Float32Array, Uint8ClampedArray, Int32Array),
          ODD,
        ),
        scalar: often(fc.constant(undefined), fc.constantFrom(2, NaN, true), 3),
        task: tasks(spoil),
        size: spoil(fc.constantFrom(undefined, 6), fc.constantFrom(0, 2, 1.5, -1, "4", [4], 2 ** 27 + 1)),
        fillValue: spoil(fc.constantFrom(undefined, undefined, 0, true), ODD, 3),
        flag: spoil(fc.constant(dropNegative), ODD),
      })
      .map(({ codes, values, scalar, task, flag, ...options }) => [
        codes,
        /^(nan)?(sum|prod|len|count)$/.test(task.func) ? (scalar ?? values) : values,
        { ...task, ...options, dropNegative: flag },
      ]);
  });

const KEYS = [
  fc.constantFrom("b", "a", "B", "", "10", "9"),
  fc.constantFrom(2, 10, -0, 0, NaN, null, undefined, -Infinity),
  fc.constantFrom(true, false, 1, "1", null, new Date(1), new Date(1), new Date(-5), new Date(NaN)),
];
const TEXTS = [
  fc.constantFrom("b", "a", "", "B", null, undefined, NaN, "b", "c"),
  fc.constantFrom(new Date(5), new Date(5), new Date(-9), new Date(0), null, NaN, new Date(NaN)),
];
const queries = (spoil) =>
  fc
    .tuple(fc.constantFrom(...KEYS), fc.constantFrom(...NUMBERS), fc.constantFrom(...TEXTS))
    .chain(([key, number, text]) => {
      const cell = (item) => spoil(item, fc.oneof(ODD, fc.constant(Promise.resolve(1))), 60);
      const row = fc.record({
        a: cell(key),
        b: cell(KEYS[2]),
        x: cell(number),
        text: cell(text),
        flag: cell(fc.constantFrom(true, true, 2, 0, null, NaN)),
      });
      const column = (name) =>
        spoil(
          fc.constantFrom(name, (one) => one[name]),
          fc.constantFrom("typo", "constructor", "text", 0, null, { x: 1 }),
          30,
        );
      const textFunc = fc.constantFrom(
        ...NAMES.filter((name) => /^(nan)?(len|count|min|max|first|last|nunique)$/.test(name)),
      );
      const result = spoil(
        fc.oneof(
          fc.constant("len"),
          fc.tuple(column("x")),
          fc.tuple(column("x"), tasks(spoil)),
          fc.tuple(column("x"), tasks(spoil)),
          fc.tuple(column("text"), textFunc),
        ),
        fc.constantFrom("sum", [], ["x", "sum", 1], { func: "len" }, undefined, ["x", null]),
      );
      const query = fc.record({
        by: spoil(
          fc.oneof(
            fc.constantFrom(undefined, [], "a", ["b", "a"]),
            fc.record({ first: column("a"), 2: column("b") }),
          ),
          fc.constantFrom(
            ["a", "a"],
            "r",
            { r: "a" },
            [(one) => one.a],
            (one) => one.a,
            null,
            { a: { of: "a" } },
            new Map(),
          ),
        ),
        results: spoil(
          fc.record({ r: result, s: result }),
          fc.constantFrom(undefined, [], null, { a: "len" }),
        ),
        where: fc.oneof(
          fc.constant(undefined),
          column("flag"),
          fc.constant((_, i) => i % 3 && "yes"),
        ),
        sort: spoil(fc.constantFrom(undefined, true, false), ODD, 30),
        dropMissing: spoil(fc.constantFrom(undefined, true, false), ODD, 30),
      });
      return fc.tuple(spoil(fc.array(spoil(row, ODD, 200), { maxLength: 14, size: "max" }), ODD, 30), query);
    });

function expectAlike(name, args, mustAccept) {
  const [ours, theirs] = [lite, main].map((library) => attempt(() => library[name](...args)));
  if (ours.error) {
    if (mustAccept) throw ours.error;
    expect(ours.error.message).toContain('"ndarray-groupies"');
    return 0;
  }
  if (theirs.error) throw theirs.error;
  expect(ours.value.constructor).toBe(theirs.value.constructor);
  const flat = (result) =>
    name === "aggregate" ? result : result.flatMap((row) => Object.entries(row).flat());
  expectClose(flat(ours.value), flat(theirs.value), ours.value instanceof Float32Array ? 1e-6 : 1e-12);
  return 1;
}

describe.each([
  ["aggregate", calls],
  ["summarize", queries],
])("%s", (name, arbitrary) => {
  test("accepts every call in its contract, and gives the main result and type", () => {
    const property = fc.property(
      arbitrary((usual) => usual),
      (args) => void expectAlike(name, args, true),
    );
    fc.assert(property, { numRuns: 15 * numRuns });
  });

  test("gives the main result for a doubtful call, or refuses it and names the main entry point", () => {
    let accepted = 0;
    const property = fc.property(arbitrary(often), (args) => {
      accepted += expectAlike(name, args, false);
    });
    fc.assert(property, { numRuns: 25 * numRuns });
    expect(accepted).toBeGreaterThan(2 * numRuns);
    expect(accepted).toBeLessThan(23 * numRuns);
  });
});

test("takes Dates of any realm, also as a filter, and fields with inherited names", () => {
  const table = [
    { day: runInNewContext("new Date(5)"), constructor: "x" },
    { day: new Date(7) },
    { day: null },
  ];
  for (const query of [
    { by: "day", results: { latest: ["day", "max"] } },
    {
      where: "day",
      by: "constructor",
      dropMissing: false,
      results: { n: "len", name: ["constructor", "first"] },
    },
  ])
    expectAlike("summarize", [table, query], true);
});

test("variance keeps its digits, and is 0 for a constant group", () => {
  expect([...lite.aggregate([0, 0, 0], [1e15 + 1, 1e15 + 2, 1e15 + 6], { func: "var", ddof: 1 })]).toEqual([
    7,
  ]);
  expect([...lite.aggregate(new Uint8Array(1e5), new Float64Array(1e5).fill(0.1), "std")]).toEqual([0]);
});

const rows = [
  { city: "Oslo", mm: 5 },
  { city: "Lima", mm: "7" },
];
const detached = new Float64Array(1);
structuredClone(detached, { transfer: [detached.buffer] });
expectRefusals(TypeError, [
  [
    () => lite.aggregate([0, 0], [1, "3"]),
    /values at position 1 must be a number, a boolean or missing; got "3"/,
  ],
  [
    () => lite.aggregate([0], [1], { weights: [1] }),
    /the name of an option in options must be one of func, .*got "weights"/,
  ],
  [
    () => lite.aggregate([0], BigInt64Array.of(1n)),
    /values must be a flat array of numbers; got \[object BigInt64Array\]/,
  ],
  [() => lite.aggregate([0], 1, "mean"), /values must be a flat array of numbers; got 1/],
  [
    () =>
      lite.aggregate(
        [0],
        [1],
        new (class {
          get weights() {
            return [2];
          }
        })(),
      ),
    /func in options must be one of/,
  ],
  [() => lite.aggregate([], detached), /detached/],
  [() => lite.aggregate([0], [1n]), /got 1n/],
  [() => lite.summarize(rows, { by: ["city", () => 1] }), /by must be a name, a list of names or a record/],
  [() => lite.summarize(rows, { results: { mm: ["mm"] } }), /results.mm at position 1 must be a number/],
  [
    () => lite.summarize(rows, { results: { mm: ["mm", "max"] } }),
    /results.mm at position 1 must be a number/,
  ],
  [() => lite.summarize(rows, { where: { mm: 5 } }), /where must be a field's name or an accessor/],
  [() => lite.summarize(rows, { where: async () => false }), /where at position 0 must be .*Promise/],
  [
    () => lite.summarize(rows.toReversed(), { results: { mm: ["mm", "max"] } }),
    /position 1 must be a string as the first one is/,
  ],
  [
    () => lite.summarize(rows, { totals: "cube" }),
    /the name of an option in query must be one of by, .*got "totals"/,
  ],
]);
expectRefusals(RangeError, [
  [() => lite.aggregate([0, -1], [1, 2]), /groupIdx at position 1 must be 0 or more, unless dropNegative/],
  [() => lite.aggregate([2 ** 27], [1]), /groupIdx at position 0 must be a whole number below 134217728/],
  [() => lite.aggregate([2 ** 24], [1], callback), /must be a whole number below 16777216/],
  [() => lite.aggregate([0], [1], "sem"), /func in options must be one of sum, .*got "sem"/],
  [
    () => lite.summarize(rows, { by: "cty" }),
    /by must be a field that some row has, such as "city", "mm"; got "cty"/,
  ],
  [() => lite.summarize([{ "\ufeffk": 1 }], { by: "k" }), /such as "\\u\{feff\}k"/],
  [() => lite.aggregate([-1.5], [1], { dropNegative: true }), /must be a whole number/],
]);

test("a callback that writes to the values changes no later group", () => {
  const values = Float64Array.of(1, 2, 3);
  expect(lite.aggregate([0, 1, 2], values, ([first]) => values.fill(0) && first)).toEqual([1, 2, 3]);
});
