// In a new process: the memory that one call on a cube of 30 million values takes beyond its input and its result.
// The arguments name the call and the element type.
import { aggregate, moving, rolling } from "../../dist/index.js";

const shape = [360, 250, 336];
const month = Int32Array.from({ length: shape[0] }, (_, step) => step % 12);
const uneven = Int32Array.from({ length: 30_240 }, (_, step) => Math.min(step, 10_000));
const CALLS = {
  moving: (cube) => moving(cube, [31, 1, 1]),
  box: (cube) => moving(cube, [5, 9, 9], { func: "nanstd", center: true, minCount: 1 }),
  rolling: (cube) => rolling(month, cube, { axis: 0, window: 5 }),
  movingMedian: (cube) => moving(cube, [5, 1, 1], "median"),
  uneven: ({ data }) => rolling(uneven, { data, shape: [30_240, 1000] }, { axis: 0, window: 1000 }),
  expanding: ({ data }) => moving(data, [Infinity]),
  quantile: (cube) => aggregate(month, cube, { axis: 0, func: "quantile", q: [0.1, 0.9] }),
  rank: (cube) => aggregate(month, cube, { axis: 0, func: "rank" }),
  flatMedian: ({ data }) => aggregate(codes, data, "median"),
  flatRolling: ({ data }) => rolling(codes, data, { window: 5 }),
  flatRank: ({ data }) => aggregate(codes, data, "rank"),
};

const [name, type] = process.argv.slice(2);
const data = new (type === "float32" ? Float32Array : Float64Array)(shape[0] * shape[1] * shape[2]);
const codes = new Uint8Array(data.length);
for (let i = 0; i < data.length; i++) {
  data[i] = (Math.imul(i, 2654435761) >>> 8) / 64;
  codes[i] = i % 251;
}
const before = process.resourceUsage().maxRSS;
const result = CALLS[name]({ data, shape });
const extra = (process.resourceUsage().maxRSS - before) / 1024 - (result.data ?? result).byteLength / 2 ** 20;
console.log(JSON.stringify({ extra }));
