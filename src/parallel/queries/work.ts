import { RunningSummary } from "../../chunks/running-summary.js";
import type { ChunkStates } from "../../chunks/states/reduction.js";
import { expectResultsOf } from "../../input/allocation.js";
import { type Codes, newCodes } from "../../keys/codes.js";
import { readQuery } from "../../query/read-query.js";
import { fromPostedColumn, type PostedColumn } from "./posted-columns.js";

/** Some rows of a query's table, as they are posted to a worker. One worker gets consecutive rows, in order. */
export interface QueryInput {
  /** The plain query with a worker's first rows, and `false` with later rows. */
  readonly query: unknown;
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
  /** The worker's groups so far. */
  readonly count: number;
  readonly codes: Codes | undefined;
  /** Present after the worker's last rows. */
  readonly share: Share | undefined;
}

let current: RunningSummary | undefined;

/** Adds rows to this worker's summary. Returns the output, and the buffers to transfer. */
export function addRows({
  query,
  columns,
  buffer,
  start,
  wantsCodes,
  isLast,
}: QueryInput): [QueryOutput, ArrayBufferLike[]] {
  const summary = query ? new RunningSummary(readQuery(query), true) : (current as RunningSummary);
  expectResultsOf(Infinity);
  current = isLast ? undefined : summary;
  const own = summary.add({ ...columns.map(fromPostedColumn) }, start);
  const { count, firsts = [] } = summary.keys;
  const codes = wantsCodes ? newCodes(own.length, count) : undefined;
  codes?.set(own);
  const share = isLast
    ? {
        firsts: new Int32Array(firsts),
        partials: summary.reductions.map((reduction) => reduction.toPartial() as ChunkStates),
      }
    : undefined;
  for (const reduction of isLast ? summary.reductions : []) reduction.release();
  const arrays = [...(codes ? [codes] : []), ...(share?.partials.flatMap(({ arrays }) => arrays) ?? [])];
  return [
    { buffer, count, codes, share },
    [...(buffer ? [buffer] : []), ...arrays.map(({ buffer }) => buffer)],
  ];
}
