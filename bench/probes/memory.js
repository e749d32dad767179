// How far a reduction of 100 million values raises the process's peak memory, in MB.
import { aggregate } from "../../dist/index.js";

const g = new Int32Array(100_000_000).fill(1).fill(999, 0, 1);
const a = new Float64Array(g.length).fill(1);
const before = process.resourceUsage().maxRSS;
aggregate(g, a, ["sum", "nanvar", "argmax"]);
console.log(JSON.stringify({ extra: (process.resourceUsage().maxRSS - before) / 1024 }));
