import { type Job, UnrecoverableError, Worker, type WorkerOptions } from "bullmq";
import type { Accumulator } from "../chunks/accumulator.js";
import { addChunks, type Chunk } from "../chunks/aggregate-chunks.js";
import { addTables } from "../chunks/create-summary.js";
import type { ChunkKeys } from "../chunks/keyed-accumulator.js";
import { isSource, type Source } from "../chunks/source.js";
import { pause } from "../chunks/watching.js";
import { EVERY_FUNCTION } from "../functions/lookup.js";
import { describe } from "../input/describe.js";
import { callable, isObject, isRecord, listOf, refusal, text } from "../input/rules.js";
import type { TableNotPromise } from "../query/table-types.js";
import { isTable } from "../tables/columns-of.js";
import type { CustomReduction } from "../types/funcs.js";
import type { AnyFactor } from "../types/grouping.js";
import type { Labels, Values } from "../types/inputs.js";
import { accumulatorOf, type JobData, type JobResult, removed } from "./jobs.js";
import { summaryOf } from "./query-jobs.js";

type OneChunk = Chunk<Values, Labels | ChunkKeys | AnyFactor>;
type Loaded = OneChunk | Source<OneChunk>;

/**
 * Turns a descriptor into its chunk, or into several chunks. A loader may run more than once for one descriptor.
 *
 * @example
 * const load: Loader<number> = (year) => ({ groupIdx: [0, 1], values: [year, year] });
 */
export type Loader<Descriptor> = (descriptor: Descriptor) => Loaded | Promise<Loaded>;

/**
 * A query's loader. Gives a table, or any iterable, async iterable or stream of tables or of single rows.
 *
 * @example
 * const load: TableLoader<number> = (year) => [{ year, mm: 5 }];
 */
export type TableLoader<Descriptor> = (descriptor: Descriptor) => TableNotPromise | Promise<TableNotPromise>;

/**
 * BullMQ's worker options, and the custom reductions that callers may name.
 *
 * @example
 * const options: QueueWorkerOptions = { connection: { port: 6379 }, concurrency: 2 };
 */
export interface QueueWorkerOptions extends WorkerOptions {
  reductions?: readonly CustomReduction[] | undefined;
}

// The message of whatever was thrown.
function spell(thrown: unknown): string {
  if (!isObject(thrown)) return describe(thrown);
  const inner = Array.isArray(thrown.errors) ? thrown.errors.map(spell) : [];
  const said = [thrown.message, ...inner].filter((part) => typeof part === "string" && part !== "");
  if (said.length > 0) return said.join("; ");
  if (thrown instanceof Error) return `${[thrown.name, thrown.code].join(" ").trim()} with no message`;
  try {
    return JSON.stringify(thrown).slice(0, 200);
  } catch {
    return describe(thrown);
  }
}

/**
 * Starts a BullMQ worker that loads and reduces chunks, and merges states, for `aggregateOnQueue` and
 * `summarizeOnQueue`.
 *
 * @example
 * const worker = createQueueWorker("sums", (n: number) => ({ groupIdx: [0], values: [n] }), { connection });
 * await worker.close();
 */
export function createQueueWorker<Descriptor>(
  queue: string,
  load: Loader<Descriptor> | TableLoader<Descriptor>,
  options: QueueWorkerOptions,
): Worker {
  text(queue, "queue");
  callable(load, "load");
  if (!isRecord(options) || !isObject(options.connection))
    throw refusal("options", options, "an object with a connection");
  const { reductions = [], ...workerOptions } = options;
  listOf((one) => EVERY_FUNCTION.find(one))(reductions, "reductions");

  // A job is a pure function of its data and its children's results, so running twice does no harm.
  async function process(job: Job<JobData>): Promise<JobResult> {
    const { recipe, index, descriptor } = job.data;
    const summary = recipe.query === undefined ? undefined : summaryOf(recipe.query, reductions);
    const accumulator = summary ?? accumulatorOf(recipe, reductions);
    let chunks: number | undefined = 1;
    if (job.name === "chunk") {
      const loaded = await load(descriptor as Descriptor);
      if (summary) await addTables(summary, isSource(loaded) && !isTable(loaded) ? loaded : [loaded], {});
      else
        await addChunks(accumulator as Accumulator<unknown, never>, isSource(loaded) ? loaded : [loaded], {});
    } else {
      const children = Object.values(await job.getChildrenValues<JobResult>());
      children.sort((a, b) => a.index - b.index);
      // BullMQ runs a parent once no child is pending, and a removed child does not count as pending.
      const expected = job.data.children ?? Math.max(children.length, 1);
      if (children.length !== expected || children.some(({ index }, i) => index !== i))
        throw new UnrecoverableError(removed(queue));
      chunks = children.reduce((sum, child) => sum + (child.chunks ?? NaN), 0) || undefined;
      for (const { state } of children) {
        accumulator.merge(Buffer.from(state, "base64"));
        // BullMQ renews a job's lock from a timer, so the event loop must get a turn.
        await pause();
      }
    }
    return { index, chunks, state: Buffer.from(accumulator.toBytes()).toString("base64") };
  }
  // BullMQ reads the message of what is thrown, and loses the job if there is none.
  const rethrow = (cause: unknown): never => {
    if (cause instanceof Error && cause.message && !(cause instanceof AggregateError)) throw cause;
    throw new Error(`the loader threw ${spell(cause)}`, { cause });
  };
  // A loader that blocks for longer than the lock looks like a dead worker. By default, a second stall fails the job.
  return new Worker(queue, (job) => process(job).catch(rethrow), { maxStalledCount: 5, ...workerOptions });
}
