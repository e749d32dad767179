// Work that once grew faster than its input. Steps are counted, so that no test depends on a clock.
import * as arrow from "apache-arrow";
import { afterEach, expect, test, vi } from "vitest";
import { Sorter } from "../src/engines/sorter.ts";
import { aggregate, createAccumulator, createKeyedAccumulator, factorize, resample } from "../src/index.ts";
import { nested } from "./support/compare.js";
import { seeded } from "./support/random.js";

afterEach(() => vi.restoreAllMocks());

// A stream in which every batch adds ten entries to the dictionary. Each look at a delta is counted.
function withDeltas(batches, type, entry) {
  const coded = new arrow.Dictionary(type, new arrow.Int32());
  const [deltas, looks] = [[], { count: 0 }];
  const data = Array.from({ length: batches }, (_, batch) => {
    const indices = Int32Array.from({ length: 10 }, (_, i) => 10 * batch + i);
    const [delta] = arrow.vectorFromArray(Array.from(indices, entry), type).data;
    const { values } = delta;
    deltas.push(Object.defineProperty(delta, "values", { get: () => ++looks.count && values }));
    return arrow.makeData({
      type: coded,
      data: indices.reverse(),
      dictionary: new arrow.Vector([...deltas]),
    });
  });
  return { column: new arrow.Vector(data), looks };
}

test.each([true, "dictionary"])("dictionary deltas are each read a few times, with sort: %s", (sort) => {
  const { column, looks } = withDeltas(200, new arrow.Utf8(), (index) => `key ${9999 - index}`);
  const { codes, labels } = factorize(column, { sort });
  expect(looks.count).toBeLessThan(10 * 200);
  expect(Array.from(codes, (code) => labels[code])).toEqual([...column]);
  expect(labels[0]).toBe(sort === true ? "key 8000" : "key 9999");
});

test("so they are as values", () => {
  const { column, looks } = withDeltas(200, new arrow.Float64(), Number);
  expect([...aggregate(new Uint8Array(2000), column)]).toEqual([1999 * 1000]);
  expect(looks.count).toBeLessThan(10 * 200);
});

test.each([1, 8, 9, 1001])("%i quantiles take a few selections, or one sort", (length) => {
  const values = Array.from({ length: 1001 }, (_, i) => (i * 10) % 1001);
  const random = seeded(length);
  const q = Array.from({ length }, () => Math.floor(random() * 1001) / 1000);
  const select = vi.spyOn(Sorter.prototype, "select");
  const options = { func: "quantile", q, method: "nearest" };
  expect(nested(aggregate(new Uint8Array(1001), values, options)).flat()).toEqual(
    q.map((x) => Math.round(1000 * x)),
  );
  expect(select.mock.calls.length).toBeLessThanOrEqual(8);
  const sketched = { func: "quantile", q, accuracy: 0.001 };
  expect(createAccumulator(sketched).add(new Uint8Array(1001), values).result()).toEqual(
    aggregate(new Uint8Array(1001), values, sketched),
  );
});

test("a zone is asked only about the ends of a long period", () => {
  const format = vi.spyOn(Intl.DateTimeFormat.prototype, "format", "get");
  const { labels } = resample([0, 1e14], "hour", { every: 8e7, timeZone: "Europe/Berlin" });
  expect(labels).toEqual([new Date(-3_600_000)]);
  expect(format.mock.calls.length).toBeLessThan(200);
});

test.each([145, 1000, 4392])("periods of %i hours begin where the clock shows their multiples", (every) => {
  const hours = Array.from({ length: 30_000 }, (_, i) => (400_000 + i) * 3_600_000);
  const wallOf = new Intl.DateTimeFormat("sv", {
    timeZone: "Europe/Berlin",
    dateStyle: "short",
    timeStyle: "short",
  });
  const periods = hours.map((time) =>
    Math.floor(Date.parse(`${wallOf.format(time)}Z`) / (every * 3_600_000)),
  );
  const { codes } = resample(hours, "hour", { every, timeZone: "Europe/Berlin" });
  expect([...codes]).toEqual(periods.map((period) => period - periods[0]));
});

test("strings that a Map would hash by their length alone are not all compared", () => {
  const prefix = "x".repeat(16_384);
  const words = Array.from({ length: 300 }, (_, i) => prefix + String(i % 200).padStart(3, "0"));
  const set = vi.spyOn(Map.prototype, "set");
  const results = [
    aggregate(new Uint8Array(300), words, "nunique")[0],
    factorize(words, { labels: words.slice(0, 200) }).codes[299],
    createKeyedAccumulator().add(words, 1).add(words, 1).result().labels.length,
    factorize([1, ...words]).labels.length,
  ];
  const longest = set.mock.calls.reduce((most, [key]) => Math.max(most, key?.length ?? 0), 0);
  set.mockRestore();
  expect(results).toEqual([200, 99, 200, 201]);
  expect(longest).toBeLessThan(16_384);
});
