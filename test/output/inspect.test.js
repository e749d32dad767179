import { inspect } from "node:util";
import { createAccumulator, createKeyedAccumulator, createSummary, groupBy } from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { expect, test } from "vitest";

const shown = (value, options) => inspect(value, options).replace(/\s+/g, " ");

test("console.log shows what an object is, and none of its methods", () => {
  expect(shown(groupBy({ city: ["Oslo", "Lima", "Oslo"], year: [1, 1, 1] }))).toBe(
    "Grouping { elements: 3, shape: [ 2, 1 ], labels: { city: [ 'Lima', 'Oslo' ], year: [ 1 ] } }",
  );
  expect(shown(createSummary({ by: "city", results: { n: "len" } }).add([{ city: "Oslo" }]))).toBe(
    "Summary { by: [ 'city' ], results: [ 'n' ], groups: 1 }",
  );
  const chunk = [Int32Array.of(0), Float64Array.of(1)];
  expect(
    shown(
      createAccumulator("max")
        .add(...chunk)
        .add(...chunk),
    ),
  ).toBe("Accumulator { func: [ 'max' ], rows: 2 }");
  expect(shown(createKeyedAccumulator().add(["a", "a"], 1))).toBe(
    "KeyedAccumulator { func: [ 'sum' ], rows: 2, groups: 1 }",
  );
  expect(shown(createPool({ workers: 2 }))).toBe("Pool { workers: 2, closed: false }");
});

test("a grouping is still a plain object with its own methods, and is cut short when deep", () => {
  const groups = groupBy(["a"]);
  const { aggregate } = { ...groups };
  expect(aggregate([2])).toEqual(Float64Array.of(2));
  expect(shown([groups], { depth: 0 })).toBe("[ [Grouping] ]");
});
