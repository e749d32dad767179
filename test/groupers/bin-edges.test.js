import { expect, test } from "vitest";
import { bin } from "../../src/index.ts";

test("decreasing edges give bins in that order, and quantile bins hold every value", () => {
  expect(bin([1000, 850, 600], [1000, 850, 500])).toEqual({
    codes: Int32Array.of(0, 0, 1),
    labels: [
      [850, 1000],
      [500, 850],
    ],
  });
  expect([...bin([3, 3, NaN, Infinity], { quantiles: 4 }).codes]).toEqual([0, 0, -1, 0]);
  expect([...bin([], { quantiles: 4 }).codes]).toEqual([]);
});

test.each(["left", "right"])("quantile bins closed on the %s hold the infinities", (closed) => {
  expect(bin([1, 2, 3, Infinity, -Infinity], { quantiles: 2 }, { closed })).toEqual({
    codes: Int32Array.of(0, closed === "left" ? 1 : 0, 1, 1, 0),
    labels: [
      [-Infinity, 2],
      [2, Infinity],
    ],
  });
  expect([...bin([1, 2, 3, Infinity], { quantiles: 2 }, { closed }).codes]).toEqual([0, 0, 1, 1]);
});
