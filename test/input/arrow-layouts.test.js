import * as arrow from "apache-arrow";
import { expect, test } from "vitest";
import { aggregate, datePart, factorize } from "../../src/index.ts";

const stored = (type, data, more) => arrow.makeVector(arrow.makeData({ type, data, ...more }));
const labelled = ({ codes, labels }) => Array.from(codes, (code) => labels[code]);

test("Arrow's rarer layouts are read", () => {
  const coded = (dictionary, ...indices) =>
    stored(new arrow.Dictionary(dictionary.type, new arrow.Int8()), Int8Array.from(indices), { dictionary });
  const long = arrow.vectorFromArray([5, 6, null, 8], new arrow.Float64());
  expect([...aggregate([0, 1], coded(long, 3, 2))]).toEqual([8, NaN]);
  expect(labelled(factorize(coded(arrow.vectorFromArray([true, false]), 1, 0)))).toEqual([false, true]);
  expect(factorize(stored(new arrow.Uint64(), BigUint64Array.of(2n ** 64n - 1n, 1n))).labels).toEqual([
    1n,
    2n ** 64n - 1n,
  ]);
  expect([...aggregate([0], stored(new arrow.TimeMillisecond(), Int32Array.of(1500)))]).toEqual([1500]);
  const ticks = BigInt64Array.of(2n ** 60n + 1n, 7n, 2n ** 60n);
  const withNull = stored(new arrow.TimestampNanosecond(), ticks, {
    nullBitmap: Uint8Array.of(5),
    nullCount: 1,
  });
  expect([...aggregate([0, 0, 0], withNull, "rank")]).toEqual([2, NaN, 1]);
  const text = arrow.vectorFromArray(["2024-03-01", null, "2024-03-01", "2024-05-01"], new arrow.Utf8());
  expect([...datePart(text, "month").codes]).toEqual([2, -1, 2, 4]);
});
