import { parentPort } from "node:worker_threads";
import { answer, type Request } from "./work.js";

parentPort?.on("message", (input: Request) => parentPort?.postMessage(...answer(input)));
