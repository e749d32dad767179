import { checkOptions } from "../input/rules.js";
import { shownAs } from "../output/inspect.js";
import { readQuery } from "../query/read-query.js";
import type { Summarized } from "../query/result-types.js";
import type { AsTable, KeyedBy, TableLike, TableNotPromise, UntypedRow } from "../query/table-types.js";
import type { AnyQuery, NoOtherFields, Parsing, QueryFor } from "../query/types.js";
import { isTable } from "../tables/columns-of.js";
import { isRow } from "../tables/table-lists.js";
import { START_RULE } from "./intake.js";
import { forEachChunk, type Sink } from "./iterate.js";
import { RunningSummary } from "./running-summary.js";
import type { Source } from "./source.js";
import { WATCHING_RULES, type Watching } from "./watching.js";

/**
 * A query that takes its table in pieces. An `add` or `merge` that throws changes nothing.
 *
 * @example
 * const counts: Summary<{ by: "city"; results: { n: "len" } }> = createSummary({ by: "city", results: { n: "len" } });
 */
export interface Summary<Q = AnyQuery> {
  /**
   * Adds a table. `start` is the position of the table's first row in the whole. Without `start`, the table follows all
   * that came before.
   */
  add(table: TableNotPromise, options?: { start?: number | undefined }): this;
  /** Adds what another summary of the same query has seen, or its bytes. */
  merge(other: { toBytes(): Uint8Array } | Uint8Array | ArrayBuffer): this;
  /** The state, in a versioned and checksummed format that `merge` reads. */
  toBytes(): Uint8Array;
  /** What `summarize` would give on all the rows so far. Adding may go on. `T` may say what type the tables had. */
  result<T extends TableLike = UntypedRow[]>(): Summarized<T, Q>;
}

// A summary from this copy of the library merges without bytes.
const RUNNING = new WeakMap<object, RunningSummary>();

/**
 * Starts a query whose table comes in pieces, from any number of threads or machines.
 *
 * @example
 * const summary = createSummary({ by: "city", results: { mm: ["mm", "sum"] } });
 * summary.add([{ city: "Oslo", mm: 5 }]).add({ city: ["Oslo"], mm: [7] }).result(); // [{ city: "Oslo", mm: 12 }]
 */
export function createSummary<const Q extends AnyQuery>(query: Q & NoOtherFields<Q>): Summary<Q> {
  const running = new RunningSummary(readQuery(query));
  const rules = { start: START_RULE };
  const summary: Summary<Q> = {
    add(table, options) {
      checkOptions(options, rules);
      running.add(table, options?.start);
      return summary;
    },
    merge(other) {
      running.merge(RUNNING.get(other) ?? other);
      return summary;
    },
    toBytes: () => running.toBytes(),
    result: () => running.result() as never,
  };
  RUNNING.set(summary, running);
  return shownAs(summary, "Summary", () => ({
    by: running.query.keys.map(({ name }) => name),
    results: running.query.results.map(({ name }) => name),
    groups: running.keys.count,
  }));
}

/** Adds each table, or each row, of a source to a summary. */
export async function addTables(
  summary: Summary,
  tables: unknown,
  watching: Watching<number | undefined>,
): Promise<void> {
  if (isTable(tables)) throw new TypeError("tables is one table; pass its batches, or call summarize");
  const { named } = (RUNNING.get(summary) as RunningSummary).query;
  const isArray = Array.isArray(tables) && !(tables[0] instanceof Promise);
  const sink: Sink = {
    name: "tables",
    form: "a table or a row",
    add: (table) => summary.add(table),
    isRow: (item) => isRow(item, named, isArray),
  };
  return forEachChunk(tables, sink, watching);
}

/**
 * Runs a query on any iterable, async iterable or stream of tables, or of single rows. Only a few rows, or one table,
 * are held at a time.
 *
 * @example
 * await summarizeChunks([[{ city: "Oslo" }], [{ city: "Oslo" }]], { by: "city", results: { n: "len" } }); // [{ city: "Oslo", n: 2 }]
 */
export async function summarizeChunks<
  T extends TableLike,
  const Q extends QueryFor<AsTable<T, By>, P>,
  P = unknown,
  By extends string = string,
>(
  tables: Source<T>,
  query: Q & NoOtherFields<Q, AsTable<T, By>> & Parsing<AsTable<T, By>, P> & KeyedBy<By>,
  options?: Watching<number | undefined>,
): Promise<Summarized<AsTable<T, By>, Q>> {
  const summary = createSummary(query as AnyQuery);
  checkOptions(options, WATCHING_RULES);
  await addTables(summary, tables, options ?? {});
  return summary.result() as never;
}
