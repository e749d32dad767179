import * as arrow from "apache-arrow";
import { describe, expect, test, vi } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { bin, datePart, factorize, groupBy, resample, seasons, summarize } from "../../src/index.ts";
import { expectEqualLists } from "../support/compare.js";
import { makeIds } from "../support/keys.js";
import { naiveSummary, rowsOf } from "../support/tables.js";

describe("keys", () => {
  const LATE = {
    "a far integer": 2 ** 31 - 1,
    "a fraction": 0.5,
    "a string": "x",
    "a bigint": 2n ** 70n,
    "a date": new Date(3),
  };

  test.each(Object.entries(LATE))("that end in %s are read once", (_, last) => {
    const keys = Array.from({ length: 3 * BLOCK }, (_, i) => i % 100).with(-1, last);
    const key = vi.fn((_, i) => keys[i]);
    const rows = summarize({ keys }, { by: { key, half: (_, i) => i % 2 }, results: { n: "len" } });
    expect(key).toHaveBeenCalledTimes(keys.length);
    expect(rows).toHaveLength(101);
    expect(rows.find((row) => row.n === 1)).toEqual({ key: last, half: 1, n: 1 });
    const at = vi.fn((i) => keys[i]);
    expect(factorize({ length: keys.length, at }).labels).toContainEqual(last);
    expect(at.mock.calls.length).toBeLessThanOrEqual(keys.length + 1);
  });

  test.each([true, false])("that outgrow their packing late keep their groups, with sort: %s", (sort) => {
    const length = 4 * BLOCK;
    const columns = Object.fromEntries(
      Array.from({ length: 12 }, (_, seed) => [
        `k${seed}`,
        makeIds({ length, seed, distinct: 4000 }).map((id, i) => (i < (seed * length) / 14 ? id % 2 : id)),
      ]),
    );
    for (const list of Object.values(columns)) list.copyWithin(length - 500, 0, 500);
    const query = {
      by: Object.fromEntries(Object.keys(columns).map((name) => [name, name])),
      results: { n: "len" },
      sort,
    };
    const [actual, expected] = [summarize(columns, query), naiveSummary(rowsOf(columns), query)];
    expectEqualLists(actual.flatMap(Object.values), expected.flatMap(Object.values));
  });

  test("that are nearly all distinct are sorted, and those that repeat are joined", () => {
    const length = 200_000;
    const [a, b] = [7919, 104_729].map((step) =>
      Int32Array.from({ length }, (_, i) => Math.imul(i % 199_000, step) % 1_000_003),
    );
    const table = { a, b, sparse: a.map((id) => id * 2000), x: Float64Array.from(a.keys()) };
    for (const by of [{ a: "a", b: "b" }, { sparse: "sparse" }]) {
      const query = {
        by,
        results: { n: "len", total: ["x", { func: "sum" }] },
        where: (_, i) => i % 1000 > 0,
      };
      const [actual, expected] = [summarize(table, query), naiveSummary(rowsOf(table), query)];
      expectEqualLists(actual.flatMap(Object.values), expected.flatMap(Object.values));
    }
  });

  test("may be groupers, which take their own options, and give what their factors give", () => {
    const times = Array.from({ length: 2 * BLOCK }, (_, i) => (i % 97 ? 1.7e12 + 3e6 * i : null));
    const timeZone = "Asia/Tokyo";
    for (const [grouper, factor] of [
      [{ datePart: "hour", timeZone }, datePart(times, "hour", { timeZone })],
      [{ resample: "day", every: 10, timeZone }, resample(times, "day", { every: 10, timeZone })],
      [{ seasons: ["JJAS", "D"], perYear: true }, seasons(times, ["JJAS", "D"], { perYear: true })],
      [
        { bin: [1.72e12, 1.71e12, 1.7e12], closed: "right" },
        bin(times, [1.72e12, 1.71e12, 1.7e12], { closed: "right" }),
      ],
    ]) {
      const expected = groupBy({ key: factor }, { observed: true }).rows({ n: [1, "len"] });
      const query = { by: { key: { ...grouper, of: "times" } }, results: { n: "len" } };
      expect(summarize(rowsOf({ times }), query)).toEqual(expected);
      expect(summarize({ key: factor }, { ...query, by: "key", dropMissing: false })).toEqual(expected);
      const outside = { key: null, n: factor.codes.filter((code) => code < 0).length };
      expect(summarize({ times }, { ...query, dropMissing: false })).toEqual([...expected, outside]);
    }
  });

  test("may keep the order of an Arrow dictionary", () => {
    const table = { size: arrow.vectorFromArray(["S", "M", "L", "M"]), n: Int8Array.of(2, 1, 1, 1) };
    expect(summarize(table, { by: "size", sort: "dictionary" }).map(({ size }) => size)).toEqual([
      "S",
      "M",
      "L",
    ]);
  });
});
