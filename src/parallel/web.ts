import { type Pool, type PoolOptions, poolOn } from "./pool.js";
import type { Spawn, Thread } from "./threads.js";
import { withBinaries } from "./worker-source.js";
import { WEB_WORKER } from "./worker-text.js";

let textUrl: string | undefined;

// A worker starts from a file or from text. A policy of `worker-src 'self'` allows only the file, and only the text
// survives every bundler.
const WAYS: (() => Worker)[] = [
  // Vite and webpack look for exactly this expression. The long file name avoids a clash with an app's own files.
  () => new Worker(new URL("./ndarray-groupies-worker.js", import.meta.url), { type: "module" }),
  () => {
    textUrl ??= URL.createObjectURL(new Blob([withBinaries(WEB_WORKER)], { type: "text/javascript" }));
    return new Worker(textUrl);
  },
];
let firstWay = 0;

const spawn: Spawn = (onReply, onDeath) => {
  let worker: Worker | undefined;
  // Requests wait until the worker reports that it has started: a start may fail, and buffers transfer only once.
  const waiting: Parameters<Thread["post"]>[] = [];
  let runs = false;
  let stopped = false;
  const start = (way: number): void => {
    worker?.terminate();
    if (stopped) return;
    if (way === WAYS.length) {
      const cause =
        "it could not start; serve ndarray-groupies-worker.js beside the script, or allow worker-src blob:";
      queueMicrotask(() => onDeath(cause));
      return;
    }
    try {
      worker = WAYS[way]();
    } catch {
      start(way + 1);
      return;
    }
    worker.onmessageerror = () => onDeath("its reply could not be read");
    worker.onerror = (event) => {
      event.preventDefault();
      if (runs) onDeath(event.message);
      else start(way + 1);
    };
    worker.onmessage = ({ data }) => {
      if (runs) return onReply(data);
      [runs, firstWay] = [true, way];
      for (const message of waiting.splice(0)) worker?.postMessage(...message);
    };
  };
  start(firstWay);
  return {
    post(input, transfer) {
      if (runs) worker?.postMessage(input, transfer);
      else waiting.push([input, transfer]);
    },
    setBusy() {},
    stop() {
      stopped = true;
      worker?.terminate();
    },
  };
};

/** The browser's `createPool`. The declaration and the documentation are in node.ts. */
export function createPool(options?: PoolOptions): Pool {
  return poolOn(spawn, navigator.hardwareConcurrency || 2, options);
}
