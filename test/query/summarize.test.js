import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { columnsOf, groupBy, summarize } from "../../src/index.ts";
import { toleranceFor } from "../support/cases.js";
import { expectClose, expectEqualLists } from "../support/compare.js";
import { dataset, readJson } from "../support/fixtures.js";
import { makeColumns, queriesOf, shapes } from "../support/queries.js";
import { naiveSummary, rowsOf, TABLES } from "../support/tables.js";

const queries = queriesOf();

// The same query by way of `groupBy`, on columns in which a row that is filtered out has no key.
function byGroupBy(rows, { by, where, results, sort, dropMissing }, engine) {
  const listOf = (column) =>
    column && rows.map((row, i) => (typeof column === "function" ? column(row, i) : row[column]));
  const kept = listOf(where ?? (() => true));
  const keys = { ...Object.fromEntries(Object.entries(by).map(([name, column]) => [name, listOf(column)])) };
  keys.kept = { codes: kept.map((flag) => (flag ? 0 : -1)), labels: [true] };
  const specs = Object.entries(results).map(([name, result]) => {
    const [column, { weights, other, where, ...options }] =
      result === "len" ? [() => 1, { func: "len" }] : result;
    return [
      name,
      [
        listOf(column),
        { ...options, weights: listOf(weights), other: listOf(other), where: listOf(where), engine },
      ],
    ];
  });
  return groupBy(keys, { observed: true, sort, dropMissing }).rows(
    Object.fromEntries(specs.filter(([, [, { k }]]) => !k)),
  );
}

test.each(Object.entries(TABLES))(
  "random queries on %s give what the reference and groupBy give",
  (name, contain) => {
    const property = fc.property(shapes, queries, (shape, query) => {
      const columns = makeColumns(shape);
      const [table, rows] = [contain(columns), rowsOf(columns)];
      const expected = naiveSummary(rows, query);
      const fieldOf = (list, field) => list.flatMap((row) => row[field]);
      for (const engine of ["js", "wasm"]) {
        const actual = summarize(table, { ...query, engine });
        expect(actual.length).toBe(expected.length);
        expect(Object.keys(actual[0] ?? {})).toEqual(Object.keys(expected[0] ?? {}));
        for (const field of Object.keys(expected[0] ?? {}))
          expectClose(
            fieldOf(actual, field),
            fieldOf(expected, field),
            toleranceFor(query.results[field]?.[1]?.func ?? ""),
          );
        const [first, ...others] = byGroupBy(rows, query, engine);
        for (const field of Object.keys(first ?? {}).filter((field) => field !== "kept"))
          expectEqualLists(fieldOf(actual, field), fieldOf([first, ...others], field));
      }
    });
    const { numRuns, seed } = fc.readConfigureGlobal();
    fc.assert(property, { numRuns: numRuns / 8, seed: seed + name.length, endOnFailure: true });
  },
);

describe("on real data, it gives what DuckDB gives", () => {
  const expected = readJson("../fixtures/queries.json");
  const flights = JSON.parse(dataset("flights-20k.json"));
  const penguins = JSON.parse(dataset("penguins.json"));
  const QUERIES = {
    "delays by origin and month": [
      flights,
      {
        by: { origin: "origin", month: { datePart: "month", of: "date" } },
        where: (flight) => flight.distance > 2000,
        results: {
          n: "len",
          late: ["delay", "nanmean"],
          p95: ["delay", { func: "nanquantile", q: 0.95 }],
          perMile: [(flight) => flight.delay / flight.distance, { func: "nanmean", weights: "distance" }],
        },
      },
    ],
    "totals by origin": [
      flights,
      { by: "origin", results: { n: "len", miles: ["distance", "sum"], worst: ["delay", "max"] } },
    ],
    "weeks and distances": [
      flights,
      {
        by: { week: { resample: "week", of: "date" }, band: { bin: [0, 500, 1500], of: "distance" } },
        dropMissing: false,
        results: {
          places: ["destination", "nunique"],
          delayed: ["delay", { func: "len", where: (flight) => flight.delay > 15 }],
        },
      },
    ],
    "penguins with gaps": [
      penguins,
      {
        by: ["Species", "Sex"],
        dropMissing: false,
        results: {
          weighed: ["Body Mass (g)", "nanlen"],
          spread: ["Body Mass (g)", { func: "nanvar" }],
          r: ["Body Mass (g)", { func: "nancorr", other: "Flipper Length (mm)" }],
          island: ["Island", "min"],
        },
      },
    ],
  };

  test.each(
    Object.keys(QUERIES).flatMap((name) =>
      ["rows", "flechette", "typed columns"].map((kind) => [name, kind]),
    ),
  )("%s, as %s", (name, kind) => {
    const [rows, query] = QUERIES[name];
    const actual = summarize(TABLES[kind]({ ...columnsOf(rows) }), query);
    const toJson = (item) =>
      item instanceof Date ? +item : Array.isArray(item) ? item[0] : Number.isNaN(item) ? null : item;
    expectClose(
      actual.flatMap((row) => Object.values(row).map(toJson)),
      expected[name].flat(),
      { relative: 1e-11, scale: 1e-3 },
    );
  });
});
