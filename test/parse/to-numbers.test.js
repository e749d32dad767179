import { columnFromArray, utf8 } from "@uwdata/flechette";
import { Dictionary, Float32, Int16, Int32, Int64, LargeUtf8, Utf8, vectorFromArray } from "apache-arrow";
import fc from "fast-check";
import ndarray from "ndarray";
import {
  aggregate,
  bin,
  createAccumulator,
  groupBy,
  rolling,
  summarize,
  toNested,
  toNumbers,
  transform,
} from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { expectEqualLists } from "../support/compare.js";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());
const list = (input, options) => [...toNumbers(input, options)];
// Below the engine's threshold, and past a block.
const LENGTHS = [7, 20_001];

describe("text", () => {
  const digits = (minLength) =>
    fc.string({ unit: fc.constantFrom(..."0123456789"), minLength, maxLength: 20 });
  const spelt = fc
    .tuple(
      fc.constantFrom("", "-", "+"),
      digits(1),
      fc.option(digits(0)),
      fc.option(fc.integer({ min: -340, max: 280 })),
    )
    .map(
      ([sign, whole, fraction, exponent]) =>
        `${sign}${whole}${fraction === null ? "" : `.${fraction}`}${exponent === null ? "" : `e${exponent}`}`,
    );

  test("a decimal number is its nearest double, with either mark and with padding", () => {
    fc.assert(
      fc.property(fc.array(spelt, { minLength: 20 }), (texts) => {
        const nearest = texts.map(Number);
        expectEqualLists(list(texts), nearest);
        expectEqualLists(
          list(
            texts.map((text) => ` ${text}\t`),
            { decimal: "." },
          ),
          nearest,
        );
        expectEqualLists(
          list(
            texts.map((text) => text.replace(".", ",")),
            { decimal: "," },
          ),
          nearest,
        );
      }),
    );
  });

  test.each([
    ["en-US", "."],
    ["de-DE", ","],
    ["de-CH", "."],
    ["fr-FR", ","],
    ["sv-SE", ","],
  ])("what Intl writes for %s", (locale, decimal) => {
    const { format } = new Intl.NumberFormat(locale);
    fc.assert(
      fc.property(fc.integer({ min: -2e9, max: 2e9 }), fc.constantFrom(1, 100, 1000), (digits, divisor) => {
        expect(list([format(digits / divisor)], { decimal })).toEqual([digits / divisor]);
      }),
    );
  });

  test("any string is a strictly spelt number, missing, or an error", () => {
    const unit = fc.constantFrom(..."0011..,-+eExob_ ");
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 6 }), fc.constantFrom("", "123456789012345"), (tail, head) => {
        const text = (head + tail).trim();
        const isValid = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) && Number.isFinite(+text);
        if (isValid || !text) expect(list([head + tail])).toEqual([text ? Number(text) : NaN]);
        else expect(() => list([head + tail])).toThrow(/^input at position 0 is "/);
      }),
      { numRuns: 3000 },
    );
  });

  test("what is missing is NaN, never 0", () => {
    const missing = [
      "",
      "  ",
      "\u00a0",
      "NA",
      "na",
      "N/A",
      "n/a",
      "NaN",
      "nan",
      " NULL ",
      "null",
      null,
      undefined,
      NaN,
    ];
    expect(list(missing)).toEqual(missing.map(() => NaN));
    expect(list(["-", " ? ", "-999", "-999.0", "1"], { missingValue: ["-", "?", -999] })).toEqual([
      NaN,
      NaN,
      NaN,
      NaN,
      1,
    ]);
    expect(list(Int16Array.of(-999, 1), { missingValue: "-999" })).toEqual([NaN, 1]);
    expect(list(["1", "1.000", 1000, "-9,50"], { decimal: ",", missingValue: ["1.000", "-9,5"] })).toEqual([
      1,
      NaN,
      NaN,
      NaN,
    ]);
    expect(list(["16", "0x10"], { missingValue: "0x10", scaleFactor: BigInt64Array.of(2n) })).toEqual([
      32,
      NaN,
    ]);
  });

  test.each(LENGTHS)("%i strings, in every container", (length) => {
    const spellings = [(i) => `${i}`, () => null, (i) => `${i}\u00a0000`, () => "", (i) => `${i}.5`];
    const texts = Array.from({ length }, (_, i) => spellings[i % 5](1 + (i % 900)));
    texts[6] = `${" ".repeat(70_000)}6`;
    const numbers = texts.map((text) => (text ? Number(text.replace("\u00a0", "")) : NaN));
    const vector = vectorFromArray(texts, new Utf8());
    for (const input of [
      texts,
      vector,
      vector.slice(0, 3).concat(vector.slice(3)),
      vectorFromArray(texts, new LargeUtf8()),
      vectorFromArray(texts, new Dictionary(new Utf8(), new Int32())),
      columnFromArray(texts, utf8(), { maxBatchRows: 1000 }),
      { length, at: (i) => texts[i] },
    ])
      expectEqualLists(list(input, { decimal: "." }), numbers);
    expectEqualLists([...toNumbers([texts], { decimal: "." }).data], numbers);
  });

  test("kinds may mix, from any block on", () => {
    const items = [...new Array(9000).fill(1), "2", 3n, true, new Date(4), -9, -9n, "-9"];
    expect(list(items, { missingValue: -9 }).slice(8999)).toEqual([1, 2, 3, 1, 4, NaN, NaN, NaN]);
    expect(list([1n, null, 2, 2n ** 60n])).toEqual([1, NaN, 2, 2 ** 60]);
  });
});

describe.each(LENGTHS)("%i packed values", (length) => {
  const stored = Array.from({ length }, (_, i) => [100, 7, 101][i % 7] ?? i % 90);
  const options = {
    missingValue: Int16Array.of(100, 101),
    scaleFactor: Float64Array.of(0.1),
    addOffset: [-3.3],
  };
  const unpacked = stored.map((value) => (value >= 100 ? NaN : value * 0.1 - 3.3));

  test("every container gives the bits of the plain formula", () => {
    const classes = [
      Int8Array,
      Uint8Array,
      Int16Array,
      Uint16Array,
      Int32Array,
      Uint32Array,
      Float32Array,
      Float64Array,
      Array,
    ];
    for (const input of [
      ...classes.map((Class) => Class.from(stored)),
      ...[BigInt64Array, BigUint64Array, Array].map((Class) => Class.from(stored, BigInt)),
      vectorFromArray(stored, new Int16()),
      vectorFromArray(stored.map(BigInt), new Int64()),
    ]) {
      expectEqualLists(list(input, options), unpacked);
      const floats = toNumbers(input, { ...options, dtype: "float32" });
      expect(floats).toBeInstanceOf(Float32Array);
      expectEqualLists([...floats], unpacked.map(Math.fround));
    }
  });

  test("a list or typed array of missing values serves every entry point", async () => {
    const [codes, values, { missingValue }] = [
      Int32Array.from(stored, (_, i) => i % 3),
      Int16Array.from(stored),
      options,
    ];
    const marked = toNumbers(values, { missingValue });
    const func = "nansum";
    const sums = aggregate(codes, marked, func);
    for (const input of [values, stored, BigInt64Array.from(stored, BigInt)])
      expect(Float64Array.from(aggregate(codes, input, { func, missingValue }), Number)).toEqual(sums);
    expect(await pool.aggregate(codes, values, { func, missingValue: [100n, 101] })).toEqual(sums);
    expect(transform(codes, values, { func, missingValue })).toEqual(transform(codes, marked, func));
    expect(rolling(codes, values, { func, window: 2, missingValue })).toEqual(
      rolling(codes, marked, { func, window: 2 }),
    );
    const changing = missingValue.slice();
    const accumulator = createAccumulator({ func, missingValue: changing });
    changing.fill(0);
    expect(accumulator.add(codes, values).result()).toEqual(sums);
    const both = {
      all: [values, { func, missingValue }],
      some: [values, { func, missingValue: [100] }],
      none: [values, { func, missingValue: null }],
    };
    const expected = {
      all: sums,
      some: aggregate(codes, values, { func, missingValue: 100 }),
      none: aggregate(codes, values),
    };
    expect(groupBy(codes).columns(both)).toMatchObject(expected);
    const results = Object.fromEntries(
      Object.entries(both).map(([name, [, own]]) => [name, ["values", own]]),
    );
    expect(summarize({ codes, values }, { by: "codes", results, format: "columns" })).toMatchObject(expected);
  });
});

test("an N-d input gives a row-major ndarray, and the input stays as it was", () => {
  const data = Float64Array.of(1, 2, 3, 4, 5, 6);
  expect(
    toNested(toNumbers(ndarray(data, [2, 3]).transpose(1, 0), { scaleFactor: 2, missingValue: 5 })),
  ).toEqual([
    [2, 8],
    [4, NaN],
    [6, 12],
  ]);
  expect(
    toNested(
      toNumbers([
        ["1", ""],
        ["3", 4],
      ]),
    ),
  ).toEqual([
    [1, NaN],
    [3, 4],
  ]);
  expect(toNumbers(data).buffer).not.toBe(data.buffer);
  expect([...data]).toEqual([1, 2, 3, 4, 5, 6]);
  expect(list([])).toEqual([]);
});

test("missing values are compared in the input's own type, and with every digit", () => {
  for (const input of [Float32Array.of(-999.9, 1), vectorFromArray([-999.9, 1], new Float32())])
    expect(list(input, { missingValue: -999.9 })).toEqual([NaN, 1]);
  const [fill, least] = [-(2n ** 63n) + 2n, -(2n ** 63n)];
  for (const input of [
    BigInt64Array.of(fill, least),
    [fill, least],
    [fill, least, "1"],
    vectorFromArray([fill, least], new Int64()),
  ])
    expect(list(input, { missingValue: fill }).slice(0, 2)).toEqual([NaN, -(2 ** 63)]);
  expect(bin(vectorFromArray([fill, 0n, 10n], new Int64()), 2, { missingValue: fill })).toEqual({
    codes: Int32Array.of(-1, 0, 1),
    labels: [
      [0, 5],
      [5, 10],
    ],
  });
  expect(aggregate([0], ["a"], { func: "max", missingValue: null })).toEqual(["a"]);
});

test("no-data in other is marked by toNumbers", () => {
  const other = toNumbers([2, 4, -9999, 8], { missingValue: -9999 });
  expect(aggregate([0, 0, 0, 0], [1, 2, 3, 4], { func: "nancorr", other })[0]).toBeCloseTo(1, 14);
});

test("bins at listed quantiles collapse where values tie, and take no data", () => {
  for (const closed of ["left", "right"])
    expect(bin([1, 5, 5, 5, 9], { quantiles: [0.25, 0.5, 0.75] }, { closed })).toEqual({
      codes: Int32Array.of(-1, 0, 0, 0, -1),
      labels: [[5, 5]],
    });
  expect(bin([NaN], { quantiles: [0.1, 0.9] })).toEqual({ codes: Int32Array.of(-1), labels: [[0, 1]] });
  const x = [3, -Infinity, 1, 8, Infinity, 4, 4, NaN, 6];
  expect(bin(x, { quantiles: [0, 0.25, 0.5, 0.75, 1] })).toEqual(bin(x, { quantiles: 4 }));
});

const odd = 2n ** 53n + 1n;
expectRefusals(RangeError, [
  [
    () => toNumbers(["1", "12abc"]),
    /^input at position 1 is "12abc", which is not a decimal number; .*missingValue/,
  ],
  [() => toNumbers([["1"], ["0x10"]]), /position \[1, 0\] is "0x10"/],
  [() => toNumbers(vectorFromArray(["5", "$5"], new Utf8())), /position 1 is "\$5"/],
  [() => toNumbers(["Infinit"]), /"Infinit", which is not a decimal number/],
  [() => toNumbers(["1e999"]), /too large for a number/],
  [() => toNumbers(["1,234"]), /"1,234", .*pass decimal: "\." or ","/],
  [() => toNumbers(["1.234,5"]), /"1\.234,5", .*pass decimal: ","$/],
  [() => toNumbers(["1 234"]), /"1 234", .*pass decimal/],
  [
    () => toNumbers(["12.5"], { decimal: "," }),
    /"12\.5", which does not fit decimal ",".*pass decimal: "\."/,
  ],
  [() => toNumbers(["0.125"], { decimal: "," }), /"0\.125", which does not fit decimal/],
  [
    () => toNumbers(["1,23,45"], { decimal: "." }),
    /"1,23,45", which is not a decimal number with decimal "\."/,
  ],
  [() => toNumbers(["1,234 567"], { decimal: "." }), /"1,234 567", which is not/],
  [() => toNumbers(BigInt64Array.of(1n, odd)), /position 1 is 9007199254740993n, which no number equals/],
  [() => toNumbers(new BigUint64Array(9000).fill(odd, 8500)), /position 8500 is 9007199254740993n/],
  [() => toNumbers(["1", 2, odd]), /position 2 is 9007199254740993n/],
  [() => toNumbers([10n ** 400n]), /position 0 is 10+n, which no number equals/],
  [() => toNumbers(vectorFromArray([null, null, null, odd], new Int64())), /position 3 is 9007199254740993n/],
  [
    () => toNumbers([Infinity, 1e39], { dtype: "float32" }),
    /position 1 gives 1e\+39, which is too large for dtype/,
  ],
  [
    () => toNumbers(Int8Array.of(9), { dtype: "float32", scaleFactor: 1e38 }),
    /position 0 gives .* too large/,
  ],
  [() => toNumbers([1], { scaleFactor: NaN }), /scaleFactor must be a finite number/],
  [() => toNumbers([1], { dtype: "int32" }), /dtype must be one of "float64", "float32"/],
  [() => bin([1], { quantiles: [0.5] }), /at least two quantiles/],
  [() => bin([1], { quantiles: [0, 0.5, 0.5] }), /each above the one before/],
  [() => bin([1], { quantiles: [0, 50] }), /bins\.quantiles\[1\] must be a number from 0 to 1/],
]);

const REMEDY = "use toNumbers or toTimes, or parse in a query$";
expectRefusals(TypeError, [
  [() => toNumbers([1, {}]), /position 1 is an object, but must be a number, a string or missing/],
  [() => toNumbers("1"), /input must be an array/],
  [() => toNumbers([1], { addOffset: [1, 2] }), /addOffset must be .* an array of one/],
  [
    () => toNumbers([1], { missingValue: [1, null] }),
    /missingValue\[1\] must be a number, a bigint or a string/,
  ],
  [
    () => aggregate([0], [1], { missingValue: "-" }),
    /missingValue must be a number or a bigint, a list of those, or null/,
  ],
  ...[
    [() => aggregate([0], ["1"]), "^values at"],
    [() => aggregate([0, 0], [1n, "1"]), "^values at position 1"],
    [() => aggregate([0], vectorFromArray(["1"], new Utf8())), "^values has Arrow type Utf8"],
    [() => aggregate([0], [1], { weights: ["1"] }), "^weights at"],
    [() => aggregate([0], [1], { func: "corr", other: ["1"] }), "^other at"],
    [() => aggregate([0], [1], { func: "cumsum", orderBy: ["2024-01-01"] }), "^orderBy at"],
    [() => aggregate([0], ["1"], { func: "max", missingValue: 1 }), "^missingValue needs numbers"],
    [() => transform([0], ["1"], { func: "max", apply: "subtract" }), "^apply needs numbers"],
    [() => aggregate([0, 0], ["10", 9], "max"), "^values at position 1 must be a string"],
    [() => aggregate([0], ["1"], { func: "max", dtype: "float64" }), "^with dtype float64"],
    [() => createAccumulator("max").add([0], [1]).add([0], ["2"]), "^the chunk has string values"],
    [() => bin(["1"], 2), "^x at"],
    [() => summarize([{ x: "1" }], { results: { x: ["x"] } }), '^column "x" at'],
    [() => summarize([{ x: "1" }], { where: "x" }), '^column "x" .*where takes'],
  ].map(([call, start]) => [call, new RegExp(`${start}.*${REMEDY}`)]),
]);
