import { expect, test } from "vitest";
import { runModule } from "./support/processes.js";

const MB = 2 ** 20;

test("no form of reduction allocates in proportion to the input", () => {
  // 32 million elements: one byte of scratch for each would show.
  const growth = runModule(`
    import { aggregate } from "ndarray-groupies";
    const n = 2 ** 25;
    const g = new Uint8Array(n).fill(1);
    const a = new Float32Array(n).fill(1);
    const calls = (m) => {
      const [labels, values] = [g.subarray(0, m), a.subarray(0, m)];
      aggregate(labels, values, ["nanvar", "argmax"]);
      aggregate(labels, 1);
      aggregate([labels, labels], values, { func: "mean", weights: values });
      aggregate(g.subarray(0, m / 64), { data: a, shape: [8, m / 64, 8] }, { axis: 1, func: "max" });
      aggregate({ data: g, shape: [m / 64, 8] }, { data: a, shape: [8, 8, m / 64] }, { axis: [2, 0] });
    };
    for (let i = 0; i < 8; i++) calls(2 ** 20);
    const before = process.resourceUsage().maxRSS;
    calls(n);
    console.log((process.resourceUsage().maxRSS - before) * 1024);
  `);
  expect(Number(growth)).toBeLessThan(16 * MB);
});
