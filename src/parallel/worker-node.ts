import { parentPort } from "node:worker_threads";
import { answer, type Order } from "./work.js";

parentPort?.on("message", (order: Order) => parentPort?.postMessage(...answer(order)));
