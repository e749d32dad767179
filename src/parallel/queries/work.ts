import { RunningSummary } from "../../chunks/running-summary.js";
import type { ChunkStates } from "../../chunks/states/chunk-states.js";
import { primeAllocator } from "../../input/allocation.js";
import type { Codes } from "../../keys/codes.js";
import { NONE_PARSED } from "../../query/open-table.js";
import { readQuery } from "../../query/read-query.js";
import { columnTable } from "../../tables/column-table.js";
import { Declined, fromPostedColumn, type PostedColumn } from "./posted-columns.js";

// Where groups are many and small, merging the workers' groups would take longer than the whole query.
const FEWEST_GROUPS_TO_DECLINE = 2 ** 19;

/** Some rows of a query's table, as they are posted to a worker. One worker gets consecutive rows, in order. */
export interface QueryInput {
  /** The plain query with a worker's first rows, and `false` with later rows. */
  readonly query: unknown;
  readonly names: readonly string[];
  readonly columns: readonly PostedColumn[];
  /** Holds the columns that are not in shared memory. The buffer goes back with the reply. */
  readonly buffer: ArrayBuffer | undefined;
  readonly start: number;
  readonly wantsCodes: boolean;
  readonly isLast: boolean;
}

/** All that a worker has found. No key travels: each group is known by the position of its first row. */
export interface Share {
  readonly firsts: Int32Array;
  readonly partials: readonly ChunkStates[];
}

export interface QueryOutput {
  readonly buffer: ArrayBuffer | undefined;
  /** The worker leaves the query to the calling thread. */
  readonly declines?: true;
  readonly codes?: Codes | undefined;
  /** Present after the worker's last rows. */
  readonly share?: Share | undefined;
}

let current: { summary: RunningSummary; from: number } | undefined;

/** Adds rows to this worker's summary. Returns the output, and the buffers to transfer. */
export function addRows({
  query,
  names,
  columns,
  buffer,
  start,
  wantsCodes,
  isLast,
}: QueryInput): [QueryOutput, ArrayBufferLike[]] {
  const run = query ? { summary: new RunningSummary(readQuery(query), true), from: start } : current;
  const buffers = buffer ? [buffer] : [];
  // A worker that fails or declines lets go of its summary, and declines the parts that were under way.
  current = undefined;
  primeAllocator();
  const record = Object.fromEntries(names.map((name, i) => [name, fromPostedColumn(columns[i])]));
  const table = columnTable(record, run?.summary.query.named ?? [], NONE_PARSED, start, start);
  const declined: ReturnType<typeof addRows> = [{ buffer, declines: true }, buffers];
  if (!run) return declined;
  let codes: Codes | undefined;
  try {
    codes = run.summary.addTable(table, start, wantsCodes);
  } catch (error) {
    if (error instanceof Declined) return declined;
    throw error;
  }
  const seen = start + table.length - run.from;
  if (!isLast && run.summary.keys.count > Math.max(FEWEST_GROUPS_TO_DECLINE, seen / 2)) return declined;
  if (!isLast) current = run;
  const { keys, runningColumns } = run.summary;

  const share = isLast
    ? {
        firsts: new Int32Array(keys.firsts ?? []),
        partials: runningColumns.map((one) => one.toPartial(undefined, false) as ChunkStates),
      }
    : undefined;
  const arrays = [...(codes ? [codes] : []), ...(share?.partials.flatMap(({ arrays }) => arrays) ?? [])];
  return [{ buffer, codes, share }, [...buffers, ...arrays.map(({ buffer }) => buffer)]];
}
