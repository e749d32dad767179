import fc from "fast-check";
import { createPool } from "ndarray-groupies/parallel";
import { describe, expect, test } from "vitest";
import { aggregate, createAccumulator, createKeyedAccumulator } from "../../src/index.ts";
import { nested } from "../support/compare.js";
import { readJson } from "../support/fixtures.js";
import { seeded } from "../support/random.js";

const { columns } = readJson("../fixtures/statistics.json");

describe("accuracy", () => {
  const value = fc.oneof(fc.double(), fc.double({ min: -99, max: 99 }), fc.constantFrom(0, -0, 1, Infinity));
  const rows = fc.array(fc.tuple(fc.nat(3), value), { minLength: 1, maxLength: 200, size: "max" });
  const accuracies = fc.constantFrom(1e-6, 0.001, 0.01, 0.5);
  const q = [0, 0.25, 0.5, 0.95, 1];
  const split = (pairs) => [pairs.map(([code]) => code), pairs.map(([, x]) => x)];

  test("bounds the relative error from the lower quantile", () => {
    fc.assert(
      fc.property(rows, accuracies, (pairs, accuracy) => {
        const exact = aggregate(...split(pairs), { func: "nanquantile", q, method: "lower" }).data;
        const { data } = createAccumulator({ func: "nanquantile", q, accuracy })
          .add(...split(pairs))
          .result();
        for (const [i, x] of exact.entries())
          expect(
            Object.is(data[i], x) || Math.abs(data[i] - x) <= accuracy * Math.abs(x),
            `${data[i]} for ${x}`,
          ).toBe(true);
      }),
    );
  });

  test("gives the same bits however the data is split and merged", () => {
    fc.assert(
      fc.property(rows, accuracies, fc.integer(), (pairs, accuracy, seed) => {
        const options = { func: ["median", "max", "nanquantile"], q, accuracy };
        const random = seeded(seed);
        const parts = Array.from({ length: 4 }, () => createAccumulator(options));
        for (let at = 0, end = 0; at < pairs.length; at = end) {
          end = at + Math.ceil(random() * 30);
          parts[Math.floor(random() * 4)].add(...split(pairs.slice(at, end)));
        }
        const merged = parts[3].merge(parts[1].merge(parts[0].toBytes())).merge(parts[2]);
        expect(merged.result()).toEqual(aggregate(...split(pairs), options));
      }),
    );
  });

  test("works by key, along an axis, and in the pool's map-reduce", async () => {
    const { g, x, y } = columns;
    const options = { func: "median", accuracy: 0.02, axis: 1 };
    const expected = nested(aggregate(g, [x, y], options));
    const keyed = createKeyedAccumulator(options);
    for (const i of g.keys()) keyed.add([`k${g[i]}`], [[x[i]], [y[i]]]);
    expect(nested(keyed.result().values)).toEqual(expected);
    const pool = createPool({ workers: 2 });
    expect(nested(await pool.aggregate(g, [x, y], { ...options, strategy: "map-reduce" }))).toEqual(expected);
    await pool.close();
  });

  test("takes room only for the buckets in use", () => {
    const accumulator = createAccumulator({ func: "median", accuracy: 1e-6 }).add(
      [0, 0, 99],
      [1e-300, 1e300, -5],
    );
    expect(accumulator.toBytes().length).toBeLessThan(3000);
  });
});
