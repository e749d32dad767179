import { expect, test } from "vitest";
import { factorize, groupBy } from "../../src/index.ts";
import { expectEqualLists } from "../support/compare.js";
import { KEYS, makeIds, naiveCombinations, naiveFactor } from "../support/keys.js";

test.each([0, 0.01])("keys too many for one integer are combined in stages, with %d missing", (missing) => {
  const lists = Array.from({ length: 9 }, (_, seed) =>
    makeIds({ length: 3000, distinct: seed ? 900 : 3, seed, missing }),
  );
  for (const list of lists) list.copyWithin(2000, 0, 1000);
  const { codes, labels } = naiveCombinations(lists);
  const groups = groupBy({ ...lists }, { observed: true });
  expect([groups.codes, Object.values(groups.labels)]).toEqual([codes, labels]);
});

test("keys that are nearly all distinct, with none missing, are sorted", () => {
  const list = Array.from({ length: 200_000 }, (_, i) => KEYS.sparse(i % 199_000));
  const [actual, expected] = [factorize(Int32Array.from(list)), naiveFactor(list)];
  expectEqualLists(actual.codes, expected.codes);
  expectEqualLists(actual.labels, expected.labels);
});
