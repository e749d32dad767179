import { Float16Array as Float16Polyfill } from "@petamoriken/float16";
import * as tf from "@tensorflow/tfjs-core";
import "@tensorflow/tfjs-backend-cpu";
import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import * as aq from "arquero";
import fc from "fast-check";
import {
  aggregate,
  bin,
  createAccumulator,
  createKeyedAccumulator,
  datePart,
  factorize,
  groupBy,
  resample,
  seasons,
} from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { ALL_NAMES, MERGEABLE_NAMES, requiredOptions } from "../support/cases.js";
import { attempt } from "../support/compare.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const stored = (type, data, more) => arrow.makeVector(arrow.makeData({ type, data, ...more }));
const labelled = ({ codes, labels }) => Array.from(codes, (code) => labels[code]);
const NEW_YEAR = 1704067200000000000n;

describe.each([
  ["apache-arrow", (vector) => vector],
  ["flechette", (x) => flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ x }))).getChild("x")],
])("%s", (_, as) => {
  const ticks = (Type, ...list) => as(stored(new Type(), BigInt64Array.from(list)));
  const nanoseconds = (...list) => ticks(arrow.TimestampNanosecond, ...list);
  const decimals = (scale, ...list) => {
    const data = Uint32Array.from(
      list.flatMap((x) => [0n, 32n, 64n, 96n].map((shift) => Number(BigInt.asUintN(32, x >> shift)))),
    );
    return as(stored(new arrow.Decimal(scale, 38, 128), data, { length: list.length }));
  };
  const coded = (dictionary, ...codes) =>
    as(
      stored(new arrow.Dictionary(dictionary.type, new arrow.Int8()), Int8Array.from(codes), { dictionary }),
    );

  test.each(["America/New_York", "Pacific/Auckland"])(
    "a calendar date or a time of day is not moved by %s",
    (timeZone) => {
      const day = Date.UTC(2024, 2, 1);
      for (const dates of [
        as(stored(new arrow.DateDay(), Int32Array.of(day / 864e5))),
        ticks(arrow.DateMillisecond, BigInt(day)),
      ]) {
        expect(labelled(datePart(dates, "month", { timeZone }))).toEqual([3]);
        expect(resample(dates, "month", { timeZone })).toEqual(
          resample(["2024-03-01"], "month", { timeZone }),
        );
        expect(labelled(seasons(dates, undefined, { timeZone }))).toEqual(["MAM"]);
      }
      expect(
        labelled(datePart(as(stored(new arrow.TimeSecond(), Int32Array.of(9 * 3600))), "hour", { timeZone })),
      ).toEqual([9]);
    },
  );

  test("timestamps are instants, as are dates that hold more than whole days", () => {
    for (const Type of [arrow.TimestampMillisecond, arrow.DateMillisecond])
      expect(labelled(datePart(ticks(Type, 0n, 3_600_000n), "hour", { timeZone: "Asia/Tokyo" }))).toEqual([
        9, 10,
      ]);
  });

  test("no time rounds up into the next period", () => {
    const list = [NEW_YEAR - 1n, NEW_YEAR, -1n];
    const plain = stored(new arrow.TimestampNanosecond(), BigInt64Array.from(list));
    for (const times of [as(plain), coded(plain, 0, 1, 2), decimals(6, ...list)]) {
      expect(labelled(datePart(times, "year"))).toEqual([2023, 2024, 1969]);
      expect(labelled(resample(times, "year")).map((date) => date.getUTCFullYear())).toEqual([
        2023, 2024, 1969,
      ]);
    }
    expect(labelled(datePart(ticks(arrow.TimestampMicrosecond, 253402300799999999n), "year"))).toEqual([
      9999,
    ]);
  });

  test("no value rounds into another bin", () => {
    const around = (x) => [x - 1n, x, x + 1n];
    for (const [x, edge] of [
      [nanoseconds(...around(NEW_YEAR)), 1704067200000],
      [decimals(0, ...around(2n ** 70n)), 2 ** 70],
      [decimals(30, ...around(10n ** 29n)), 0.1],
      [ticks(arrow.DurationMicrosecond, ...around(1n)), 0.001],
      [as(arrow.vectorFromArray(around(-(2n ** 60n)))), -(2 ** 60)],
    ]) {
      expect([...bin(x, [-Infinity, edge, Infinity]).codes]).toEqual([0, 1, 1]);
      expect([...bin(x, [-Infinity, edge, Infinity], { closed: "right" }).codes]).toEqual([0, 0, 1]);
      expect([...bin(x, [-Infinity, edge]).codes]).toEqual([0, 0, -1]);
      expect([...bin(x, [edge, Infinity], { closed: "right" }).codes]).toEqual([-1, 0, 0]);
      expect(bin(x, 2).codes).not.toContain(-1);
    }
    expect([...bin(nanoseconds(0n, NEW_YEAR + 1n), 1).codes]).toEqual([0, 0]);
  });

  test("whole keys too large for a number are labelled by bigints", () => {
    const ids = [1234567890123456791n, 1234567890123456789n, 1234567890123456790n];
    expect(factorize(decimals(0, ...ids))).toEqual(factorize(ids));
    expect(
      createKeyedAccumulator()
        .add(decimals(0, ids[0]), 1)
        .add(decimals(0, ...ids), 1)
        .result(),
    ).toEqual({
      labels: ids.toSorted(),
      values: Float64Array.of(1, 1, 2),
    });
    expect(groupBy(as(arrow.vectorFromArray([2n ** 60n, null]))).rows({ n: [1, "len"] })).toEqual([
      { key: 2n ** 60n, n: 1 },
    ]);
    expect(factorize(as(arrow.vectorFromArray([7n, null]))).labels).toEqual([7]);
  });

  test("keys that no label tells apart are refused, also across chunks and bytes", () => {
    const both = /1704067200000 and 1704067200000.000099, which differ.*resample/;
    const [first, second] = [nanoseconds(NEW_YEAR), nanoseconds(NEW_YEAR + 99n)];
    expect(() => factorize(nanoseconds(NEW_YEAR, NEW_YEAR + 99n))).toThrow(both);
    expect(() => groupBy(decimals(2, 10n ** 20n + 1n, 10n ** 20n + 2n))).toThrow(
      /1000000000000000000.01 and 1000000000000000000.02/,
    );
    expect(() => factorize(second, { labels: [1704067200000] })).toThrow(/which differ/);
    const accumulator = createKeyedAccumulator().add(first, 1);
    expect(() => accumulator.add(second, 1)).toThrow(both);
    const other = createKeyedAccumulator().add(second, 1).add(second, 1);
    expect(() => accumulator.merge(createKeyedAccumulator().merge(other).toBytes())).toThrow(both);
    expect([accumulator.result().values[0], other.merge(other).result().values[0]]).toEqual([1, 4]);
    const apart = nanoseconds(NEW_YEAR + 123_456n, NEW_YEAR + 654_321n);
    expect([...factorize(apart, { labels: factorize(apart).labels }).codes]).toEqual([0, 1]);
  });

  test("a dictionary's indices may have 64 bits", () => {
    const dictionary = arrow.vectorFromArray(["p", "q"], new arrow.Utf8());
    const keys = as(
      stored(new arrow.Dictionary(dictionary.type, new arrow.Int64()), BigInt64Array.of(1n, 0n, 1n), {
        dictionary,
      }),
    );
    expect(groupBy(keys).rows({ n: [1, "len"] })).toEqual([
      { key: "p", n: 1 },
      { key: "q", n: 2 },
    ]);
  });
});

test("columns that apache-arrow padded end in nulls", () => {
  const short = {
    f: Float64Array.of(5),
    i: Int32Array.of(5),
    big: BigInt64Array.of(5n),
    d: [new Date(5)],
    s: ["a"],
    b: [true],
  };
  const table = arrow.tableFromArrays({ long: new Int8Array(70), ...short });
  const padded = new arrow.Table({
    long: table.getChild("long"),
    text: arrow.vectorFromArray(["a"], new arrow.Utf8()),
  });
  for (const column of [...Object.keys(short).map((name) => table.getChild(name)), padded.getChild("text")])
    expect([...factorize(column).codes]).toEqual([0, ...Array(69).fill(-1)]);
  for (const name of ["f", "i", "big", "d"])
    expect(aggregate(new Int8Array(70), table.getChild(name), "nanmean")[0]).toBe(5);
});

describe("bigints with nulls", () => {
  const values = [4n, null, 7n];

  test("stay exact, and a result that needs NaN is an error", () => {
    expect(aggregate([0, 0, 0], values, ["nansum", "nanmean"])).toEqual({
      nansum: BigInt64Array.of(11n),
      nanmean: Float64Array.of(5.5),
    });
    expect([...bin(values, [0, 5, 10]).codes]).toEqual([0, -1, 1]);
    expect([...aggregate([0, 0], [2n ** 60n + 1n, null], "ffill")]).toEqual([2n ** 60n + 1n, 2n ** 60n + 1n]);
    expect([...aggregate([0, 0, 0], [null, 2n ** 60n + 1n, 2n ** 60n], "nanmode")]).toEqual([2n ** 60n]);
    for (const func of ["sum", "min", "max", "cummax", "sort", "mode"])
      expect(() => aggregate([0, 0, 0], values, func)).toThrow(/is NaN, which dtype bigint64 cannot hold/);
  });

  const rows = fc.array(fc.tuple(fc.nat(2), fc.option(fc.integer({ min: 1, max: 4 }), { freq: 2 })), {
    minLength: 1,
  });
  const split = (list) => [list.map(([g]) => g), list.map(([, x]) => x), list.map(([, x]) => x && BigInt(x))];
  const rounded = (result) =>
    Array.from(result.data ?? result, (x) => x.toFixed(9).replace("-0.000000000", "0.000000000"));
  const optionsFor = (func, { length }) => ({ func, dtype: "float64", ...requiredOptions(func, length) });

  test("give what numbers with nulls give, in the pool too", async () => {
    const names = fc.constantFrom(...ALL_NAMES.filter((name) => name !== "array"));
    const property = fc.asyncProperty(rows, names, async (list, func) => {
      const [g, numbers, bigints] = split(list);
      const expected = rounded(aggregate(g, numbers, optionsFor(func, g)));
      expect(rounded(aggregate(g, bigints, optionsFor(func, g)))).toEqual(expected);
      expect(rounded(await pool.aggregate(g, bigints, optionsFor(func, g)))).toEqual(expected);
    });
    await fc.assert(property, { numRuns: 600 });
  });

  test("come as chunks, some with no null and some all null, directly or as bytes", () => {
    const property = fc.property(
      rows,
      fc.subarray(MERGEABLE_NAMES, { minLength: 1, maxLength: 4 }),
      fc.boolean(),
      (list, func, asBytes) => {
        const [g, , bigints] = split(list);
        const { other, k } = Object.assign({}, ...func.map((one) => requiredOptions(one, g.length)));
        const options = { func, k, fillValue: 1 };
        const accumulator = createAccumulator(options);
        g.forEach((label, i) => {
          const chunk = [
            [label],
            bigints[i] && i % 2 ? BigInt64Array.of(bigints[i]) : [bigints[i]],
            { other: other?.slice(i, i + 1) },
          ];
          if (asBytes)
            accumulator.merge(
              createAccumulator(options)
                .add(...chunk)
                .toBytes(),
            );
          else accumulator.add(...chunk);
        });
        const shown = ({ value, error }) =>
          error?.message ??
          Object.values(value).map((result) => [
            result.constructor,
            rounded(Array.from(result.data ?? result, Number)),
          ]);
        expect(shown(attempt(() => accumulator.result()))).toEqual(
          shown(attempt(() => aggregate(g, bigints, { ...options, other }))),
        );
      },
    );
    fc.assert(property, { numRuns: 600 });
    expect(() => createAccumulator().add([0], [null]).add([0], [1]).add([0], [1n])).toThrow(/one type/);
  });
});

test("a weight may be missing where a nan-form skips its value", () => {
  const [g, a, weights] = [
    [0, 0, 0],
    [NaN, 1, 2],
    [NaN, 1, 3],
  ];
  expect(aggregate(g, a, { func: ["nanmean", "nanvar", "len"], weights })).toEqual({
    nanmean: Float64Array.of(1.75),
    nanvar: Float64Array.of(0.1875),
    len: Int32Array.of(3),
  });
  expect(() => aggregate(g, a, { func: "mean", weights })).toThrow(/weights at position 0 is NaN/);
  expect(() => aggregate(g, [0, 1, 2], { func: "nanmean", weights })).toThrow(/weights at position 0 is NaN/);
});

test("a Float16Array polyfill, an Arquero column and any array-like are read", () => {
  const halves = Float16Polyfill.of(1.5, 2, 4);
  expect([...aggregate({ length: 3, 0: 0, 1: 1, 2: 0 }, halves)]).toEqual([5.5, 2]);
  expect([...aggregate([0], { data: halves, shape: [1, 3] }, { axis: 0 }).data]).toEqual([1.5, 2, 4]);
  const table = aq.fromArrow(arrow.tableToIPC(arrow.tableFromArrays({ city: ["b", null, "a"] })));
  expect(groupBy({ city: table.column("city") }).rows({ total: [halves] })).toEqual([
    { city: "a", total: 4 },
    { city: "b", total: 1.5 },
  ]);
});

test("a tensor is refused with the call that converts it", () => {
  for (const tensor of [tf.tensor1d([1, 2]), tf.tensor2d([[1], [2]])]) {
    expect(() => aggregate([0, 0], tensor)).toThrow("pass { data: tensor.dataSync(), shape: tensor.shape }");
    expect(aggregate([0, 0], { data: tensor.dataSync(), shape: tensor.shape }, { axis: 0 }).data[0]).toBe(3);
  }
});

test("a Series whose indices come through a Proxy, as in nodejs-polars, is read", () => {
  const seriesOf = (list) =>
    new Proxy(
      { length: list.length },
      { get: (own, name) => (typeof name === "string" && /^\d+$/.test(name) ? list[name] : own[name]) },
    );
  expect(
    groupBy({ key: seriesOf(["b", "a", null]) }).rows({ total: [seriesOf([1, 2, null]), "nansum"] }),
  ).toEqual([
    { key: "a", total: 2 },
    { key: "b", total: 1 },
  ]);
  const ids = [2n ** 60n + 1n, 2n ** 60n + 2n];
  const rounding = Object.assign(seriesOf(ids.map(Number)), { toArray: () => ids });
  expect(groupBy(rounding).labels).toEqual(ids);
  Object.assign(rounding, { dtype: "DataType(Int64)", toArray: () => ids.map(Number) });
  expect(() => groupBy(rounding)).toThrow(/keys is a Series that gives its Int64 past 2\^53 rounded/);
  expect(() => aggregate([0], { length: 1 })).toThrow(/values must be an array/);
});

test("a dictionary of strings with 64-bit indices serves as values", () => {
  const dictionary = arrow.vectorFromArray(["é", "a"], new arrow.Utf8());
  const type = new arrow.Dictionary(dictionary.type, new arrow.Int64());
  const values = stored(type, BigInt64Array.of(1n, 0n, 9n), {
    dictionary,
    nullBitmap: Uint8Array.of(3),
    nullCount: 1,
  });
  expect(aggregate([0, 0, 1], values, ["max", "first", "array"])).toEqual({
    max: ["é", undefined],
    first: ["a", undefined],
    array: [["a", "é"], [undefined]],
  });
  expect(factorize(["a"], { labels: values }).labels).toEqual(["a", "é", null]);
});
