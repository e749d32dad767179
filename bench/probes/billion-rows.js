// Streams a billion generated rows by a string key, and reports the process's peak memory in MB.
import { summarizeChunks } from "../../dist/index.js";

const [LENGTH, GROUPS] = [100_000, 10_000];
const names = Array.from({ length: GROUPS }, (_, i) => `city ${i}`);

function* tables() {
  for (let chunk = 0; chunk < 1e9 / LENGTH; chunk++) {
    const city = new Array(LENGTH);
    for (let i = 0; i < LENGTH; i++) city[i] = names[(i * 7 + chunk) % GROUPS];
    yield { city, mm: new Float64Array(LENGTH).fill(chunk % 10) };
  }
}

const start = performance.now();
const rows = await summarizeChunks(tables(), {
  by: "city",
  results: { n: "len", mean: ["mm", "mean"], most: ["mm", "max"] },
});
if (rows.length !== GROUPS || !rows.every(({ n, mean, most }) => n === 1e5 && mean === 4.5 && most === 9))
  throw new Error("the streamed result is wrong");
console.log(
  JSON.stringify({
    seconds: (performance.now() - start) / 1000,
    peak: process.resourceUsage().maxRSS / 1024,
  }),
);
