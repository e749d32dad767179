import { Float16Array } from "@petamoriken/float16";
import { afterAll, describe, expect, test } from "vitest";
import { aggregate, rolling, summarize } from "../../src/index.ts";
import { createPool } from "../../src/parallel/node.ts";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

const zeros = ({ length, shape }) => new Int32Array(length ?? shape[0]);

describe("weights tie to the rounding of their own type", () => {
  const [g, v] = [
    [0, 0, 0, 0],
    [10, 20, 30, 40],
  ];

  test.each([Float64Array, Float32Array, Float16Array])("%o", async (Class) => {
    const weights = Class.of(0.1, 0.7, 0.3, 0.5);
    expect([
      aggregate(g, v, { func: "median", weights })[0],
      rolling(g, v, { func: "median", weights, window: 4 })[3],
      summarize({ v, weights }, { results: { r: ["v", { func: "median", weights: "weights" }] } })[0].r,
      (await pool.aggregate(g, v, { func: "median", weights }))[0],
    ]).toEqual([25, 25, 25, 25]);
    expect([...aggregate([0, 0, 0], [1, 2, 2], { func: "mode", weights: Class.of(0.9, 0.3, 0.6) })]).toEqual([
      1,
    ]);
  });

  test("but whole weights are exact, and equal weights give the plain median in a long group", () => {
    expect([
      ...aggregate([0, 0], [1, 2], { func: "median", weights: Float32Array.of(16e6, 16e6 + 1) }),
    ]).toEqual([2]);
    const values = Float64Array.from({ length: 20_001 }, (_, i) => i);
    expect([
      ...aggregate(zeros(values), values, { func: "median", weights: new Float16Array(20_001).fill(0.1) }),
    ]).toEqual([10_000]);
  });
});
