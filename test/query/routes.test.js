// A query gives one result, or one error, in every container and in every way of running.
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { createSummary, summarize, summarizeChunks } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";
import { MERGEABLE_REDUCTIONS } from "../support/any-query.js";
import { cases, cutUp, expectedOf, expectOutcome, settle } from "../support/routes.js";
import { TABLES } from "../support/tables.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const { numRuns, seed } = fc.readConfigureGlobal();

test.each(Object.entries(TABLES))("in memory and on the pool, as %s", async (name, contain) => {
  const property = fc.asyncProperty(cases(), async (given) => {
    const expected = await expectedOf(given, summarize);
    const table = contain(given.columns);
    for (const run of [summarize, pool.summarize]) {
      const actual = await settle(() => run(table, given.query));
      expectOutcome(actual, expected, given);
      expect(actual.error?.constructor).toBe(expected.error && given.fault[1]);
      expect(actual.error?.message).toBe(expected.error?.message);
    }
  });
  await fc.assert(property, { numRuns: numRuns / 5, seed: seed + name.length, endOnFailure: true });
});

test("in pieces of any containers, added, merged, or merged through bytes", async () => {
  const containers = Object.values(TABLES);
  const property = fc.asyncProperty(cases(MERGEABLE_REDUCTIONS), async (given) => {
    const { columns, query, random } = given;
    const expected = await expectedOf(given, summarize);
    const cuts = cutUp(columns, random);
    const pieces = cuts.map((piece) => containers[Math.floor(random() * containers.length)](piece));
    const startOf = (index) => cuts.slice(0, index).reduce((sum, { n }) => sum + n.length, 0);
    const merged = (send) => () =>
      pieces
        .map((piece, i) => createSummary(query).add(piece, { start: startOf(i) }))
        .reduceRight((all, part) => all.merge(send(part)), createSummary(query))
        .result();
    for (const run of [
      () => summarizeChunks(pieces, query),
      merged((part) => part),
      merged((part) => part.toBytes()),
    ])
      expectOutcome(await settle(run), expected, given);
  });
  await fc.assert(property, { numRuns: numRuns / 2, endOnFailure: true });
});
