import { expect, test } from "vitest";
import { aggregate } from "../../src/index.ts";
import { expectEqualLists } from "../support/compare.js";
import { seeded } from "../support/random.js";

test.each([2, 3, 63, 64, 65, 700, 9000])("a second input per code is repeated over rows of %i", (inner) => {
  const random = seeded(inner);
  const shape = [2, Math.ceil(9000 / inner) + 2, inner];
  const values = {
    data: Float64Array.from({ length: 2 * shape[1] * inner }, () => (random() < 0.1 ? NaN : random())),
    shape,
  };
  const codes = Array.from({ length: shape[1] }, (_, row) => row % 2);
  const perCode = codes.map(random);
  const spelt = { data: values.data.map((_, at) => perCode[Math.floor(at / inner) % shape[1]]), shape };
  for (const [func, name] of [
    ["nanmean", "weights"],
    ["slope", "other"],
    ["nanslope", "other"],
  ]) {
    const expected = aggregate(codes, values, { axis: 1, func, [name]: spelt, engine: "js" }).data;
    for (const given of [perCode, Float64Array.from(perCode)])
      expectEqualLists(aggregate(codes, values, { axis: 1, func, [name]: given }).data, expected);
  }
  expect(() => aggregate(codes, values, { axis: 1, weights: perCode.with(2, "x") })).toThrow(
    /weights at position 2 is "x"/,
  );
});
