// Streams 100 million log-normal values into p95 for 10,000 groups, and reports the process's peak memory in MB.
import { aggregateChunks } from "../../dist/index.js";
import { random } from "../harness/data.js";

const LENGTH = 1_000_000;

function* chunks() {
  const groupIdx = new Int32Array(LENGTH);
  const values = Float64Array.from(groupIdx, () =>
    Math.exp(Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())),
  );
  for (let chunk = 0; chunk < 100; chunk++) {
    for (let i = 0; i < LENGTH; i++) groupIdx[i] = random() * 10_000;
    yield { groupIdx, values };
  }
}

const start = performance.now();
const p95 = await aggregateChunks(chunks(), { func: "quantile", q: 0.95, accuracy: 0.01 });
// The normal distribution's is 1.645, and each group is a sample of 10,000.
if (!p95.every((x) => Math.abs(Math.log(x) - 1.645) < 0.15)) throw new Error("the streamed result is wrong");
console.log(
  JSON.stringify({
    seconds: (performance.now() - start) / 1000,
    peak: process.resourceUsage().maxRSS / 1024,
  }),
);
