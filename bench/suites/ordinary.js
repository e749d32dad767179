// Calls one step beside the benchmarked one, each as a multiple of that: `sum` of as many float64 values.
import * as arrow from "apache-arrow";
import {
  aggregate,
  coarsen,
  createAccumulator,
  moving,
  rolling,
  transform,
  unpack,
} from "../../dist/index.js";
import { filled, labels, random, uniform } from "../harness/data.js";
import { race, rows, yardstick } from "../harness/race.js";

const LENGTH = 2_000_000;

async function* againstSum(g, a, calls) {
  for (const [workload, call, target] of calls) {
    const pair = await race(
      { ours: yardstick(call), "our `sum`": yardstick(() => aggregate(g, a)) },
      { rounds: 9 },
    );
    yield* rows(workload, pair, { "our `sum`": target });
  }
}

const withNulls = (type, data) => {
  const nullBitmap = filled(Uint8Array, LENGTH / 8, () =>
    [0, 1, 2, 3, 4, 5, 6, 7].reduce((bits, bit) => bits | ((random() >= 0.1) << bit), 0),
  );
  return arrow.makeVector(arrow.makeData({ type, data, nullBitmap, length: LENGTH }));
};

export function ordinary() {
  const [g, a, weights] = [labels(LENGTH, 1000), uniform(LENGTH), uniform(LENGTH)];
  const [plainG, plainA] = JSON.parse(JSON.stringify([[...g], [...a]]));
  const [floatG, bigG] = [Float64Array.from(g), BigInt64Array.from(g, BigInt)];
  // Large enough that the sums pass 2^53.
  const big = BigInt64Array.from(a, (x) => BigInt(Math.floor(x * 2 ** 50)));
  const [arrowA, arrowBig] = [withNulls(new arrow.Float64(), a), arrow.makeVector(big)];
  const gaps = a.map((x) => (random() < 0.2 ? NaN : x));
  const means = aggregate(g, a, "mean");
  const image = { data: Float32Array.from(a), shape: [1000, 2000] };
  const transposed = { data: image.data, shape: [2000, 1000], stride: [1, 2000] };
  const [twelve, sparse, small] = [labels(1000, 12), labels(LENGTH, 500_000), labels(LENGTH, 100)];
  return againstSum(g, a, [
    ["plain arrays of codes and values", () => aggregate(plainG, plainA), 3.5],
    ["float64 codes", () => aggregate(floatG, a), 1.8],
    ["int64 codes", () => aggregate(bigG, a), 1.8],
    ["int64 `sum`", () => aggregate(g, big), 2],
    ["int64 `max`", () => aggregate(g, big, "max"), 2],
    ["int64 `cumsum`", () => aggregate(g, big, "cumsum"), 4],
    ["weighted `mean`", () => aggregate(g, a, { func: "mean", weights }), 2.2],
    ["compensated `sum`", () => aggregate(g, a, { compensated: true }), 2.2],
    ["weighted `var`", () => aggregate(g, a, { func: "var", weights }), 4.5],
    ["Arrow float64 with 10% nulls, `nanmean`", () => aggregate(g, arrowA, "nanmean"), 2],
    ["Arrow int64", () => aggregate(g, arrowBig), 2],
    ["`ffill`", () => aggregate(g, gaps, "ffill"), 2.8],
    ["`cumcount`", () => aggregate(g, a, "cumcount"), 2],
    ["`transform` of `mean`", () => transform(g, a, "mean"), 3],
    ["`unpack`", () => unpack(g, means), 2],
    ["`coarsen` of a 1,000 × 2,000 float32 image by 2 × 2", () => coarsen(image, [2, 2]), 2.5],
    ["the same by 10 × 10", () => coarsen(image, [10, 10]), 1.2],
    [
      "`mean` of that image, transposed, in 12 groups along its last axis",
      () => aggregate(twelve, transposed, { func: "mean", axis: 1 }),
      1.2,
    ],
    ["`var` in 500,000 groups", () => aggregate(sparse, a, "var"), 8],
    ["`nunique` of integers below 100", () => aggregate(g, small, "nunique"), 6],
  ]);
}

export function slowest() {
  const [g, a] = [labels(LENGTH, 1000), uniform(LENGTH)];
  const big = BigInt64Array.from(a, (x) => BigInt(Math.floor(x * 2 ** 50)));
  const stored = (type, data) => arrow.makeVector(arrow.makeData({ type, data, length: LENGTH }));
  const [times, bools, halves] = [
    stored(new arrow.TimestampMicrosecond(), big),
    stored(
      new arrow.Bool(),
      filled(Uint8Array, LENGTH / 8, () => random() * 256),
    ),
    stored(
      new arrow.Float16(),
      filled(Uint16Array, LENGTH, () => random() * 30_000),
    ),
  ];
  const dictionary = arrow.makeVector(uniform(1000));
  const coded = arrow.makeVector(
    arrow.makeData({ type: new arrow.Dictionary(dictionary.type, new arrow.Int32()), data: g, dictionary }),
  );
  const everyOther = { data: uniform(2 * LENGTH), shape: [LENGTH], stride: [2] };
  const [nested, bigints] = [
    Array.from({ length: 1000 }, (_, i) => [...a.subarray(2000 * i, 2000 * (i + 1))]),
    [...big],
  ];
  const [tiny, half, few] = [labels(LENGTH, LENGTH / 2), g.subarray(LENGTH / 2), g.subarray(0, 1000)];
  const [sorted, image] = [g.toSorted(), { data: a, shape: [1000, 2000] }];
  const inChunks = (length) => () => {
    const accumulator = createAccumulator();
    for (let at = 0; at < LENGTH; at += length)
      accumulator.add(g.subarray(at, at + length), a.subarray(at, at + length));
    return accumulator.result();
  };
  return againstSum(g, a, [
    ["every other element of an array", () => aggregate(g, everyOther)],
    ["rows of two columns", () => aggregate(half, { data: a, shape: [LENGTH / 2, 2] }, { axis: 0 })],
    ["nested plain arrays", () => aggregate(few, nested, { axis: 0 })],
    ["a plain array of bigints", () => aggregate(g, bigints)],
    ["int64 `var`", () => aggregate(g, big, "var")],
    ["int64 `cummax`", () => aggregate(g, big, "cummax")],
    ["int64 `median`", () => aggregate(g, big, "median")],
    ["int64 `sort`", () => aggregate(g, big, "sort")],
    ["Arrow timestamps, `max`", () => aggregate(g, times, "max")],
    ["Arrow booleans", () => aggregate(g, bools)],
    ["Arrow float16", () => aggregate(g, halves)],
    ["an Arrow dictionary of numbers", () => aggregate(g, coded)],
    ["`median` of groups of two", () => aggregate(tiny, a, "median")],
    [
      "a custom reduction with a state",
      () => aggregate(g, a, { name: "sum", init: () => 0, add: (s, x) => s + x, finalize: (s) => s }),
    ],
    ["`rolling` mean of 31, by unsorted codes", () => rolling(g, a, { func: "mean", window: 31 })],
    ["`rolling` var of 31", () => rolling(sorted, a, { func: "var", window: 31 })],
    ["`rolling` median of 31", () => rolling(sorted, a, { func: "median", window: 31 })],
    [
      '`rolling` mean of 31, `engine: "js"`',
      () => rolling(sorted, a, { func: "mean", window: 31, engine: "js" }),
    ],
    ["a 5 × 5 `moving` std", () => moving(image, [5, 5], "std")],
    ["a 5 × 5 `moving` median", () => moving(image, [5, 5], "median")],
    ["a callback", () => aggregate(g, a, (values) => values[0])],
    ["an accumulator, in chunks of 10,000", inChunks(10_000)],
    ["an accumulator, in chunks of 100", inChunks(100), 30],
  ]);
}
