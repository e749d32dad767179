// Streams a billion generated values, and reports the process's peak memory in MB.
import { aggregateChunks } from "../../dist/index.js";

const LENGTH = 1_000_000;

function* chunks() {
  const [groupIdx, values] = [new Int32Array(LENGTH), new Float64Array(LENGTH)];
  for (let chunk = 0; chunk < 1000; chunk++) {
    for (let i = 0; i < LENGTH; i++) {
      groupIdx[i] = (i * 7 + chunk) % 1000;
      values[i] = chunk;
    }
    yield { groupIdx, values };
  }
}

const start = performance.now();
const { len, mean, var: variance } = await aggregateChunks(chunks(), ["len", "mean", "var"]);
// Each group holds each of 0 to 999 a thousand times.
if (!len.every((n, i) => n === 1e6 && mean[i] === 499.5 && Math.abs(variance[i] - 83333.25) < 1e-6)) {
  throw new Error("the streamed result is wrong");
}
console.log(
  JSON.stringify({
    seconds: (performance.now() - start) / 1000,
    peak: process.resourceUsage().maxRSS / 1024,
  }),
);
