import { parentPort } from "node:worker_threads";
import { answer, type Request } from "./requests.js";

parentPort?.on("message", (input: Request) => parentPort?.postMessage(...answer(input)));
