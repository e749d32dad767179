import * as flechette from "@uwdata/flechette";
import * as arrow from "apache-arrow";
import { afterAll, describe, expect, test } from "vitest";
import { columnsOf, createSummary, factorize, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";
import { dataset, readJson } from "../support/fixtures.js";
import { TABLES } from "../support/tables.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

// The positions at which a column meets a condition, by the query's filter and by a result's, on both engines.
function meeting(v, condition, parse) {
  const table = { v, i: Int32Array.from({ length: v.length ?? v.codes.length }, (_, i) => i) };
  const where = { v: condition };
  const [first, ...others] = ["js", "wasm"].flatMap((engine) => [
    summarize(table, { by: "i", where, parse, engine }).map(({ i }) => i),
    summarize(table, { by: "i", results: { n: { func: "len", where } }, parse, engine }).flatMap(
      ({ i, n }) => (n ? i : []),
    ),
  ]);
  for (const other of others) expect(other).toEqual(first);
  return first;
}

describe("on real data, conditions keep the rows that DuckDB keeps", () => {
  const expected = readJson("../fixtures/conditions.json");
  const flights = JSON.parse(dataset("flights-20k.json")).map(({ date, ...others }) => ({
    ...others,
    at: new Date(`${date.replaceAll("/", "-").replace(" ", "T")}Z`),
  }));
  const sets = {
    flights: [{ ...columnsOf(flights) }, "origin", "distance"],
    penguins: [{ ...columnsOf(JSON.parse(dataset("penguins.json"))) }, "Species", "Body Mass (g)"],
  };
  const revive = (_, item) => (item?.date ? new Date(item.date) : item);

  test.each(Object.entries(TABLES))("as %s", (_, contain) => {
    for (const [name, [columns, by, summed]] of Object.entries(sets)) {
      const table = contain(columns);
      expect(expected[name].length).toBeGreaterThan(7);
      for (const { where: stored, sql, rows } of expected[name]) {
        const where = JSON.parse(JSON.stringify(stored), revive);
        const filtered = summarize(table, { by, where, results: { n: "len", sum: [summed, "nansum"] } });
        expect(filtered.map(Object.values), sql).toEqual(rows);
        const results = { n: { func: "len", where }, sum: [summed, { func: "nansum", where }] };
        expect(
          summarize(table, { by, results }).filter(({ n }) => n),
          sql,
        ).toEqual(filtered);
      }
    }
  });
});

describe("values compare as keys do", () => {
  test.each([
    [3, [3]],
    [0, [0, 1]],
    [null, [2]],
    [{ not: null }, [0, 1, 3, 4, 5]],
    [{ not: 3 }, [0, 1, 2, 4, 5]],
    [{ gt: -Infinity }, [0, 1, 3, 4]],
    [{ gte: -Infinity, lte: Infinity }, [0, 1, 3, 4, 5]],
    [{ gt: Infinity }, []],
    [{ lt: -Infinity }, []],
    [{ gt: 0 }, [3, 4]],
    [{ gte: 4, lte: 2 }, []],
    [{ in: [] }, []],
    [{ in: new Set([null, 3n]) }, [2, 3]],
    [{ in: Int8Array.of(3, 0), not: 0 }, [3]],
    [{ not: { not: { lt: 3 } } }, [0, 1, 5]],
    [undefined, [0, 1, 2, 3, 4, 5]],
    [{ lt: undefined, in: undefined, not: undefined }, [0, 1, 2, 3, 4, 5]],
  ])("%o", (condition, positions) => {
    const list = [0, -0, null, 3, Infinity, -Infinity];
    for (const column of [
      list,
      Float64Array.from(list, (x) => x ?? NaN),
      arrow.vectorFromArray(list, new arrow.Float64()),
    ])
      expect(meeting(column, condition)).toEqual(positions);
  });

  test("a number is rounded to a float32 column's type", () => {
    const column = Float32Array.of(0.1, 0.2, 0.3);
    for (const v of [column, arrow.makeVector(column)]) {
      expect(meeting(v, 0.1)).toEqual([0]);
      expect(meeting(v, { lte: 0.2 })).toEqual([0, 1]);
      expect(meeting(v, { gt: 0.2 })).toEqual([2]);
      expect(meeting(v, { in: [0.1, 0.3] })).toEqual([0, 2]);
    }
  });

  test("or to float16", () => {
    const data = Uint16Array.of(0x2e66, 0x3c00);
    const inArrow = arrow.makeVector(arrow.makeData({ type: new arrow.Float16(), data }));
    for (const v of [inArrow, { data, shape: [2], length: 2, dtype: "float16" }]) {
      expect(meeting(v, 0.1)).toEqual([0]);
      expect(meeting(v, { gte: 0.1 })).toEqual([0, 1]);
    }
  });

  test("bigints of any width compare exactly", () => {
    const id = 2n ** 127n + 2n ** 70n;
    expect(meeting([id + 1n, id, null], id)).toEqual([1]);
    expect(meeting([id + 1n, id, null], { gt: id })).toEqual([0]);
  });

  test("64-bit integers compare exactly", () => {
    const big = 2n ** 60n;
    const list = [big - 1n, big, big + 1n];
    for (const v of [
      list,
      BigInt64Array.from(list),
      BigUint64Array.from(list),
      arrow.vectorFromArray(list, new arrow.Int64()),
    ]) {
      expect(meeting(v, big + 1n)).toEqual([2]);
      expect(meeting(v, 2 ** 60)).toEqual([1]);
      expect(meeting(v, { gt: big })).toEqual([2]);
      expect(meeting(v, { lt: 2 ** 60 })).toEqual([0]);
      expect(meeting(v, { not: { in: [big - 1n, big + 1n] } })).toEqual([1]);
    }
    expect(meeting(Float64Array.of(2 ** 60), { lt: big + 1n })).toEqual([0]);
    expect(meeting(Float64Array.of(2 ** 60), big + 1n)).toEqual([]);
  });

  test("Arrow times compare to the nanosecond, with Dates or milliseconds", () => {
    const date = new Date("2024-03-01T00:00Z");
    const ticks = BigInt64Array.from([-1n, 0n, 1n], (step) => BigInt(+date) * 1_000_000n + step);
    const v = arrow.makeVector(arrow.makeData({ type: new arrow.TimestampNanosecond(), data: ticks }));
    expect(meeting(v, date)).toEqual([1]);
    expect(meeting(v, { gt: date })).toEqual([2]);
    expect(meeting(v, { lt: +date })).toEqual([0]);
    expect(() => meeting(v, ticks[0])).toThrow(
      "where.v has a bigint, but Arrow times are compared as milliseconds",
    );
  });

  test("a decimal equals the number that is written as it is", () => {
    const v = flechette.columnFromArray([10n, 1999n, null, 2000n], flechette.decimal(10, 2));
    expect(meeting(v, 19.99)).toEqual([1]);
    expect(meeting(v, { gt: 0.1, lte: 20 })).toEqual([1, 3]);
  });

  test("a factor compares by its labels, and text by code unit", () => {
    const list = ["b", null, "a", "Z", "b"];
    for (const v of [
      list,
      factorize(list, { sort: false }),
      arrow.vectorFromArray(list),
      arrow.vectorFromArray(list, new arrow.Utf8()),
    ]) {
      expect(meeting(v, "b")).toEqual([0, 4]);
      expect(meeting(v, { not: "b" })).toEqual([1, 2, 3]);
      expect(meeting(v, { lte: "a" })).toEqual([2, 3]);
      expect(meeting(v, { in: ["a", null, "none"] })).toEqual([1, 2]);
    }
    expect(meeting(factorize([30, 10, 20]), { gt: 10 })).toEqual([0, 2]);
  });

  test("a boolean is 0 or 1", () => {
    for (const v of [[true, false, true], Uint8Array.of(1, 0, 1), arrow.vectorFromArray([true, false, true])])
      for (const condition of [false, 0, { not: true }]) expect(meeting(v, condition)).toEqual([1]);
  });

  test.each([2 ** 16 - 3, 2 ** 16 - 2, 2 ** 16, 2 ** 32 - 2])("a list whose ends are %d apart", (span) => {
    const low = -(2 ** 31) + 1;
    const v = Float64Array.of(low - 1, low, low + 1, low + span - 1, low + span, low + span + 1, 0.5);
    expect(meeting(v, { in: [low, low + span, 0.5] })).toEqual([1, 4, 6]);
  });

  test("a column is seen after parse", () => {
    expect(meeting(["9", "10", ""], { gt: 9 }, { v: "number" })).toEqual([1]);
    expect(meeting(["2024-01-01", "2024-02-01"], { lt: new Date("2024-01-15") }, { v: "time" })).toEqual([0]);
  });
});

describe("a bad condition is refused by its field, with the remedy", () => {
  const columns = { k: [1, 2], x: [5, 6], name: ["a", "b"], at: [new Date(0), new Date(1)] };
  const deep = Array.from({ length: 40 }).reduce((not) => ({ not }), 1);
  test.each([
    [{ x: "5" }, /where\.x compares with "5".*parse/],
    [{ at: { gte: "1970-01-01" } }, /where\.at compares with "1970-01-01".*Date.*parse/],
    [{ name: { lt: 3 } }, /where\.name compares with 3.*parse/],
    [{ k: 2, name: 3 }, /where\.name compares with 3, but column "name" at position 1.*parse/],
    [{ x: { [Symbol.for("gt")]: 5 } }, /where\.x has the symbol gt.*write its name/],
    [{ [Symbol.for("or")]: [{ x: 5 }] }, /where has the symbol or/],
    [new Map([["x", 5]]), /where must be one plain record of conditions/],
    [{ x: { in: [1, "2"] } }, /where\.x has both the text "2" and 1.*parse/],
    [{ x: { gt: NaN } }, /where\.x\.gt is NaN.*null.*undefined/],
    [{ at: new Date(NaN) }, /where\.at is an invalid Date/],
    [{ x: { gt: null } }, /where\.x\.gt must be.*undefined for no bound/],
    [{ x: [5, 6] }, /where\.x is a list; write { in: list }/],
    [{ or: [{ x: 5 }] }, /where\.or is a list of conditions.*accessor/],
    [null, /where must be one plain record of conditions/],
    [{ x: { in: 5 } }, /where\.x\.in must be a list or a Set/],
    [{ x: { $gte: 5 } }, /where\.x has no operator "\$gte".*gte/],
    [{ x: { between: [1, 2] } }, /write { gte: low, lte: high }/],
    [{ x: (x) => x > 1 }, /where\.x must be.*accessor/],
    [{ x: deep }, /nested more than 32 deep/],
    [{ nmae: "a" }, /where has "nmae".*did you mean "name"/],
  ])("%o", async (where, message) => {
    for (const table of [TABLES.rows(columns), TABLES["typed columns"](columns), TABLES.flechette(columns)]) {
      const unread = () => expect.unreachable();
      expect(() => summarize(table, { by: { k: unread }, where })).toThrow(message);
      expect(() => summarize(table, { results: { n: { func: "len", where } } })).toThrow(/^results\.n/);
      expect(() => createSummary({ by: "k", where }).add(table).result()).toThrow(message);
      await expect(pool.summarize(table, { by: "k", where })).rejects.toThrow(message);
    }
  });

  test("text far down a column of numbers is refused, and the summary is as it was", () => {
    const summary = createSummary({ where: { x: { gt: 0 } }, results: { n: "len" } }).add({ x: [1] });
    expect(() => summary.add({ x: [...Array(9000).fill(1), "7"] })).toThrow(/position 9000 is "7".*parse/);
    expect(summary.result()).toEqual([{ n: 1 }]);
  });
});

describe("conditions are part of a stored query", () => {
  const table = { x: [1, 2, 3], name: ["a", "b", "a"] };
  const summaryOf = (where) => createSummary({ where, results: { n: "len" } }).add(table);

  test("equal conditions merge, however they are written", () => {
    const other = summaryOf({ name: { in: new Set(["a"]) }, x: { lt: 9n, in: [3, 1, 1], gt: undefined } });
    for (const sent of [other, other.toBytes()])
      expect(
        summaryOf({ x: { in: [1, 3], lt: 9 }, name: "a" })
          .merge(sent)
          .result(),
      ).toEqual([{ n: 4 }]);
  });

  test.each([{ x: { gt: 2 } }, { x: { gte: 1 } }, { name: "a" }, undefined])(
    "%o does not merge with another",
    (where) => {
      const other = summaryOf(where);
      for (const sent of [other, other.toBytes()])
        expect(() => summaryOf({ x: { gt: 1 } }).merge(sent)).toThrow(/where/);
    },
  );

  test("a later change to a condition's list or Date does not reach the summary", () => {
    const [list, date] = [[1], new Date(2)];
    const summary = createSummary({ where: { x: { in: list, lt: date } }, results: { n: "len" } });
    list[0] = 2;
    date.setTime(0);
    expect(summary.add(table).result()).toEqual([{ n: 1 }]);
  });
});
