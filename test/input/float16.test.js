import { Float16Array, f16round } from "@petamoriken/float16";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toNumbers } from "../../src/index.ts";
import { roundToFloat16 } from "../../src/input/dtypes.ts";

test("a number is rounded to float16 as a polyfill rounds it", () => {
  const ties = fc
    .tuple(fc.integer({ min: -4096, max: 4096 }), fc.integer({ min: -26, max: 5 }))
    .map(([digits, power]) => digits * 2 ** power);
  fc.assert(
    fc.property(fc.oneof(fc.double(), fc.double({ min: -7e4, max: 7e4 }), ties), (x) =>
      Object.is(roundToFloat16(x), f16round(x)),
    ),
    { numRuns: 5000, examples: [[65_519.99], [65_520], [-0]] },
  );
  const data = new Uint16Array(Float16Array.of(1, -9999).buffer);
  expect([...toNumbers({ data, shape: [2], dtype: "float16" }, { missingValue: -9999 }).data]).toEqual([
    1,
    NaN,
  ]);
});
