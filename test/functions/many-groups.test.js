// Properties with thousands of groups, doubles that round, and kept axes.
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";
import { aggregate, createAccumulator, createKeyedAccumulator, groupBy, resample } from "../../src/index.ts";
import { ALL_NAMES, MERGEABLE_NAMES, requiredOptions } from "../support/cases.js";
import { dense, expectSame } from "../support/compare.js";
import { CONTAINERS, KEYS, makeIds, ORDERS } from "../support/keys.js";
import { seeded } from "../support/random.js";
import { baseName, reference } from "../support/reference.js";

const pool = createPool({ workers: 3 });
afterAll(() => pool.close());
const numRuns = fc.readConfigureGlobal().numRuns / 2;

// Positive values within a few powers of ten, so that no sum cancels and no product overflows.
const largeCalls = (names) =>
  fc
    .record({
      func: fc.constantFrom(...names),
      shape: fc.constantFrom([30_000], [4, 6000], [1, 6000, 5], [2, 5000, 3], [9, 2000]),
      distinct: fc.constantFrom(1000, 5000),
      order: fc.constantFrom(...Object.keys(ORDERS)),
      exponent: fc.integer({ min: -60, max: 60 }),
      seed: fc.nat(),
    })
    .map(({ func, shape, exponent, ...ids }) => {
      const random = seeded(ids.seed);
      const axis = Math.min(shape.length - 1, 1);
      const labels = makeIds({ ...ids, length: shape[axis] });
      const scale = /prod|bit|logsumexp|softmax/.test(func) ? 1 : 10 ** exponent;
      const draw = () => (func.includes("prod") ? 0.95 + random() / 10 : Math.exp(4 * random())) * scale;
      const length = shape.reduce((a, b) => a * b);
      const values = Array.from({ length }, () => (random() < 0.02 ? NaN : draw())).map((x) =>
        /bit/.test(func) ? Math.floor(x) : x,
      );
      const options = { func, axis, ...requiredOptions(func) };
      const other = options.other && Array.from({ length }, () => Math.exp(random()));
      if (other) options.other = { data: other, shape };
      const plain = { labels: [labels], values, other, shape, axes: [axis], Input: Float64Array };
      // These may cancel to nearly 0, and a few points may lie nearly upright.
      const cancels = { skew: 1, kurt: 1, corr: 1, cov: scale, slope: scale, intercept: scale }[
        baseName(func)
      ];
      return {
        args: [Int32Array.from(labels), { data: Float64Array.from(values), shape }],
        options,
        expected: () => reference(plain, options),
        tolerance: cancels ? { relative: 1e-8, scale: cancels } : 1e-11,
        [fc.toStringMethod]: () => JSON.stringify({ func, shape, exponent, ...ids }),
      };
    });

test("both engines and the pool give the reference's result", async () => {
  const strategies = fc.constantFrom("auto", "blockwise", "cohorts");
  await fc.assert(
    fc.asyncProperty(
      largeCalls(ALL_NAMES),
      strategies,
      async ({ args, options, expected, tolerance }, strategy) => {
        const wanted = expected();
        for (const engine of ["js", "wasm"])
          expectSame(aggregate(...args, { ...options, engine }), wanted, tolerance);
        expectSame(await pool.aggregate(...args, { ...options, strategy }), wanted, tolerance);
      },
    ),
    { numRuns, endOnFailure: true },
  );
});

test("so do merged states", async () => {
  await fc.assert(
    fc.asyncProperty(largeCalls(MERGEABLE_NAMES), async ({ args, options, expected, tolerance }) => {
      const [wanted, { other, ...own }] = [expected(), options];
      expectSame(await pool.aggregate(...args, { ...options, strategy: "map-reduce" }), wanted, tolerance);
      const bytes = createAccumulator(own)
        .add(...args, { other })
        .toBytes();
      expectSame(createAccumulator(own).merge(bytes).result(), wanted, tolerance);
    }),
    { numRuns, endOnFailure: true },
  );
});

const splits = fc.record({
  length: fc.constantFrom(40, 700, 9000),
  distinct: fc.constantFrom(3, 3000),
  missing: fc.constantFrom(0, 0.1),
  seed: fc.nat(),
});

// `keysOf` makes the keys of some rows, for each chunk and for the whole.
function expectSplitEqualsWhole({ length, seed }, keysOf) {
  const random = seeded(seed);
  const values = Float64Array.from({ length }, random);
  const edges = [0, ...Array.from({ length: 3 }, () => Math.floor(random() * length)), length].sort(
    (a, b) => a - b,
  );
  const func = ["mean", "var", "last", "argmax", "len"];
  const parts = edges.slice(1).map((to, i) =>
    createKeyedAccumulator(func).add(keysOf(edges[i], to), values.subarray(edges[i], to), {
      start: edges[i],
    }),
  );
  const merged = parts.reduceRight((whole, part) => whole.merge(part.toBytes())).result();
  const groups = groupBy(keysOf(0, length), { observed: true });
  expect(merged.labels).toEqual(groups.labels);
  for (const [name, result] of Object.entries(groups.aggregate(values, func)))
    expectSame(merged.values[name], dense(result), 1e-11);
}

test.each(Object.keys(CONTAINERS).filter((name) => /Arrow|flechette/.test(name)))(
  "chunks of %s keys give what the whole gives",
  (name) => {
    const [kinds, contain] = CONTAINERS[name];
    fc.assert(
      fc.property(splits, fc.constantFrom(...kinds), (split, kind) => {
        const list = makeIds(split).map((id) => (id === null ? null : KEYS[kind](id)));
        expectSplitEqualsWhole(split, (from, to) => contain(list.slice(from, to)));
      }),
      { numRuns: 6, endOnFailure: true },
    );
  },
);

test.each([
  ["Dates", (times) => times.map((time) => time && new Date(time))],
  [
    "Arrow dates",
    (times) =>
      arrow.vectorFromArray(
        times.map((time) => time && new Date(time)),
        new arrow.DateDay(),
      ),
  ],
  ["local days", (times) => ({ day: resample(times, "day", { timeZone: "Europe/Berlin" }) })],
  [
    "weeks of ISO text",
    (times) => ({
      week: resample(
        times.map((time) => time && new Date(time).toISOString()),
        "week",
      ),
    }),
  ],
])("chunks of %s give what the whole gives", (_, toKeys) => {
  fc.assert(
    fc.property(splits, (split) => {
      const times = makeIds(split).map((id) => (id === null ? null : 1.7e12 + id * 5_000_000));
      expectSplitEqualsWhole(split, (from, to) => toKeys(times.slice(from, to)));
    }),
    { numRuns: 10, endOnFailure: true },
  );
});
