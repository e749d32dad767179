import type { Part } from "../chunks/reduction.js";
import { RunningSummary } from "../chunks/running-summary.js";
import type { Codes } from "../keys/codes.js";
import { readQuery } from "../summary/query.js";
import { fromPostedColumn, type PostedColumn } from "./posted-columns.js";

/** Some rows of a query's table, as they are posted to a worker. One worker gets consecutive rows, in order. */
export interface QueryInput {
  /** Present with a worker's first rows. */
  readonly query: unknown;
  readonly columns: readonly PostedColumn[];
  /** What holds the columns that are not in shared memory. It goes back with the reply. */
  readonly buffer: ArrayBuffer | undefined;
  readonly start: number;
  readonly wantsCodes: boolean;
  readonly isLast: boolean;
}

/** All that a worker has found. No key travels: each group is known by the position of its first row. */
export interface Share {
  readonly firsts: Int32Array;
  readonly parts: readonly Part[];
}

export interface QueryOutput {
  readonly buffer: ArrayBuffer | undefined;
  /** The worker's groups so far. */
  readonly count: number;
  readonly codes: Codes | undefined;
  /** Present after its last rows. */
  readonly share: Share | undefined;
}

let current: RunningSummary | undefined;

/** Adds rows to this worker's summary. Returns the output, and the buffers that can move with it. */
export function addRows({
  query,
  columns,
  buffer,
  start,
  wantsCodes,
  isLast,
}: QueryInput): [QueryOutput, ArrayBufferLike[]] {
  const summary = query ? new RunningSummary(readQuery(query)) : (current as RunningSummary);
  current = isLast ? undefined : summary;
  const codes = summary.add({ ...columns.map(fromPostedColumn) }, start);
  const { count, firsts } = summary.keys;
  const share = isLast
    ? {
        firsts: new Int32Array(firsts),
        parts: summary.reductions.map((reduction) => reduction.toPart() as Part),
      }
    : undefined;
  const arrays = [...(wantsCodes ? [codes] : []), ...(share?.parts.flatMap(({ arrays }) => arrays) ?? [])];
  return [
    { buffer, count, codes: wantsCodes ? codes : undefined, share },
    [...(buffer ? [buffer] : []), ...arrays.map(({ buffer }) => buffer)],
  ];
}
