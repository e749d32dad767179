import { afterAll, describe, expect, test } from "vitest";
import { createSummary, factorize, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

describe("fillValue: null", () => {
  const table = {
    k: ["a", "b"],
    x: [1.5, null],
    big: [2n, null],
    at: [new Date(3), null],
    name: ["p", null],
  };
  const of = (column, func, more) => [column, { func, fillValue: null, ...more }];
  const results = {
    sum: of("x", "nansum"),
    big: of("big", "nansum"),
    at: of("at", "nanmax"),
    name: of("name", "nanmin"),
    kinds: of("name", "nannunique"),
    place: of("x", "nanargmax"),
    any: of("x", "nanany"),
    top: of("x", "nantopk", { k: 2 }),
    n: { func: "len", where: { k: "a" }, fillValue: null },
    spoilt: of("x", "sum"),
  };
  const expected = [
    {
      k: "a",
      sum: 1.5,
      big: 2n,
      at: new Date(3),
      name: "p",
      kinds: 1,
      place: 0,
      any: 1,
      top: [1.5, null],
      n: 1,
      spoilt: 1.5,
    },
    {
      k: "b",
      sum: null,
      big: null,
      at: null,
      name: null,
      kinds: null,
      place: null,
      any: null,
      top: [null, null],
      n: null,
      spoilt: NaN,
    },
  ];

  test("gives null for every type, in every way of running", async () => {
    const query = { by: "k", results };
    expect(summarize(table, query)).toEqual(expected);
    expect(createSummary(query).merge(createSummary(query).add(table).toBytes()).result()).toEqual(expected);
    expect(
      await pool.summarize({ ...table, k: factorize(table.k), x: Float64Array.of(1.5, NaN) }, query),
    ).toEqual(expected);
  });

  test("lets bigints follow a piece with no value", () => {
    const summary = createSummary({
      results: { n: of("v", "nanlen"), at: of("v", "nanargmax"), most: of("v", "nanmax") },
    });
    expect(
      summary
        .add({ v: [null] })
        .add({ v: [3n] })
        .result(),
    ).toEqual([{ n: 1, at: 1, most: 3n }]);
  });

  test("makes a column a plain array", () => {
    const columns = summarize(table, { by: "k", results, format: "columns" });
    expect([columns.sum, columns.big, columns.spoilt, columns.top.data]).toStrictEqual([
      [1.5, null],
      [2n, null],
      [1.5, NaN],
      [1.5, null, null, null],
    ]);
  });

  test("is named where a fill does not fit, beside the group's keys", () => {
    expect(() => summarize(table, { by: "k", results: { r: ["big", "nanmax"] } })).toThrow(
      /the group { k: "b" } needs it; pass fillValue: null/,
    );
  });
});
