import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { aggregate, moving, rolling } from "../../src/index.ts";
import { TILE } from "../../src/rolling/folds.ts";
import { contain, drawValue, requiredOptions, toleranceFor, VALUE_CLASSES } from "../support/cases.js";
import { attempt, dense, expectClose, expectEqualLists, expectSame, nested } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";
import { seeded } from "../support/random.js";
import { baseName, indicesOf, moved, movedAt, ROLLING_NAMES } from "../support/reference.js";
import { expectRefusals } from "../support/refusals.js";

const ENGINES = ["js", "wasm"];
const fixture = readJson("../fixtures/moving.json");

test.each(fixture.cases.map((one) => [one.source, String(one.widths), JSON.stringify(one.options), one]))(
  "as %s, by %s with %s",
  (_source, _widths, _options, { values, widths, options, result }) => {
    for (const engine of ENGINES) {
      const { data } = moving(fixture[values], widths, { ...options, engine });
      expectClose(
        data,
        result.map((x) => x ?? NaN),
        { relative: 1e-8, scale: 1 },
      );
    }
  },
);

const lengthOf = (shape) => shape.reduce((a, b) => a * b, 1);

// The inputs of a call, in random containers and as plain lists.
function inputsFor(random, func, shape, Input, flavour, { masks, weighs }) {
  const list = (draw) => Array.from({ length: lengthOf(shape) }, draw);
  const values = list(() => drawValue(random, Input, flavour, /prod/.test(func)));
  const second = {
    ...(masks && { where: list(() => +(random() < 0.7)) }),
    ...(weighs &&
      /^(sum|mean|var|std|median|quantile)$/.test(baseName(func)) && {
        weights: list(() => Math.floor(random() * 3)),
      }),
    ...(requiredOptions(func)?.other && { other: list(() => drawValue(random, Float64Array, flavour)) }),
  };
  const contained = Object.entries(second).map(([name, one]) => [
    name,
    contain(random, Float64Array, one, shape),
  ]);
  return {
    plain: { values, shape, Input, ...second },
    values: contain(random, Input, values, shape),
    options: { func, ...requiredOptions(func), ...Object.fromEntries(contained) },
  };
}

describe("on random shapes, strides and masks, both engines give the reference's result", () => {
  const axis = fc.record({
    length: fc.integer({ min: 0, max: 7 }),
    width: fc.constantFrom(1, 1, 2, 3, 4, 9, Infinity),
    wraps: fc.boolean(),
  });
  const cases = fc.record({
    axes: fc.array(axis, { minLength: 1, maxLength: 3 }),
    seed: fc.integer(),
    Input: fc.constantFrom(...VALUE_CLASSES),
    flavour: fc.constantFrom("plain", "special", "gaps", "ties"),
    flags: fc.record({ masks: fc.boolean(), weighs: fc.boolean(), center: fc.boolean() }),
    minCount: fc.constantFrom(undefined, 1, 1, 2),
    fillValue: fc.constantFrom(undefined, 9),
    order: fc.constantFrom(undefined, "F"),
  });

  test.each(ROLLING_NAMES)("%s", (func) => {
    const property = fc.property(cases, ({ axes, seed, Input, flavour, flags, minCount, ...given }) => {
      const [shape, widths] = [axes.map(({ length }) => length), axes.map(({ width }) => width)];
      const { plain, values, options } = inputsFor(seeded(seed), func, shape, Input, flavour, flags);
      Object.assign(options, given, {
        boundary: axes.map(({ length, width, wraps }) => (wraps && width <= length ? "wrap" : "pad")),
        center: flags.center && !widths.includes(Infinity),
        minCount: minCount && Math.min(minCount, lengthOf(widths)),
      });
      const expected = attempt(() => moved(plain, widths, options));
      const [js, wasm] = ENGINES.map((engine) =>
        attempt(() => moving(values, widths, { ...options, engine })),
      );
      if (expected.error) {
        expect([js.error, wasm.error]).toEqual([expect.any(RangeError), js.error]);
        return;
      }
      if (js.error) throw js.error;
      expectSame(js.value, expected.value, toleranceFor(func));
      expectEqualLists(dense(wasm.value).data, dense(js.value).data);
    });
    const { numRuns, seed } = fc.readConfigureGlobal();
    fc.assert(property, {
      endOnFailure: true,
      numRuns: numRuns / 4,
      seed: seed + ROLLING_NAMES.indexOf(func),
    });
  });
});

describe("boxes that cross tiles", () => {
  const shapes = [
    [[3 * TILE + 5], [37]],
    [
      [300, 700],
      [31, 1],
    ],
    [
      [301, 402],
      [5, 4],
    ],
    [
      [TILE, 3],
      [6, 2],
    ],
    [
      [40, 50, 45],
      [3, 1, 8],
    ],
  ];
  const functions = [
    ["nanmean", {}],
    ["max", { masks: true }],
    ["nanvar", { weighs: true }],
    ["nanmedian", { masks: true }],
    ["nanmedian", { weighs: true }],
  ];
  test.each(shapes)("%j by %j", (shape, widths) => {
    const random = seeded(3);
    const indices = indicesOf(shape);
    for (const [i, [func, flags]] of functions.entries()) {
      const inputs = inputsFor(random, func, shape, Float64Array, /nan/.test(func) ? "gaps" : "plain", flags);
      const options = { ...inputs.options, center: true, minCount: 2, boundary: i % 2 ? "pad" : "wrap" };
      const { data } = dense(moving(inputs.values, widths, options));
      expect(dense(moving(inputs.values, widths, { ...options, engine: "js" })).data).toEqual(data);
      const some = [...data.keys()].filter((at) => at < 40 || at % 211 === 0 || at > data.length - 40);
      expectClose(
        some.map((at) => data[at]),
        some.map((at) => movedAt(indices[at], inputs.plain, widths, options)),
        { relative: 1e-11, scale: 1 },
      );
    }
  });
});

test.each([
  [
    [300, 700],
    [Infinity, 1],
  ],
  [
    [300, 700],
    [Infinity, Infinity],
  ],
  [
    [3, TILE + 9],
    [2, Infinity],
  ],
  [
    [70, 60, 50],
    [70, 3, Infinity],
  ],
])("boxes that expand across tiles: %j by %j", (shape, widths) => {
  const random = seeded(5);
  const indices = indicesOf(shape);
  for (const [func, flags] of [
    ["nanmean", {}],
    ["nanvar", { weighs: true }],
    ["max", { masks: true }],
  ])
    for (const engine of ["js", "wasm"]) {
      const inputs = inputsFor(random, func, shape, Float64Array, /nan/.test(func) ? "gaps" : "plain", flags);
      const options = { ...inputs.options, minCount: 2, engine };
      const { data } = dense(moving(inputs.values, widths, options));
      const some = [0.3, 0.55, 0.8, 1].map((share) => Math.floor(share * (data.length - 1)));
      const finite = widths.map((width, axis) => Math.min(width, shape[axis]));
      expectClose(
        some.map((at) => data[at]),
        some.map((at) => movedAt(indices[at], inputs.plain, finite, options)),
        { relative: 1e-10, scale: 1 },
      );
    }
});

test("an expanding sum has the bits of a running sum, in groups that end anywhere in a tile", () => {
  const random = seeded(6);
  const codes = Int32Array.from(
    [TILE, 1, 2 * TILE - 1, 5, TILE + 3].flatMap((length, code) => Array(length).fill(code)),
  );
  const values = Float64Array.from(codes, () => random() * 10 ** (random() * 9));
  for (const engine of ["js", "wasm"])
    expect(rolling(codes, values, { window: Infinity, func: "sum", engine })).toEqual(
      aggregate(codes, values, "cumsum"),
    );
});

describe("every route to a window gives the same bits", () => {
  const random = seeded(8);
  const series = Float64Array.from({ length: 2 * TILE + 77 }, () => (random() - 0.5) * 10 ** (random() * 9));
  const { length } = series;
  const cases = ["sum", "mean", "max", "var"].flatMap((func) =>
    [{ window: 7 }, { window: 1000, center: true }, { window: Infinity }].map((reach) => ({
      func,
      minCount: 1,
      ...reach,
    })),
  );

  test.each(cases)("%j", ({ window, ...options }) => {
    const expected = moving(series, [window], { ...options, engine: "js" });
    const roll = (codes, values, more) => rolling(codes, values, { ...options, window, ...more });
    expectEqualLists(moving(series, [window], options), expected);

    // Sorted codes, behind another group that shifts the tiles.
    const behind = new Float64Array(length + 1234).fill(1e30);
    behind.set(series, 1234);
    const sorted = Int32Array.from(behind, (_, i) => +(i >= 1234));
    expectEqualLists(roll(sorted, behind).subarray(1234), expected);
    expectEqualLists(
      roll(
        sorted.map((code) => 1 - code),
        behind,
      ).subarray(1234),
      expected,
    );
    expectEqualLists(roll(sorted, behind, { where: sorted }).subarray(1234), expected);

    // As the middle one of five columns, whose rows are vectors.
    const grid = ndarray(new Float64Array(5 * length), [length, 5]);
    for (let i = 0; i < length; i++) grid.set(i, 2, series[i]);
    for (const { data } of [
      moving(grid, [window, 1], options),
      roll(new Uint8Array(length), grid, { axis: 0 }),
    ])
      expectEqualLists(
        data.filter((_, at) => at % 5 === 2),
        expected,
      );
  });
});

test("a value leaves no trace outside its boxes", () => {
  const random = seeded(4);
  const shape = [40, 50];
  const data = Float64Array.from({ length: 2000 }, random);
  for (const func of ["sum", "mean", "min", "std", "median"])
    for (const odd of [NaN, -1e300, Infinity]) {
      const run = (values) =>
        moving({ data: values, shape }, [3, 5], { func, center: true, minCount: 1 }).data;
      const [before, after] = [run(data), run(data.with(20 * 50 + 30, odd))];
      const isOutside = (_, at) => Math.abs(Math.floor(at / 50) - 20) > 1 || Math.abs((at % 50) - 30) > 2;
      expectEqualLists(after.filter(isOutside), before.filter(isOutside));
    }
});

test("a mean under a mask is that of the box, not a mean of means", () => {
  const sea = [
    [1, NaN],
    [3, 8],
  ];
  expect(moving(sea, [2, 2], { func: "nanmean", minCount: 1 }).get(1, 1)).toBe(
    aggregate([0, 0, 0], [1, 3, 8], "mean")[0],
  );
});

test("takes a bare func, missingValue, out, a list of q and the sum of nothing", () => {
  expect(moving([1, 5, 2], [2], "max")).toEqual(Float64Array.of(NaN, 5, 5));
  const marked = { func: "nansum", missingValue: -9, minCount: 0 };
  expect(moving(Int16Array.of(-9, 5, 2), [2], marked)).toEqual(Float64Array.of(0, 5, 7));
  const out = new Float32Array(3);
  expect(moving(Float32Array.of(1, 5, 2), [2], { out })).toBe(out);
  expect([...out]).toEqual([NaN, 3, 3.5]);
  const ends = moving(
    [
      [1, 5],
      [2, 0],
    ],
    [2, 2],
    { func: "quantile", q: [0, 1], minCount: 1 },
  );
  expect(nested(ends)).toEqual([
    [
      [1, 1],
      [1, 0],
    ],
    [
      [1, 5],
      [2, 5],
    ],
  ]);
});

const square = [
  [1, 2],
  [3, 4],
];
const late = (bad) => Array.from({ length: 3 * TILE }, (_, i) => (i === 2 * TILE + 9 ? bad : 1));
expectRefusals(RangeError, [
  [() => moving(square, [2]), /widths is \[2\], but values of shape \[2, 2\] needs one per axis/],
  [() => moving(square, [2, 0]), /widths\[1\] must be a whole number from 1/],
  [
    () => moving(square, [1, 3], { boundary: "wrap" }),
    /widths has 3 for axis 1 of values, which has length 2; a wrapped/,
  ],
  [
    () => moving(square, [1, 2], { boundary: ["wrap"] }),
    /boundary has length 1, but values of shape \[2, 2\]/,
  ],
  [() => moving(square, [1, 2], { boundary: "trim" }), /boundary must be one of "pad", "wrap"/],
  [() => moving(square, [2, 2], { minCount: 5 }), /minCount must be at most the window, 4/],
  [() => moving(square, [2, 2], "first"), /func must be one of corr, cov/],
  [
    () => moving(square, [1, 2], { dtype: "int8", minCount: 1 }),
    /mean of the box of values at position \[0, 1\] is 1.5.*round: true/,
  ],
  [() => moving(late(1), [3], { weights: late(-1) }), /weights at position 65545 is -1, but/],
  [() => moving(late(1), [3], { func: "median", weights: late(-2) }), /weights at position 65545 is -2, but/],
]);
expectRefusals(TypeError, [
  [() => moving(5, []), /values must be an array with at least one axis/],
  [() => moving(square, [2, 2], ["min", "max"]), /func must be a string/],
  [() => moving(square, [2, 2], { axis: 0 }), /has no option "axis"/],
  [() => moving(square, [2, 2], { orderBy: square }), /has no option "orderBy"/],
  [() => moving(square, [2, Infinity], { center: true }), /center needs finite widths/],
  [() => moving(late("x"), [3]), /values at position 65545 is "x"/],
]);
