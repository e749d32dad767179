import { expect, test, vi } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { bin, summarize } from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

const rows = [{ origin: "A", delay: 1, date: "2024-01-01" }];
const ask =
  (query, table = rows) =>
  () =>
    summarize(table, query);

test("a bad query is refused before any row is read", () => {
  const where = vi.fn();
  for (const results of [{ x: ["dleay"] }, { x: ["delay", "maen"] }, { x: ["delay", { func: "corr" }] }])
    expect(ask({ by: { month: { datePart: "month", of: "date" } }, where, results })).toThrow(/results\.x/);
  expect(where).not.toHaveBeenCalled();
});

expectRefusals(RangeError, [
  [ask({ by: "orign" }), /by is "orign", which no row has; did you mean "origin"/],
  [ask({ where: "zzz" }, { a: [1], b: [2] }), /where is "zzz", which the table lacks; the columns are a, b/],
  [ask({ results: { x: ["delay", { weights: "dealy" }] } }), /results.x.weights is "dealy".*"delay"/],
  [
    ask({ results: { x: ["delay", "avg"] } }),
    /in results.x, func "avg" is not a known function; did you mean "mean"/,
  ],
  [ask({ by: { m: { datePart: "moon", of: "date" } } }), /in by.m, part must be one of/],
  [ask({ by: "origin", results: { origin: "len" } }), /results.origin has the name of a key/],
  [ask({ by: ["origin", "origin"] }), /by lists "origin" twice/],
  [ask({ by: ["a", "b"] }, { a: [1], b: [1, 2] }), /column "b" has length 2, but "a" has 1/],
  [ask({ by: "a" }, { a: [[1], [2]] }), /column "a" has shape \[2, 1\], but a table's columns are flat/],
  [ask({ results: { x: [() => 300, { dtype: "int8" }] } }), /in results.x, the sum of the table is 300/],
]);
expectRefusals(TypeError, [
  [ask({ groupBy: "origin" }), /query has no option "groupBy"/],
  [ask({ by: [(row) => row.origin] }), /by must be a name, a list of names, or a record/],
  [ask({ by: { m: { of: "date" } } }), /by.m must be a column, or a grouper/],
  [ask({ by: { d: { bin: 10, of: "delay" } } }), /by.d has bins that depend on the data.*bin\(…\)/],
  [ask({ by: { d: bin([1], 2) } }), /by.d must be a column's name.*A query holds no data/],
  [ask({ results: { x: "mean" } }), /results.x must be "len", or a column and its function/],
  [ask({ results: { x: ["delay", "cumsum"] } }), /in results.x, cumsum gives a value for each row/],
  [ask({ results: { x: ["delay", ["min", "max"]] } }), /in results.x, func is a list/],
  [ask({ results: { x: ["origin", "sum"] } }), /column "origin" at position 0 is "A", not a number/],
  [
    ask(
      { results: { x: ["x"] } },
      Array(2 * BLOCK)
        .fill({ x: 1 })
        .with(9000, { x: "1" }),
    ),
    /column "x" at position 9000 is "1"/,
  ],
  [ask({ where: "origin" }), /column "origin" at position 0 is "A".*compare in an accessor/],
  [ask({ results: { x: [async () => 1] } }), /results.x\[0\] gives a Promise.*cannot be async/],
  [ask({ by: { of: "delay", bin: [0, 1] } }), /by is a grouper, which needs a name/],
  [ask({ by: new Array(2) }), /by must be a name, a list of names/],
  [ask({ where: async () => true }), /an accessor cannot be async/],
  [ask({ by: { k: (row) => [row.origin] } }), /by.k at position 0 is an array/],
  [ask({ by: "origin" }, [...rows, null]), /table\[1\] must be an object/],
  [ask({}, "flights.csv"), /table must be an array of objects, a record of columns/],
  [ask(undefined), /query must be an object/],
]);
