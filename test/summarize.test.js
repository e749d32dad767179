import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BLOCK } from "../src/engines/memory-map.ts";
import { columnsOf, groupBy, summarize } from "../src/index.ts";
import { MERGEABLE_NAMES, requiredOptions, toleranceFor } from "./support/cases.js";
import { expectClose, expectEqualLists } from "./support/compare.js";
import { dataset, readJson } from "./support/fixtures.js";
import { makeIds, ORDERS } from "./support/keys.js";
import { seeded } from "./support/random.js";
import { REDUCTIONS, withNanForms } from "./support/reference.js";
import { naiveSummary, rowsOf, TABLES } from "./support/tables.js";

function makeColumns({ seed, ...shape }) {
  const random = seeded(seed);
  const idsOf = (offset, more) => makeIds({ ...shape, seed: seed + offset, ...more });
  const each = (draw) => Array.from({ length: shape.length }, draw);
  const map = (ids, toKey) => ids.map((id) => (id === null ? null : toKey(id)));
  return {
    code: map(idsOf(1), (id) => `k${id}`),
    name: map(idsOf(2, { distinct: 3 }), (id) => `a rather long name, é${id}`),
    small: idsOf(3, { distinct: 5, missing: 0 }),
    sparse: map(idsOf(4), (id) => id * 100_003.5),
    x: each(() => (random() < 0.05 ? null : [1, -1, 2, 0.5][Math.floor(random() * 4)])),
    n: each(() => Math.floor(random() * 3) - 1),
    w: each(() => Math.floor(random() * 4) / 2),
    flag: each(() => (random() < 0.1 ? null : random() < 0.7)),
  };
}

const KEYS = ["code", "name", "small", "sparse", "flag", (row) => row.small % 2, (_, i) => i >> 12];
const FILTERS = ["flag", "n", (row) => row.x > 0, (_, i) => i > BLOCK + 5, () => false];
const REDUCTION_NAMES = withNanForms(Object.keys(REDUCTIONS)).filter((name) => !name.includes("prod"));
// These need no second pass, so a long table streams them.
const ONE_PASS = MERGEABLE_NAMES.filter((name) => /^(nan)?(sum|mean|min|max|arg|all|any|topk)/.test(name));

const sometimes = (list) => fc.constantFrom(undefined, undefined, ...list);
const results = (names, filters) =>
  fc
    .tuple(
      fc.constantFrom("x", "n", (row) => row.n * 2),
      fc.constantFrom(...names),
      sometimes(["w", (row) => row.w]),
      sometimes(filters),
    )
    .map(([column, func, weights, where]) => {
      const options = { func, ...requiredOptions(func), where };
      if (options.other) options.other = "w";
      return [column, /^(nan)?(sum|mean|var|std)$/.test(func) ? { ...options, weights } : options];
    });

const queries = fc.record({
  by: fc
    .uniqueArray(fc.constantFrom(...KEYS), { maxLength: 3 })
    .map((keys) => Object.fromEntries(keys.map((key, i) => [`k${i}`, key]))),
  where: sometimes(FILTERS),
  results: fc
    .oneof(
      fc.array(results(ONE_PASS, []), { maxLength: 4 }),
      fc.array(results(REDUCTION_NAMES, FILTERS), { maxLength: 3 }),
    )
    .map((list) => ({ count: "len", ...Object.fromEntries(list.map((result, i) => [`r${i}`, result])) })),
  sort: sometimes([false]),
  dropMissing: sometimes([false]),
});
const shapes = fc.record({
  length: fc.constantFrom(0, 1, 40, 700, BLOCK + 1, BLOCK + 700, 2 * BLOCK + 9),
  distinct: fc.constantFrom(1, 7, 300, 20_000),
  order: fc.constantFrom(...Object.keys(ORDERS)),
  missing: fc.constantFrom(0, 0.1),
  seed: fc.nat(),
});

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
