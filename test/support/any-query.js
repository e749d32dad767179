// Random queries that use all that a query can, on tables with times and 64-bit integers too.
import fc from "fast-check";
import { makeColumns, queriesOf, REDUCTION_NAMES, textResults } from "./queries.js";
import { seeded } from "./random.js";

const HOUR = 3_600_000;
const MARCH = Date.UTC(2024, 2, 1);
const BIG = 2n ** 60n;

/** The columns of `makeColumns`, with `at` for times, `big` for bigints and `late`, which begins with no value. */
export function makeRichColumns(shape) {
  const random = seeded(shape.seed + 9);
  const each = (draw) => Array.from({ length: shape.length }, (_, i) => (random() < 0.05 ? null : draw(i)));
  const hourOf = (i) => (shape.order === "random" ? random() * 3000 : i / 3);
  return {
    ...makeColumns(shape),
    at: each((i) => new Date(MARCH + HOUR * Math.floor(hourOf(i)))),
    big: each(() => BIG + BigInt(Math.floor(random() * 5))),
    late: each((i) => (i > 0.9 * shape.length ? i % 7 : null)),
  };
}

const GROUPERS = [
  { bin: [-1, 0.5, 1, 2], of: "x" },
  { bin: [1, 0, -1], of: "n", closed: "right", includeOuter: false },
  { datePart: "hour", of: "at", timeZone: "Europe/Berlin" },
  { datePart: "month", of: "at" },
  { datePart: "year", of: "at" },
  { resample: "week", of: "at", timeZone: "America/New_York" },
  { resample: "second", of: "at", closed: "right" },
  { seasons: ["JJ", "MA"], of: "at" },
  { seasons: ["DJF", "MAM"], of: "at", perYear: true },
];

/** Results that release 0.3 gives too. */
export const OLDER_RESULTS = [
  ["at", { func: "nanmax" }],
  ["at", { func: "nanfirst" }],
  ["x", { func: "last", orderBy: "at" }],
  ["code", { func: "nanfirst", orderBy: "x" }],
  ["x", { func: "nansum", missingValue: [2, 0.5] }],
  ["late", { func: "nansum" }],
  ["late", { func: "nanargmax" }],
  ["late", { func: "nanlast" }],
  ["flag", { func: "nanmean" }],
  ["x", { func: "nanquantile", q: 0.5, accuracy: 0.01 }],
  [(row) => (row.n < 0 ? -1 : 1), { func: "prod" }],
];

const MORE_RESULTS = [
  ...OLDER_RESULTS,
  ["small", { func: "nanbitxor" }],
  ["n", { func: "bitor" }],
  ["late", { func: "nantopk", k: 2, fillValue: null }],
];

export const MERGEABLE_REDUCTIONS = REDUCTION_NAMES.filter(
  (name) => !/median|quantile|array|nth|longestrun/.test(name),
);

/** Queries on the columns of `makeRichColumns`, with no conditions. */
export const richQueries = (names, more = MORE_RESULTS) =>
  fc
    .tuple(
      queriesOf(
        names,
        fc
          .tuple(textResults, fc.array(fc.constantFrom(...more), { maxLength: 2 }))
          .map((lists) => lists.flat()),
      ),
      fc.option(fc.constantFrom(...GROUPERS), { freq: 2 }),
    )
    .map(([query, period]) => (period ? { ...query, by: { ...query.by, period } } : query));

const KEYS_OF = {
  code: ["k0", "k1", "k250", "l"],
  name: ["a rather long name, é1", "a rather long name, é2", "b"],
  small: [0, 2, 2.5, 4n],
  x: [-1, 0.5, 1, Infinity],
  flag: [true, false],
  at: [new Date(MARCH + 5 * HOUR), MARCH + 1000 * HOUR, MARCH + 0.5],
  big: [BIG + 1n, BIG + 3n, 2 ** 60, 2n ** 70n],
};

function conditionOn(name) {
  const key = fc.constantFrom(...KEYS_OF[name]);
  const bound = fc.option(key, { nil: undefined, freq: 2 });
  const list = fc.array(fc.option(key), { maxLength: 3 });
  const lists = fc.oneof(
    list,
    list.map((keys) => new Set(keys)),
  );
  const bounds = fc.oneof(fc.record({ gte: bound, lt: bound }), fc.record({ gt: bound, lte: bound }));
  const simple = fc.oneof(key, bounds, bounds, fc.constantFrom(null, undefined), fc.record({ in: lists }));
  return fc.oneof(
    simple,
    fc.record({ not: simple }),
    fc.record({ not: fc.record({ not: simple, gte: bound }), lte: bound }),
  );
}

/** Records of conditions on the columns of `makeRichColumns`. */
export const conditions = fc
  .uniqueArray(fc.constantFrom(...Object.keys(KEYS_OF)), { minLength: 1, maxLength: 2 })
  .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, conditionOn(name)]))));

const hasOperators = (condition) => Object.prototype.toString.call(condition) === "[object Object]";
const isUnset = (condition) =>
  condition === undefined || (hasOperators(condition) && Object.values(condition).every(isUnset));

function meets(item, condition) {
  if (isUnset(condition)) return true;
  if (condition === null) return item === null;
  // Loose comparisons are exact between numbers and bigints, and read a Date as its time.
  if (!hasOperators(condition)) return item !== null && item <= condition && item >= condition;
  const TESTS = {
    lt: (bound) => item !== null && item < bound,
    lte: (bound) => item !== null && item <= bound,
    gt: (bound) => item !== null && item > bound,
    gte: (bound) => item !== null && item >= bound,
    in: (keys) => [...keys].some((key) => meets(item, key)),
    not: (other) => !meets(item, other),
  };
  return Object.entries(condition).every(([name, given]) => isUnset(given) || TESTS[name](given));
}

/** What a record of conditions means, as an accessor on rows with `null` for what is missing. */
export const asAccessor = (where) => (row) =>
  Object.entries(where).every(([name, condition]) => meets(row[name], condition));
