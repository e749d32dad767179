import { WATCHING_RULES, type Watching, watched } from "../chunks/watching.js";
import type { DType } from "../input/dtypes.js";
import { checkOptions, oneOf, wholeNumber } from "../input/rules.js";
import { shownAs } from "../output/inspect.js";
import { present } from "../output/present.js";
import { openTable } from "../query/open-table.js";
import { readQuery } from "../query/read-query.js";
import type { Summarized } from "../query/result-types.js";
import type { TableLike } from "../query/table-types.js";
import type { NoOtherFields, Parsing, QueryFor } from "../query/types.js";
import { readCall } from "../run/call.js";
import { CALL_RULES, copySettings, readSettings } from "../run/settings.js";
import type { FuncName, UnnamedFunc } from "../types/funcs.js";
import type { Labels, Segments, Values } from "../types/inputs.js";
import type { AggregateOptions, AggregateResult, Quantiles } from "../types/results.js";
import { computeOn, type PoolSettings } from "./arrays/compute.js";
import { PARTS_UNDER_WAY } from "./queries/shares.js";
import { Staging } from "./queries/staging.js";
import { summarizeOn } from "./queries/summarize.js";
import { type Spawn, Threads } from "./threads.js";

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
 * Workers that share out calls of `aggregate` and `summarize`.
 *
 * @example
 * const pool: Pool = createPool();
 */
export interface Pool {
  /** As `aggregate`, on the workers. The inputs must not change until the promise settles. */
  aggregate<
    G extends Labels | Segments,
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
  /**
   * As `summarize`, on the workers. Accessors run on the calling thread. The table must not change until the promise
   * settles.
   */
  summarize<T extends TableLike, const Q extends QueryFor<T, P>, P = unknown>(
    table: T,
    query: Q & NoOtherFields<Q, T> & Parsing<T, P>,
    options?: Watching,
  ): Promise<Summarized<T, Q>>;
  /** Waits for the calls under way, then stops the workers. Later calls are refused. */
  close(): Promise<void>;
}

const MOST_WORKERS = 256;

export function poolOn(spawn: Spawn, cores: number, options: PoolOptions | undefined): Pool {
  checkOptions(options, { workers: wholeNumber(1, MOST_WORKERS) });
  const threads = new Threads(options?.workers ?? Math.min(cores, MOST_WORKERS), spawn);
  const rules = {
    ...CALL_RULES,
    ...WATCHING_RULES,
    strategy: oneOf(["auto", "map-reduce", "blockwise", "cohorts"]),
  };
  const running = new Set<Promise<unknown>>();
  let closed = false;
  const workers = { threads, staging: new Staging(PARTS_UNDER_WAY * threads.size), turn: Promise.resolve() };
  const checkOpen = (): void => {
    if (closed) throw new TypeError("the pool is closed; make another with createPool");
  };
  const track = <T>(given: Watching, run: (watching: Watching) => Promise<T>): Promise<T> =>
    watched(given, (watching) => {
      const computed = run(watching);
      running.add(computed);
      return computed.finally(() => running.delete(computed));
    });
  const pool: Pool = {
    async aggregate(groupIdx, values, given) {
      checkOpen();
      const settings = copySettings(readSettings<PoolSettings>(given, rules));
      const call = readCall(groupIdx, values, settings);
      const rawResults = await track(settings, (watching) =>
        computeOn(threads, call, { ...watching, strategy: settings.strategy }),
      );
      return present(call, rawResults) as never;
    },
    async summarize(table, query, options) {
      checkOpen();
      const read = readQuery(query);
      checkOptions(options, WATCHING_RULES);
      const opened = openTable(table, read);
      try {
        return (await track(options ?? {}, (watching) =>
          summarizeOn(workers, opened, read, watching),
        )) as never;
      } finally {
        opened.close();
      }
    },
    async close() {
      closed = true;
      await Promise.allSettled(running);
      await threads.close();
    },
  };
  return shownAs(pool, "Pool", () => ({ workers: threads.size, closed }));
}
