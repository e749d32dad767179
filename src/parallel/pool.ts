import { unlessAborted, WATCHING_RULES, type Watching, watched } from "../chunks/watching.js";
import type { Column } from "../functions/declaration.js";
import type { DType } from "../input/dtypes.js";
import { checkOptions, oneOf, wholeNumber } from "../input/rules.js";
import { present } from "../output/present.js";
import { type Call, readCall } from "../run/call.js";
import { compute } from "../run/compute.js";
import { copySettings, OPTION_RULES, readSettings } from "../run/settings.js";
import type { FuncName, UnnamedFunc } from "../types/funcs.js";
import type { Labels, Values } from "../types/inputs.js";
import type { AggregateOptions, AggregateResult, Quantiles } from "../types/results.js";
import { merging, pasting } from "./assemble.js";
import { slab } from "./boxes.js";
import { toPosted } from "./posting.js";
import { type Part, type Strategy, split } from "./split.js";
import { type Spawn, Threads } from "./threads.js";
import type { WorkerInput } from "./work.js";

interface PoolSettings extends Watching {
  /** Default: `"auto"`, which chooses by the functions and the layout of the codes. */
  strategy?: Strategy | undefined;
}

/**
 * The options of `createPool`.
 *
 * @example
 * const options: PoolOptions = { workers: 2 };
 */
export interface PoolOptions {
  /** The most threads to run. Default: one per core. */
  workers?: number | undefined;
}

/**
 * Workers that share out calls of `aggregate`.
 *
 * @example
 * const pool: Pool = createPool();
 */
export interface Pool {
  /** As `aggregate`, on the workers. The inputs must not change until it settles. */
  aggregate<
    G extends Labels,
    V extends Values,
    const F extends FuncName | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
    D extends DType | undefined = undefined,
    Q extends Quantiles = number,
    Fill = never,
  >(
    groupIdx: G,
    values: V,
    options?: F | (AggregateOptions<F, D, Q, Fill> & PoolSettings),
  ): Promise<AggregateResult<G, V, F, D, Q, Fill>>;
  /** Waits for the calls under way, then stops the workers. Later calls are refused. */
  close(): Promise<void>;
}

const MOST_WORKERS = 256;

function toInput(
  { inputs, tasks, settings }: Call,
  { elements, cells, window }: Part,
): [WorkerInput, ArrayBuffer[]] {
  const { groupIdx, where, ...whole } = inputs.layout;
  const [outer, rows, inner] = elements.size;
  const firstRow = elements.from[1];
  const input: WorkerInput = {
    layout: { ...whole, outer, rows, inner, firstRow, window },
    groupIdx: groupIdx.map((view) => toPosted(view, slab([1, whole.rows, 1], 1, firstRow, firstRow + rows))),
    values: toPosted(inputs.values, elements, inputs.scalar),
    second: Object.entries(inputs.second).map(([name, view]) => [name, toPosted(view, elements)]),
    tasks: tasks.map(({ declaration, ...task }) => task),
    engine: settings.engine,
    wants: cells ? "columns" : "partial",
  };
  const posted = [...input.groupIdx, input.values, ...input.second.map(([, view]) => view)];
  return [input, posted.flatMap((one) => ("copy" in one ? [one.copy.buffer as ArrayBuffer] : []))];
}

async function computeOn(
  threads: Threads,
  call: Call,
  { strategy = "auto", signal, onProgress }: PoolSettings,
): Promise<Column[]> {
  // Functions and objects cannot be posted to a worker, and Arrow's times and decimals go as doubles.
  if (
    (call.tasks.some(({ declaration }) => declaration.tellsApart) &&
      call.inputs.values.store.losesDigits?.()) ||
    call.type === "objects" ||
    call.tasks.some(({ declaration }) => declaration.runsUserCode) ||
    call.inputs.values.length === 0
  ) {
    const columns = compute(call);
    onProgress?.({ done: 1, total: 1 });
    return columns;
  }
  const parts = split(call, strategy, threads.size);
  const collector = parts[0].cells ? pasting(call) : merging(call);
  const replies = parts.map((part) => threads.run(() => toInput(call, part), call));
  for (const reply of replies) reply.catch(() => {});
  try {
    // In order, not as they finish, so that floats are always added alike.
    for (const [i, part] of parts.entries()) {
      const reply = await unlessAborted(replies[i], signal);
      if ("error" in reply) {
        threads.cancel(call);
        // A worker knows positions only within its part. Here the same fault is named by its place in the whole.
        compute(call);
        throw reply.error;
      }
      collector.add(part, reply.output);
      onProgress?.({ done: i + 1, total: parts.length });
    }
    return collector.finish();
  } finally {
    threads.cancel(call);
  }
}

export function poolOn(spawn: Spawn, cores: number, options: PoolOptions | undefined): Pool {
  checkOptions(options, { workers: wholeNumber(1, MOST_WORKERS) });
  const threads = new Threads(options?.workers ?? Math.min(cores, MOST_WORKERS), spawn);
  const rules = {
    ...OPTION_RULES,
    ...WATCHING_RULES,
    strategy: oneOf(["auto", "map-reduce", "blockwise", "cohorts"]),
  };
  const running = new Set<Promise<unknown>>();
  let closed = false;
  return {
    async aggregate(groupIdx, values, given) {
      if (closed) throw new TypeError("the pool is closed; make another with createPool");
      const settings = copySettings(readSettings<PoolSettings>(given, rules));
      const call = readCall(groupIdx, values, settings);
      const columns = await watched(settings, (watching) => {
        const computed = computeOn(threads, call, { ...watching, strategy: settings.strategy });
        running.add(computed);
        return computed.finally(() => running.delete(computed));
      });
      return present(call, columns) as never;
    },
    async close() {
      closed = true;
      await Promise.allSettled(running);
      await threads.close();
    },
  };
}
