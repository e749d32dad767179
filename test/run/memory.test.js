import { expect, test } from "vitest";
import { run, runModule } from "../support/processes.js";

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

test.each(["moving", "box", "movingMedian", "expanding", "rolling", "uneven", "quantile", "rank"])(
  "%s along an axis of 30 million values takes under 48 MB",
  (call) => {
    // Through a shell that forks: a direct child would inherit this process's peak memory as its own.
    const printed = run("sh", [
      "-c",
      '"$0" "$@"; exit',
      process.execPath,
      "bench/probes/cube-memory.js",
      call,
      "float32",
    ]);
    expect(JSON.parse(printed).extra).toBeLessThan(48);
  },
);

test("ten thousand mixed calls, one with 50 million groups, leave no memory held", () => {
  const held = runModule(
    `
    import { aggregate, groupBy } from "ndarray-groupies";
    const settle = async () => {
      for (let i = 0; i < 4; i++) await new Promise((resolve) => setTimeout(resolve, 20)).then(gc);
      const { external, heapUsed, rss } = process.memoryUsage();
      return [external + heapUsed, rss];
    };
    const g = Int32Array.from({ length: 2000 }, (_, i) => i % 50);
    const funcs = ["sum", "nanvar", "median", "cumsum", "sort", ["min", "mode"], (values) => values.length];
    const before = await settle();
    for (let i = 0; i < 10_000; i++) {
      const options = { func: funcs[i % 7], engine: i % 2 ? "js" : "wasm" };
      if (i === 5000) aggregate([49_999_999], [1], { engine: "wasm" });
      else if (i === 7000) aggregate(new Uint8Array(8e6), new Uint8Array(8e6), "median");
      else if (i % 10 === 0) groupBy(g).aggregate(g, options);
      else aggregate(g, g, options);
    }
    console.log(JSON.stringify((await settle()).map((bytes, i) => bytes - before[i])));
  `,
    ["--expose-gc"],
  );
  const [reachable, resident] = JSON.parse(held);
  expect(reachable).toBeLessThan(8 * MB);
  expect(resident).toBeLessThan(128 * MB);
});

test("each limit refuses, in our own words, with 512 MB to live in", () => {
  // Only Linux enforces such a cap; elsewhere the refusals are checked without it.
  const cap = process.platform === "linux" ? ["sh", "-c", 'ulimit -d 524288; exec "$@"', "sh"] : [];
  const [command, ...args] = [...cap, process.execPath, "test/support/limits.js"];
  const printed = run(command, args);
  const lines = printed.split("\n");
  expect(lines).toHaveLength(26);
  for (const line of lines) expect(line).toMatch(/^RangeError .*(past the limit|the most allowed)/);
});
