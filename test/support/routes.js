// One random query on one random table, with what it must give by any route.
import fc from "fast-check";
import { expect } from "vitest";
import { asAccessor, conditions, makeRichColumns, richQueries } from "./any-query.js";
import { toleranceFor } from "./cases.js";
import { expectClose } from "./compare.js";
import { shapes } from "./queries.js";
import { seeded } from "./random.js";
import { rowsOf } from "./tables.js";

const mapValues = (record, map) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));

// Each spoils a query, and gives the class and the message of the error. A fault in a row shows only if the row counts.
const FAULTS = [
  [
    { results: { bad: ["code", { func: "nansum" }] } },
    TypeError,
    /column "code" at position \d+ is "k\d+", not a number/,
  ],
  [
    { results: { bad: ["w", { weights: "n" }] } },
    RangeError,
    /column "n" at position \d+ is -1, but weights/,
  ],
  [{ where: { small: "3" } }, TypeError, /where.small compares with "3".*parse/],
  [{ where: { name: { gt: 3 } } }, TypeError, /where.name compares with 3.*parse/],
  [{ where: "name" }, TypeError, /column "name" at position \d+ is .*where takes true and false/],
  [
    { by: { bad: { datePart: "day", of: "name" } } },
    RangeError,
    /column "name" at position \d+ is "a rather/,
  ],
];

/** `{ columns, query, fault, random }`. With `namesOnly`, the query has no accessor. */
export const cases = (names, namesOnly = false) =>
  fc
    .tuple(
      shapes,
      richQueries(names),
      fc.option(conditions, { freq: 4 }),
      conditions,
      fc.constantFrom(...FAULTS, ...Array(24).fill(null)),
      fc.boolean(),
      fc.constantFrom("js", "wasm"),
    )
    .map(([shape, given, where, own, fault, mayRead, engine]) => {
      const isNamed = (item) =>
        typeof item !== "function" &&
        (!item || typeof item !== "object" || Object.values(item).every(isNamed));
      const keep = (record) =>
        Object.fromEntries(
          Object.entries(record).filter(([, item]) => (mayRead && !namesOnly) || isNamed(item)),
        );
      const query = {
        ...keep({ where: where ?? given.where }),
        by: keep({ ...given.by, ...fault?.[0].by }),
        results: {
          ...keep(given.results),
          some: { func: "len", where: own },
          part: ["x", { func: "nansum", where: own }],
          ...fault?.[0].results,
        },
        sort: given.sort,
        dropMissing: given.dropMissing,
        engine,
      };
      if (fault?.[0].where) query.where = fault[0].where;
      return { columns: makeRichColumns(shape), query, fault, random: seeded(shape.seed) };
    });

/** A record of columns, cut at random. */
export function cutUp(columns, random) {
  const { length } = columns.n;
  const edges = [0, ...[0, 1].map(() => Math.floor(random() * (length + 1))), length].sort((a, b) => a - b);
  return edges.slice(1).map((end, i) => mapValues(columns, (list) => list.slice(edges[i], end)));
}

export const settle = (call) =>
  (async () => call())().then(
    (rows) => ({ rows }),
    (error) => ({ error }),
  );

/** What a case must give: the outcome on rows, with accessors in place of the conditions that are sound. */
export function expectedOf({ columns, query, fault }, summarize) {
  const plainly = (where) =>
    where && typeof where === "object" && where !== fault?.[0].where ? asAccessor(where) : where;
  const results = mapValues(query.results, (result) => {
    if (result === "len") return result;
    const [column, options] = Array.isArray(result) ? result : ["n", result];
    return [column, { ...options, where: plainly(options.where) }];
  });
  return settle(() => summarize(rowsOf(columns), { ...query, where: plainly(query.where), results }));
}

// Arrow gives a time as a number, and each container has its own spelling of a missing value.
const alike = (item) => (item instanceof Date ? item.getTime() : (item ?? NaN));

export function expectOutcome(actual, expected, { query, fault }) {
  if (expected.error) {
    expect(fault, expected.error.message).toBeTruthy();
    expect(actual.error?.message).toMatch(fault[2]);
    return;
  }
  if (actual.error) throw actual.error;
  expect(actual.rows.length).toBe(expected.rows.length);
  expect(Object.keys(actual.rows[0] ?? {})).toEqual(Object.keys(expected.rows[0] ?? {}));
  for (const field of Object.keys(expected.rows[0] ?? {})) {
    const listOf = ({ rows }) => rows.flatMap((row) => row[field]).map(alike);
    expectClose(listOf(actual), listOf(expected), toleranceFor(query.results[field]?.[1]?.func ?? "len"));
  }
}
