import * as main from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";
import { toleranceFor } from "../support/cases.js";
import { expectSame, failuresOf } from "../support/compare.js";
import { forEachPoint, TYPES } from "../support/grid.js";

/** Holds every other element type to the reference, so that two files can share the cores. */
export function testHalf(half) {
  const library = { ...main, pool: createPool({ workers: 2 }) };
  afterAll(() => library.pool.close());
  const types = Object.keys(TYPES).filter((_, i) => i % 2 === half);

  test.each(types)("every entry point gives the reference's result for %s", async (type) => {
    const { check, found, count } = failuresOf();
    await forEachPoint(type, ({ name, func, run, expected }) =>
      check(name, async () => expectSame(await run(library), expected(), toleranceFor(func))),
    );
    expect(found).toEqual([]);
    expect(count()).toBeGreaterThan(3000);
  });
}
