import { parentPort } from "node:worker_threads";
import { answer, type WorkerInput } from "./work.js";

parentPort?.on("message", (input: WorkerInput) => parentPort?.postMessage(...answer(input)));
