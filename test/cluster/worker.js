// A worker process. It tells its parent of each chunk that it starts to load.
import { existsSync, writeFileSync } from "node:fs";
import { createQueueWorker } from "ndarray-groupies/bullmq";
import { logsum, makeChunk, makeTable } from "./chunks.js";

const [queue, port] = process.argv.slice(2);

async function load(descriptor) {
  await new Promise((resolve) => process.send(descriptor, resolve));
  const { fails, marker, hangs, blocks, pieces, isTable } = descriptor;
  const firstTime = marker && !existsSync(marker);
  if (firstTime) writeFileSync(marker, "");
  if (fails && (firstTime || !marker)) throw new Error("the disk is on fire");
  if (hangs && firstTime) await new Promise(() => {});
  if (blocks && firstTime) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, blocks);
  if (isTable) return makeTable(descriptor);
  return pieces ? pieces.map(makeChunk) : makeChunk(descriptor);
}

const connection = { host: "127.0.0.1", port: Number(port) };
const worker = createQueueWorker(queue, load, {
  connection,
  reductions: [logsum],
  lockDuration: 600,
  stalledInterval: 200,
});
worker.on("error", () => {});
await worker.waitUntilReady();
process.send("ready");
