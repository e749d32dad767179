import fc from "fast-check";
import { expect, test } from "vitest";
import { transform } from "../../src/index.ts";
import { calls } from "../support/cases.js";
import { dense, expectSame } from "../support/compare.js";
import { reference } from "../support/reference.js";

test("apply combines each value with what transform gives, in every form", () => {
  const combine = {
    subtract: (x, r) => x - r,
    divide: (x, r) => x / r,
    fill: (x, r) => (Number.isNaN(x) ? r : x),
  };
  const funcs = fc.constantFrom("nanmean", "max", "sum", "len", "quantile").map((name) => [name]);
  fc.assert(
    fc.property(
      calls(funcs),
      fc.constantFrom(...Object.keys(combine)),
      fc.constantFrom("js", "wasm"),
      ({ groupIdx, values, plain, options, funcs: [func] }, apply, engine) => {
        const { shape, data } = dense(transform(groupIdx, values, { ...options, func, dtype: "float64" }));
        const Class = plain.Input === Float32Array ? Float32Array : Float64Array;
        const { data: sizes } = reference(plain, { func: "len", fillValue: 0, size: options.size }, true);
        const expected = Class.from(data, (result, i) =>
          sizes[i % sizes.length] === 0 && apply !== "fill"
            ? result
            : combine[apply](Number(plain.values[i % plain.values.length]), result),
        );
        expectSame(
          transform(groupIdx, values, { ...options, func, apply, engine }),
          { shape, data: expected },
          0,
        );
      },
    ),
  );
});

test("with apply, an element in no group gets the fill", () => {
  const options = { func: "mean", dropNegative: true, fillValue: -999 };
  expect([...transform([0, -1], [5, 7], { ...options, apply: "subtract" })]).toEqual([0, -999]);
  expect([...transform([0, -1], [5, 7], { ...options, apply: "divide" })]).toEqual([1, -999]);
  expect([...transform([0, -1, -1], [5, 7, NaN], { ...options, apply: "fill" })]).toEqual([5, 7, -999]);
});
