export { aggregateOnQueue, type QueueOptions } from "./client.js";
export { createQueueWorker, type Loader, type QueueWorkerOptions } from "./worker.js";
