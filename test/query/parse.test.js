import { tableFromArrays } from "apache-arrow";
import { from } from "arquero";
import { columnsOf, createSummary, factorize, summarize, summarizeChunks } from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, describe, expect, test } from "vitest";
import { expectRefusals } from "../support/refusals.js";
import { PARSING_QUERY, parsedByHand, textRows } from "../support/text-tables.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const CONTAINERS = {
  rows: (rows) => rows,
  columns: (rows) => ({ ...columnsOf(rows) }),
  factors: (rows) => ({ ...columnsOf(rows), price: factorize(columnsOf(rows).price) }),
  Arrow: (rows) => tableFromArrays({ ...columnsOf(rows) }),
  Arquero: (rows) => from(rows),
};
const withAccessors = {
  ...PARSING_QUERY,
  where: (row) => row.open === 1 && row.day >= Date.UTC(2024, 0, 3),
  results: { ...PARSING_QUERY.results, worth: [(row) => row.price + row.packed + row.shop.length, "nansum"] },
};

// The longer table is streamed, and has loops of its own for its fields.
describe.each([40, 20_000])("%i rows of text", (length) => {
  const rows = textRows(0, length);
  const thirds = [0, 1, 2].map((i) =>
    rows.slice(Math.floor((i * length) / 3), Math.floor(((i + 1) * length) / 3)),
  );

  describe.each([
    ["names", PARSING_QUERY],
    ["accessors", withAccessors],
  ])("with %s", (_, query) => {
    const expected = summarize(parsedByHand(rows), { ...query, parse: undefined });

    test.each(Object.entries(CONTAINERS))(
      "as %s give the result of the parsed table, in every way of running",
      async (_, hold) => {
        expect(expected.length).toBeGreaterThan(3);
        expect(summarize(hold(rows), query)).toEqual(expected);
        expect(await pool.summarize(hold(rows), query)).toEqual(expected);
        expect(await summarizeChunks(thirds.map(hold), query)).toEqual(expected);
        const merged = createSummary(query);
        for (const third of thirds) merged.merge(createSummary(query).add(hold(third)).toBytes());
        expect(merged.result()).toEqual(expected);
      },
    );
  });

  test("the pool gives what needs whole groups too", async () => {
    const query = {
      ...PARSING_QUERY,
      results: { middle: ["price", "nanmedian"], third: ["day", { func: "nth", n: 0 }] },
    };
    expect(await pool.summarize(rows, query)).toEqual(
      summarize(parsedByHand(rows), { ...query, parse: undefined }),
    );
  });

  test("the table stays as it was", () => {
    expect(rows).toEqual(textRows(0, length));
  });
});

test("the max of parsed text is a number, a parsed key is a number, and a pick of no time is undefined", () => {
  const rows = [
    { n: "9", t: "" },
    { n: "10", t: "1970-01-02" },
  ];
  const parse = { n: "number", t: "time" };
  expect(
    summarize(rows, { parse, results: { n: ["n", "max"], t: ["t", "first"], mean: ["t", "nanmean"] } }),
  ).toEqual([{ n: 10, t: undefined, mean: 864e5 }]);
  expect(summarize(rows, { parse, by: ["n", "t"], format: "columns" })).toEqual({
    n: Float64Array.of(10),
    t: Float64Array.of(864e5),
  });
  expect(summarize([], { parse, results: { t: ["t", "max"] } })).toEqual([{ t: undefined }]);
});

test("an accessor still gets a row's other fields, its class's getters and its index, and may keep the row", () => {
  class Sale {
    #shop = "Oslo";
    price = "2";
    get shop() {
      return this.#shop;
    }
  }
  const rows = [Object.freeze(new Sale()), Object.freeze({ shop: "Lima", price: "3" })];
  const results = {
    x: [(row, i) => `${row.shop} ${row.price + 1} ${i}`, "array"],
    row: [(row) => row, "last"],
  };
  expect(summarize(rows, { parse: { price: "number" }, results })).toEqual([
    { x: ["Oslo 3 0", "Lima 4 1"], row: { shop: "Lima", price: 3 } },
  ]);
});

test("a summary keeps its own copy of the options, takes a piece without the field, and loses nothing to a bad cell", () => {
  const missingValue = Int16Array.of(-9);
  const summary = createSummary({
    parse: { x: { as: "number", missingValue } },
    results: { n: "len", x: ["x", "nansum"] },
  });
  missingValue[0] = 1;
  summary.add([{ x: "1" }, { x: "-9" }]).add([{ y: 1 }]);
  expect(() => summary.add([{ x: "5" }, { x: "five" }])).toThrow(
    /^in parse\.x, the column at position 1 is "five"/,
  );
  expect(summary.result()).toEqual([{ n: 3, x: 1 }]);
});

const one = [{ amount: "1", date: "2024-01-01" }];
const parsing = (parse) => createSummary({ parse });
expectRefusals(RangeError, [
  [
    () => summarize(one, { parse: { amuont: "number" } }),
    /^parse has "amuont", which no row has; did you mean "amount"/,
  ],
  [() => summarize({ a: [1] }, { parse: { b: "time" } }), /^parse has "b", which the table lacks/],
  [() => parsing({ b: "time" }).add(one).result(), /^parse has "b", which no row has/],
  [() => parsing({ amount: "float" }), /^parse\.amount must be one of "number", "time"/],
  [() => parsing({ amount: { as: "number", decimal: ";" } }), /^parse\.amount\.decimal must be/],
  [() => parsing({ date: { as: "time", timeZone: "Mars" } }), /^in parse\.date, timeZone "Mars"/],
  [
    () => pool.summarize([...one, { amount: "1,5" }], { parse: { amount: "number" } }),
    /^in parse\.amount, .*position 1 .*decimal/,
  ],
  [
    () => parsing(undefined).merge(parsing({ amount: "number" })),
    /its parse\.amount is number, but here it is absent/,
  ],
  [
    () => parsing({ amount: { as: "number", scaleFactor: 2 } }).merge(parsing({ amount: "number" })),
    /here it is number, scaleFactor: 2/,
  ],
]);
expectRefusals(TypeError, [
  [
    () => summarize([{ a: ["1", "2"] }], { parse: { a: "number" } }),
    /^in parse\.a, the column at position 0 must be one value/,
  ],
  [
    () => createSummary({ parse: { t: "time" }, by: { y: { resample: "day", of: "t", missingValue: 0 } } }),
    /give missingValue to parse alone/,
  ],
  [() => parsing(["amount"]), /^parse must be a record/],
  [() => parsing({ amount: Number }), /^parse\.amount must be "number", "time", or options/],
  [() => parsing({ amount: { decimal: "," } }), /^parse\.amount\.as must be/],
  [() => parsing({ date: { as: "time", decimal: "," } }), /^parse\.date has no option "decimal"/],
  [
    () => createSummary({ parse: { t: "time" }, by: { y: { datePart: "year", of: "t", units: "s" } } }),
    /give units to parse alone/,
  ],
]);
