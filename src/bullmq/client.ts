import type { ConnectionOptions, JobNode } from "bullmq";
import type { AccumulatorOptions } from "../chunks/accumulator.js";
import type { MissingKeys } from "../chunks/keyed-accumulator.js";
import { RunningSummary } from "../chunks/running-summary.js";
import { unlessAborted, WATCHING_RULES, type Watching, watched } from "../chunks/watching.js";
import type { DType } from "../input/dtypes.js";
import {
  anything,
  boolean,
  checkOptions,
  isObject,
  isRecord,
  listOf,
  type Rule,
  refusal,
  text,
  wholeNumber,
} from "../input/rules.js";
import { readQuery } from "../query/read-query.js";
import type { Summarized } from "../query/result-types.js";
import type { UntypedRow } from "../query/table-types.js";
import type { AnyQuery, NoOtherFields } from "../query/types.js";
import { OPTION_RULES } from "../run/settings.js";
import type { Accumulated, AnyValues, Shape } from "../types/accumulated.js";
import type { MergeableFunc, Unset } from "../types/funcs.js";
import type { NullUnless } from "../types/grouping.js";
import type { Key } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import { awaitFlow, buildFlow, removeFlow } from "./flow.js";
import { accumulatorWith, type JobSettings, toJobSettings } from "./jobs.js";
import { Link } from "./link.js";
import { toQuerySettings } from "./query-jobs.js";

/**
 * The options that `aggregateOnQueue` has besides an accumulator's. `summarizeOnQueue` has all but `keyed`.
 *
 * @example
 * const options: QueueOptions = { connection: { port: 6379 }, attempts: 5 };
 */
export interface QueueOptions<Keyed extends boolean = boolean> extends Watching {
  connection: ConnectionOptions;
  /** BullMQ's key prefix. The workers must have the same. */
  prefix?: string | undefined;
  /** Chunks hold keys of any kind, and the result is `{ labels, values }`. Default: `false`. */
  keyed?: Keyed | undefined;
  /** How many times a failing job is tried. Default: 3. */
  attempts?: number | undefined;
}

const CLEAN_UP_MS = 2000;
const CLEAN_UP_MS_PER_CHUNK = 2;

// JSON would silently turn a Date into a string and NaN into null.
function plainJson(value: unknown, name: string, depth = 0): void {
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value))
    return;
  const isJsonContainer = Array.isArray(value) || isRecord(value);
  if (!isJsonContainer || depth > 64)
    throw refusal(name, value, "plain JSON, since BullMQ stores it as that");
  for (const [key, inner] of Object.entries(value))
    if (inner !== undefined) plainJson(inner, `${name}.${key}`, depth + 1);
}

function checkCall(
  queue: string,
  descriptors: unknown,
  options: Omit<QueueOptions, "keyed">,
  rules: Record<string, Rule>,
): void {
  text(queue, "queue");
  listOf(plainJson)(descriptors, "descriptors");
  checkOptions(options, {
    ...rules,
    ...WATCHING_RULES,
    connection: anything,
    prefix: text,
    attempts: wholeNumber(1),
  });
  if (!isObject(options?.connection))
    throw refusal("connection", options?.connection, "BullMQ's connection options");
}

// The merged state of all chunks, as bytes; `undefined` if there are no chunks.
async function runFlow(
  queue: string,
  descriptors: readonly unknown[],
  recipe: JobSettings,
  { connection, prefix = "bull", attempts = 3, signal, onProgress }: Omit<QueueOptions, "keyed">,
): Promise<Uint8Array | undefined> {
  signal?.throwIfAborted();
  if (descriptors.length === 0) return undefined;
  const state = await watched({ signal, onProgress }, async (watching) => {
    const link = new Link(queue, connection, prefix, watching.signal);
    const patience = CLEAN_UP_MS + CLEAN_UP_MS_PER_CHUNK * descriptors.length;
    let added: Promise<JobNode> | undefined;
    try {
      await link.connect();
      added = link.flows.add(buildFlow(queue, descriptors, recipe, attempts));
      const root = await link.answered(added);
      return await awaitFlow(link.jobs, root, descriptors.length, watching, (reply) => link.answered(reply));
    } finally {
      // On a connection that the caller shares, the removal continues after the call, until Redis is back.
      const removed = added?.then((root) => removeFlow(link.jobs, root, patience));
      await unlessAborted(removed, AbortSignal.timeout(patience)).catch(() => {});
      await link.close();
    }
  });
  return Buffer.from(state, "base64");
}

/**
 * Reduces chunks on the workers of a BullMQ queue. Each descriptor tells the workers' loader what to load; only states
 * travel. The result is that of `aggregateChunks` on the chunks in this order.
 *
 * @example
 * await aggregateOnQueue("sums", [1, 2, 3], { connection, func: "mean" }); // Float64Array [2]
 */
export async function aggregateOnQueue<
  const F extends MergeableFunc | Unset = MergeableFunc | Unset,
  D extends DType | undefined = undefined,
  Size extends Shape = undefined,
  Axis extends Shape = undefined,
  Keyed extends boolean = false,
  Q extends Quantiles = number,
  DropMissing extends boolean = true,
>(
  queue: string,
  descriptors: readonly unknown[],
  options: AccumulatorOptions<F, D, Size, Axis, Q> & QueueOptions<Keyed> & MissingKeys<DropMissing>,
): Promise<
  Keyed extends true
    ? {
        labels: (Key | NullUnless<DropMissing>)[];
        values: Accumulated<AnyValues, F, D, Size, Axis, number[], Q>;
      }
    : Accumulated<AnyValues, F, D, Size, Axis, number[], Q>
> {
  checkCall(queue, descriptors, options, { ...OPTION_RULES, keyed: boolean, dropMissing: boolean });
  const { connection, prefix, keyed = false, attempts, signal, onProgress, ...settings } = options;
  const accumulator = accumulatorWith(settings, keyed);
  const state = await runFlow(queue, descriptors, toJobSettings(settings, keyed), options);
  return (state ? accumulator.merge(state) : accumulator).result() as never;
}

/**
 * Runs a query on the workers of a BullMQ queue. Each descriptor tells the workers' loader what table to load. The
 * result is that of `summarizeChunks` on the tables in this order. The query's columns must be names.
 *
 * @example
 * await summarizeOnQueue("rain", [2023, 2024], { by: "year", results: { mm: ["mm", "sum"] } }, { connection });
 */
export async function summarizeOnQueue<const Q extends AnyQuery>(
  queue: string,
  descriptors: readonly unknown[],
  query: Q & NoOtherFields<Q>,
  options: Omit<QueueOptions, "keyed">,
): Promise<Summarized<UntypedRow[], Q>> {
  checkCall(queue, descriptors, options, {});
  const summary = new RunningSummary(readQuery(query));
  const state = await runFlow(queue, descriptors, toQuerySettings(summary.query), options);
  if (state) summary.merge(state);
  return summary.result() as never;
}
