// In a new process: the import with a first small call, then a first large call and a later one.
let start = performance.now();
const { aggregate } = await import("../../dist/index.js");
aggregate([0, 1, 0], [1, 2, 3]);
const small = performance.now() - start;

const g = new Int32Array(10_000_000).map((_, i) => (i * 7919) % 1000);
const a = new Float64Array(g.length).fill(1);

const large = Array.from({ length: 8 }, () => {
  start = performance.now();
  aggregate(g, a);
  return performance.now() - start;
});
console.log(JSON.stringify({ small, first: large[0], later: large.at(-1) }));
