export { aggregateOnQueue, type QueueOptions, summarizeOnQueue } from "./client.js";
export { createQueueWorker, type Loader, type QueueWorkerOptions, type TableLoader } from "./worker.js";
