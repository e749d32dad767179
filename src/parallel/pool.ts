import { unlessAborted, WATCHING_RULES, type Watching, watched } from "../chunks/watching.js";
import type { DType } from "../input/dtypes.js";
import { copySettings, OPTION_RULES, readSettings, type Settings } from "../input/options.js";
import { checkOptions, oneOf, wholeNumber } from "../input/rules.js";
import { present } from "../output/present.js";
import type { Column } from "../reductions/types.js";
import { type Call, readCall } from "../run/call.js";
import { compute } from "../run/compute.js";
import { runsUserCode } from "../run/requests.js";
import type { FuncName, UnnamedFunc } from "../types/funcs.js";
import type { Labels, Values } from "../types/inputs.js";
import type { AggregateOptions, AggregateResult, Quantiles } from "../types/results.js";
import { mergingAssembly, pastingAssembly } from "./assemble.js";
import { slab } from "./boxes.js";
import { Crew, type Spawn } from "./crew.js";
import { toPortable } from "./portable.js";
import { type Share, type Strategy, split } from "./split.js";
import type { Order } from "./work.js";

interface PoolSettings extends Watching {
  /** Default: `"auto"`, which chooses by the functions and the layout of the labels. */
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
    const F extends `${FuncName}` | UnnamedFunc<V> = FuncName | UnnamedFunc<V>,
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

function toOrder(
  { inputs, tasks, settings }: Call,
  { elements, cells, window }: Share,
): [Order, ArrayBuffer[]] {
  const { labels, ...whole } = inputs.layout;
  const [outer, rows, inner] = elements.size;
  const firstRow = elements.from[1];
  const order: Order = {
    layout: { ...whole, outer, rows, inner, firstRow, window },
    labels: labels.map((view) => toPortable(view, slab([1, whole.rows, 1], 1, firstRow, firstRow + rows))),
    values: toPortable(inputs.values, elements, inputs.scalar),
    weights: inputs.weights && toPortable(inputs.weights, elements),
    tasks: tasks.map(({ name, params }) => ({ name, params })),
    engine: settings.engine,
    wants: cells ? "columns" : "states",
  };
  const portables = [...order.labels, order.values, order.weights];
  return [order, portables.flatMap((one) => (one && "copy" in one ? [one.copy.buffer as ArrayBuffer] : []))];
}

async function computeOn(
  crew: Crew,
  call: Call,
  { strategy = "auto", signal, onProgress }: PoolSettings,
): Promise<Column[]> {
  // Functions and objects cannot be posted to a worker.
  if (call.objects || call.tasks.some(runsUserCode) || call.inputs.values.length === 0) {
    const columns = compute(call);
    onProgress?.({ done: 1, total: 1 });
    return columns;
  }
  const shares = split(call, strategy, crew.size);
  const assembly = shares[0].cells ? pastingAssembly(call) : mergingAssembly(call);
  const replies = shares.map((share) => crew.run(() => toOrder(call, share), call));
  for (const reply of replies) reply.catch(() => {});
  try {
    // In order, not as they finish, so that floats are always added alike.
    for (const [i, share] of shares.entries()) {
      const reply = await unlessAborted(replies[i], signal);
      if ("error" in reply) {
        crew.cancel(call);
        // A worker knows positions only within its part. Here the same fault is named by its place in the whole.
        compute(call);
        throw reply.error;
      }
      assembly.add(share, reply.outcome);
      onProgress?.({ done: i + 1, total: shares.length });
    }
    return assembly.finish();
  } finally {
    crew.cancel(call);
  }
}

export function poolOn(spawn: Spawn, cores: number, options: PoolOptions | undefined): Pool {
  checkOptions(options, { workers: wholeNumber(1, MOST_WORKERS) });
  const crew = new Crew(options?.workers ?? Math.min(cores, MOST_WORKERS), spawn);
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
      const settings = copySettings(readSettings<Settings & PoolSettings>(given, rules));
      const call = readCall(groupIdx, values, settings);
      const columns = await watched(settings, (watching) => {
        const computed = computeOn(crew, call, { ...watching, strategy: settings.strategy });
        running.add(computed);
        return computed.finally(() => running.delete(computed));
      });
      return present(call, columns) as never;
    },
    async close() {
      closed = true;
      await Promise.allSettled(running);
      await crew.close();
    },
  };
}
