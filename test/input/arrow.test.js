import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import { describe, expect, test } from "vitest";
import { aggregate } from "../../src/index.ts";
import { dataset } from "../support/fixtures.js";

const viaIpc = (vector, options) =>
  flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ x: vector })), options).getChild("x");
const each = (column) => [
  ...aggregate(
    Array.from({ length: column.length }, (_, i) => i),
    column,
    "first",
  ),
];
const types = { ...arrow };
const from = arrow.vectorFromArray;

describe.each([
  ["apache-arrow", (vector) => vector],
  ["flechette", viaIpc],
])("%s", (_, as) => {
  test("nulls are NaN, not zero", () => {
    const column = as(from([6, null, 10], new arrow.Int32()));
    expect(aggregate([0, 0, 0], column, ["nanmean", "nanmin", "sum"])).toEqual({
      nanmean: Float64Array.of(8),
      nanmin: Float64Array.of(6),
      sum: Float64Array.of(NaN),
    });
  });

  test.each(["Int8", "Uint16", "Uint32", "Float16", "Float32", "Float64", "Bool", "Int64", "Uint64"])(
    "%s, chunked and sliced",
    (name) => {
      const numbers = Array.from({ length: 40 }, (_, i) =>
        i % 7 === 3 ? null : name === "Bool" ? Number(i % 3 === 0) : i,
      );
      const cast = name === "Bool" ? Boolean : name.endsWith("nt64") ? BigInt : Number;
      const vector = from(
        numbers.map((x) => (x === null ? x : cast(x))),
        new types[name](),
      );
      const column = as(vector.slice(11, 30).concat(vector.slice(5, 5), vector.slice(2, 12)));
      expect(each(column)).toEqual([...numbers.slice(11, 30), ...numbers.slice(2, 12)].map((x) => x ?? NaN));
      expect(aggregate(new Uint8Array(29), column)).toBeInstanceOf(
        name === "Float32" ? Float32Array : Float64Array,
      );
    },
  );

  test("times are epoch milliseconds in every unit", () => {
    const raw = (type, data) => as(arrow.makeVector(arrow.makeData({ type, data })));
    const time = Date.UTC(2024, 1, 29);
    for (const [Type, perSecond] of [
      ["TimestampSecond", 1n],
      ["TimestampMillisecond", 1000n],
      ["DateMillisecond", 1000n],
      ["TimestampMicrosecond", 10n ** 6n],
      ["TimestampNanosecond", 10n ** 9n],
      ["DurationNanosecond", 10n ** 9n],
    ]) {
      const seconds = Array.from({ length: 99 }, (_, i) => (i % 2 ? 1 : -1) * (time / 1000 + i));
      expect(
        each(
          raw(
            new types[Type](),
            BigInt64Array.from(seconds, (s) => BigInt(s) * perSecond),
          ),
        ),
      ).toEqual(seconds.map((s) => s * 1000));
    }
    expect(each(raw(new arrow.DateDay(), Int32Array.of(time / 864e5, -1)))).toEqual([time, -864e5]);
    expect(each(raw(new arrow.TimeSecond(), Int32Array.of(90)))).toEqual([90_000]);
    expect(each(raw(new arrow.TimeMicrosecond(), BigInt64Array.of(1500n)))).toEqual([1.5]);
  });

  test("decimals are scaled", () => {
    const data = Uint32Array.of(12345, 0, 0, 0, -5, -1, -1, -1, 0, 0, 1, 0);
    const column = as(
      arrow.makeVector(arrow.makeData({ type: new arrow.Decimal(2, 30, 128), length: 3, data })),
    );
    expect(each(column)).toEqual([123.45, -0.05, Number(`${2n ** 64n}e-2`)]);
  });

  test("a dictionary of numbers is decoded", () => {
    const column = as(from([2.5, null, 7, 2.5], new arrow.Dictionary(new arrow.Float64(), new arrow.Int8())));
    expect(each(column)).toEqual([2.5, NaN, 7, 2.5]);
  });

  test("columns serve as labels and as weights", () => {
    const labels = as(from([0, 1], new arrow.Int16()).concat(from([1], new arrow.Int16())));
    expect([...aggregate(labels, [1, 2, 3], { weights: as(from([2n, 3n, 4n])) })]).toEqual([2, 18]);
    expect(aggregate([labels, labels], 1).shape).toEqual([2, 2]);
    expect(() => aggregate(as(from([0, null], new arrow.Int32())), 1)).toThrow(
      /position 1 is null, a missing label/,
    );
  });

  test("64-bit integers past 2^53 are refused", () => {
    expect(each(as(from([2n ** 53n, -(2n ** 53n)])))).toEqual([2 ** 53, -(2 ** 53)]);
    expect(() => each(as(from([1n, 2n ** 53n + 1n])))).toThrow(
      /position 1 is 9007199254740993.*plain array of its bigints/,
    );
  });

  test("a type that is no number is refused by name", () => {
    expect(() => aggregate([0], as(from(["a"], new arrow.Utf8())))).toThrow(/values has Arrow type Utf8/);
    expect(() => aggregate(as(from(["a"])), [1])).toThrow(/groupIdx has Arrow type Utf8.*groupBy/);
    expect(() => aggregate([0], as(from([[1, 2]])))).toThrow(/Arrow type List/);
    expect(() => aggregate([0], as(from([{ x: 1 }])))).toThrow(/Arrow type Struct/);
  });
});

test("each chunk is decoded with its own dictionary", () => {
  const type = new arrow.Dictionary(new arrow.Float64(), new arrow.Int8());
  expect(each(from([1, 2], type).concat(from([2, 2, 1], type)))).toEqual([1, 2, 2, 2, 1]);
});

test("flechette's decoding options do not change what is read", () => {
  const options = { useDate: true, useBigInt: true };
  expect(each(viaIpc(from([new Date(5), null], new arrow.TimestampMillisecond()), options))).toEqual([
    5,
    NaN,
  ]);
  expect(each(viaIpc(from([3n, null]), options))).toEqual([3, NaN]);
  expect(each(flechette.columnFromArray([null, null]))).toEqual([NaN, NaN]);
});

test("200,000 flights give the same results through both libraries as through plain arrays", () => {
  const bytes = dataset("flights-200k.arrow");
  const func = ["mean", "std", "median", "argmax", "nunique", "cumsum"];
  const tables = [arrow.tableFromIPC(bytes), flechette.tableFromIPC(bytes)];
  const run = (get) => aggregate(get("distance"), get("delay"), { func, weights: get("time") });
  const expected = run((name) => [...tables[0].getChild(name)]);
  expect(expected.cumsum).toHaveLength(200_000);
  for (const table of tables) {
    const result = run((name) => table.getChild(name));
    for (const name of func) expect(result[name].every((x, i) => Object.is(x, expected[name][i]))).toBe(true);
  }
});
