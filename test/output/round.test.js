import { expect, test } from "vitest";
import {
  aggregate,
  coarsen,
  createAccumulator,
  createSummary,
  groupBy,
  moving,
  rolling,
  summarize,
  transform,
} from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

const bytes = { func: "mean", dtype: "uint8", round: true };

test("ties go to the even number, as in a Uint8ClampedArray", () => {
  const values = Float64Array.from({ length: 2041 }, (_, i) => i / 8);
  expect([...aggregate([...values.keys()], values, bytes)]).toEqual([...Uint8ClampedArray.from(values)]);
  const edges = [-2.5, -1.5, -0.4, 0.49999999999999994, 2 ** 31 - 1.5];
  expect([...aggregate([...edges.keys()], edges, { dtype: "int32", round: true })]).toEqual([
    -2,
    -2,
    0,
    0,
    2 ** 31 - 2,
  ]);
});

test("64-bit results round exactly", () => {
  const halves = { weights: [1, 0.5, 1, 0.5, 1, 0.5], dtype: "bigint64", round: true };
  const values = BigInt64Array.of(2n ** 60n, 1n, 2n ** 60n, 3n, -7n, 1n);
  expect([...aggregate([0, 0, 1, 1, 2, 2], values, halves)]).toEqual([2n ** 60n, 2n ** 60n + 2n, -6n]);
});

test("every call with a dtype rounds", () => {
  const [codes, values] = [
    [0, 0, 1, 1],
    [1, 2, 2, 3],
  ];
  const query = { by: "codes", results: { mean: ["values", bytes] } };
  for (const result of [
    coarsen(values, [2], bytes),
    groupBy(codes).aggregate(values, bytes),
    createAccumulator(bytes).add(codes, values).result(),
    aggregate(codes, values, { ...bytes, func: ([a, b]) => (a + b) / 2 }),
    summarize({ codes, values }, query).map(({ mean }) => mean),
    createSummary(query)
      .add({ codes, values })
      .result()
      .map(({ mean }) => mean),
  ])
    expect([...result]).toEqual([2, 2]);
  expect(transform(codes, values, bytes)).toEqual(Uint8Array.of(2, 2, 2, 2));
  expect(transform(codes, [1, 4, 0, 5], { ...bytes, dtype: "int8", apply: "subtract" })).toEqual(
    Int8Array.of(-2, 2, -2, 2),
  );
  expect(aggregate(codes, [0.3, 0.3, 0.2, 2.3], { ...bytes, func: "cumsum" })).toEqual(
    Uint8Array.of(0, 1, 0, 2),
  );
  expect(rolling(codes, values, { ...bytes, window: 2, fillValue: 7 })).toEqual(Uint8Array.of(7, 2, 7, 2));
  expect(moving(values, [2], { ...bytes, minCount: 1 })).toEqual(Uint8Array.of(1, 2, 2, 2));
});

test("out may be the pixels of an ImageData", () => {
  const image = { data: Uint8ClampedArray.of(0, 10, 255, 255, 1, 13, 254, 255), shape: [1, 2, 4] };
  const out = new Uint8ClampedArray(4);
  expect(coarsen(image, [1, 2, 1], { ...bytes, out }).data).toBe(out);
  expect([...out]).toEqual([0, 12, 254, 255]);
  const blurred = new Uint8ClampedArray(8);
  expect(moving(image, [1, 2, 1], { ...bytes, minCount: 1, out: blurred }).data).toBe(blurred);
  expect([...blurred]).toEqual([0, 10, 255, 255, 0, 12, 254, 255]);
});

expectRefusals(TypeError, [
  [
    () => aggregate([0], [1], { round: true }),
    /round needs an integer dtype, such as "uint8"; got undefined/,
  ],
  [() => moving([1], [1], { round: true, dtype: "float32" }), /round needs an integer dtype.*got "float32"/],
  [() => aggregate([0], [1], { dtype: "int8", out: new Uint8ClampedArray(1) }), /out must be an Int8Array/],
]);
expectRefusals(RangeError, [
  [
    () => aggregate([0], [255.5], { ...bytes, out: new Uint8ClampedArray(1) }),
    /is 256, which dtype uint8 cannot hold/,
  ],
  [() => aggregate([0, 0], [2 ** 60, 1.5], { dtype: "bigint64" }), /\+ 1.5, which .*round: true/],
  [
    () => transform([0, 0], [1, 999], { ...bytes, apply: "subtract" }),
    /the value with the mean applied of group 0 .* is -499/,
  ],
  [() => aggregate([0], [-0.6], bytes), /is -1, which dtype uint8/],
  [() => aggregate([0], [NaN], bytes), /is NaN, which dtype uint8/],
  [() => aggregate([1], [1], { ...bytes, fillValue: 0.5 }), /fillValue 0.5 does not fit/],
  [
    () => aggregate([0], [0.5], { dtype: "uint8" }),
    /is 0.5, which .*; pass a wider dtype.*, or round: true beside a dtype/,
  ],
]);
