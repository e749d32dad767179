import * as main from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";
import { toleranceFor } from "../support/cases.js";
import { dense, expectSame, failuresOf } from "../support/compare.js";
import { forEachPoint, TYPES } from "../support/grid.js";
import { importRelease } from "../support/release.js";

/** Wherever on the grid a release gave a result, this build must give the same. */
export async function testGridAgainst(commit) {
  const current = { ...main, pool: createPool({ workers: 2 }) };
  const released = {
    ...(await importRelease(commit, "index")),
    pool: (await importRelease(commit, "parallel")).createPool({ workers: 2 }),
  };
  afterAll(() => Promise.all([current.pool.close(), released.pool.close()]));

  test.each(Object.keys(TYPES))(`every entry point gives what ${commit} gave for %s`, async (type) => {
    const { check, found, count } = failuresOf();
    await forEachPoint(type, async ({ name, func, run }) => {
      const before = await run(released).catch(() => undefined);
      if (before)
        await check(name, async () => expectSame(await run(current), dense(before), toleranceFor(func)));
    });
    expect(found).toEqual([]);
    expect(count()).toBeGreaterThan(type === "strings" ? 500 : 5000);
  });
}
