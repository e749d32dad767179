// Work that once grew faster than its input. Steps are counted, so that no test depends on a clock.
import * as arrow from "apache-arrow";
import { afterEach, expect, test, vi } from "vitest";
import { Sorter } from "../../src/engines/sorter.ts";
import { PairCounts } from "../../src/functions/pair-counts.ts";
import {
  aggregate,
  createAccumulator,
  createKeyedAccumulator,
  createSummary,
  factorize,
  resample,
} from "../../src/index.ts";
import { GroupTable } from "../../src/keys/group-table.ts";
import { Cells } from "../../src/run/cells.ts";
import { nested } from "../support/compare.js";
import { seeded } from "../support/random.js";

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

const total = (spy, sizeOf) =>
  spy.mock.calls.reduce((sum, args, i) => sum + sizeOf(args, spy.mock.contexts[i]), 0);

test("a fine sketch touches only the buckets of each chunk", () => {
  const accumulator = createAccumulator({ func: "median", accuracy: 1e-6 });
  const [add, visitAll] = ["add", "visitAll"].map((name) => vi.spyOn(PairCounts.prototype, name));
  for (let at = 0; at < 5000; at += 100)
    accumulator.add(
      new Uint8Array(100),
      Float64Array.from({ length: 100 }, (_, i) => 1 + at + i),
    );
  expect([add.mock.calls.length, visitAll.mock.calls.length]).toEqual([5000, 0]);
  expect(accumulator.result()[0]).toBeCloseTo(2500, 2);
});

test("a large topk makes no new heap for each row that is added", () => {
  const accumulator = createAccumulator({ func: "topk", k: 65_536 }).add([0], [0]);
  const resize = vi.spyOn(Cells.prototype, "resize");
  for (let i = 1; i <= 50; i++) accumulator.add([0], [i]);
  expect(total(resize, (_, cells) => cells.states.length)).toBe(0);
  expect([...accumulator.result().data.subarray(0, 2)]).toEqual([50, 49]);
});

test("small chunks cost nothing for the groups that are held, though several summaries take turns", () => {
  const results = { n: "len", spread: ["k", "var"], last: ["k", "last"], kinds: ["k", "nunique"] };
  const k = Float64Array.from({ length: 20_000 }, (_, i) => i + 0.5);
  const summaries = [0, 1].map(() => createSummary({ by: "k", results }).add({ k }));
  const addFew = () => {
    for (let i = 0; i < 20; i++) for (const summary of summaries) summary.add({ k: k.subarray(i, i + 3) });
  };
  addFew();
  const [numbered, resize] = [vi.spyOn(GroupTable.prototype, "add"), vi.spyOn(Cells.prototype, "resize")];
  addFew();
  expect(total(numbered, ([, rows]) => rows.count)).toBe(120);
  expect(total(resize, ([count], cells) => count * cells.states.length)).toBeLessThan(2000);
  expect(summaries[1].result()[2].n).toBe(7);
});

test("a stream's dictionary deltas are each read a few times for their order", () => {
  const { column, looks } = withDeltas(200, new arrow.Utf8(), (index) => `key ${9999 - index}`);
  const summary = createSummary({ by: "k", sort: "dictionary" });
  for (const chunk of column.data) summary.add({ k: new arrow.Vector([chunk]) });
  expect(looks.count).toBeLessThan(20 * 200);
  expect(summary.result().slice(0, 2)).toEqual([{ k: "key 9999" }, { k: "key 9998" }]);
});
