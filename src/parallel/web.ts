import type { Spawn } from "./crew.js";
import { type Pool, type PoolOptions, poolOn } from "./pool.js";

const spawn: Spawn = (onReply, onDeath) => {
  // Bundlers look for exactly this expression to find the worker's file.
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => onReply(data);
  worker.onmessageerror = () => onDeath("its reply could not be read");
  worker.onerror = ({ message }) =>
    onDeath(message ?? "its script did not load; it must come from the page's origin");
  return {
    post: (order, transfer) => worker.postMessage(order, transfer),
    setBusy() {},
    stop: () => worker.terminate(),
  };
};

/** The browser's `createPool`. Its declaration and documentation are those in node.ts. */
export function createPool(options?: PoolOptions): Pool {
  return poolOn(spawn, navigator.hardwareConcurrency || 2, options);
}
