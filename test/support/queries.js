// Random tables and random queries on them.
import fc from "fast-check";
import { expect } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { MERGEABLE_NAMES, requiredOptions, toleranceFor } from "./cases.js";
import { expectClose } from "./compare.js";
import { makeIds, ORDERS } from "./keys.js";
import { seeded } from "./random.js";
import { REDUCTIONS, withNanForms } from "./reference.js";

export function makeColumns({ seed, ...shape }) {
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
export const REDUCTION_NAMES = withNanForms(Object.keys(REDUCTIONS)).filter((name) => !/prod|bit/.test(name));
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

/** Queries on the columns of `makeColumns`, with results of these functions and any `more`. */
export const queriesOf = (names = REDUCTION_NAMES, more = fc.constant([])) =>
  fc.record({
    by: fc
      .uniqueArray(fc.constantFrom(...KEYS), { maxLength: 3 })
      .map((keys) => Object.fromEntries(keys.map((key, i) => [`k${i}`, key]))),
    where: sometimes(FILTERS),
    results: fc
      .tuple(
        fc.oneof(
          fc.array(results(ONE_PASS, []), { maxLength: 4 }),
          fc.array(results(names, FILTERS), { maxLength: 3 }),
        ),
        more,
      )
      .map((lists) => ({
        count: "len",
        ...Object.fromEntries(lists.flat().map((result, i) => [`r${i}`, result])),
      })),
    sort: sometimes([false]),
    dropMissing: sometimes([false]),
  });
export const shapes = fc.record({
  length: fc.constantFrom(0, 1, 40, 700, BLOCK - 1, BLOCK, BLOCK + 1, BLOCK + 700, 2 * BLOCK + 9),
  distinct: fc.constantFrom(1, 7, 300, 20_000),
  order: fc.constantFrom(...Object.keys(ORDERS)),
  missing: fc.constantFrom(0, 0.1),
  seed: fc.nat(),
});

/** Results of the strings in `code` and `name`. */
export const textResults = fc.array(
  fc
    .tuple(
      fc.constantFrom("code", "name"),
      fc.constantFrom(...withNanForms(["min", "max", "first", "last", "nunique", "mode", "len"])),
      sometimes(["flag"]),
    )
    .map(([column, func, where]) => [column, { func, where }]),
  { maxLength: 2 },
);

/** Expects the same rows: floats to rounding, and all else exactly. With `anyMissing`, a missing string may be spelt in any way. */
export function expectSameRows(actual, expected, { results = {} }, anyMissing = false) {
  expect(actual.length).toBe(expected.length);
  expect(Object.keys(actual[0] ?? {})).toEqual(Object.keys(expected[0] ?? {}));
  for (const field of Object.keys(expected[0] ?? {})) {
    const [column, { func = "len" } = {}] = Array.isArray(results[field]) ? results[field] : [];
    const isText = anyMissing && /^(code|name)$/.test(column) && !/len|nunique/.test(func);
    const listOf = (rows) => rows.flatMap((row) => (isText ? row[field] || undefined : row[field]));
    expectClose(listOf(actual), listOf(expected), toleranceFor(func));
  }
}
