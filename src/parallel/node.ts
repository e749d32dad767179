import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type Pool, type PoolOptions, poolOn } from "./pool.js";
import type { Spawn } from "./threads.js";
import { withBinaries } from "./worker-source.js";
import { NODE_WORKER } from "./worker-text.js";

export type { Strategy } from "./arrays/split.js";
export type { Pool, PoolOptions } from "./pool.js";

const spawn: Spawn = (onReply, onDeath) => {
  // The worker starts from text, which no bundler can leave behind. The parent's flags are withheld, since flags such
  // as --input-type keep a worker from starting.
  const NODE_OPTIONS = process.env.NODE_OPTIONS?.replace(/"?--input[-_]type[= ]+\S+/g, "") ?? "";
  const env = { ...process.env, NODE_OPTIONS };
  const worker = new Worker(withBinaries(NODE_WORKER), { eval: true, execArgv: [], env });
  worker.on("message", onReply).on("messageerror", onDeath).on("error", onDeath);
  worker.on("exit", (code) => onDeath(`exit code ${code}`));
  return {
    post: (input, transfer) => worker.postMessage(input, transfer),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    stop: () => worker.terminate(),
  };
};

/**
 * Makes a pool of worker threads, or of Web Workers in a browser. The workers start with the first call, and do not
 * keep Node alive while idle.
 *
 * @example
 * const pool = createPool({ workers: 2 });
 * await pool.aggregate([0, 1, 0], [1, 10, 3], "median"); // Float64Array [2, 10]
 * await pool.close();
 */
export function createPool(options?: PoolOptions): Pool {
  return poolOn(spawn, availableParallelism(), options);
}
