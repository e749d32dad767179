import { unlessAborted } from "../../chunks/watching.js";
import { BLOCK } from "../../input/block-size.js";
import type { Codes } from "../../keys/codes.js";
import type { Reply } from "../requests.js";
import type { Ask, Threads } from "../threads.js";
import type { QueryParts } from "./query-parts.js";
import type { Staging } from "./staging.js";
import type { QueryOutput, Share } from "./work.js";

/** A worker gets its next part before finishing the current part, and so never waits for the calling thread. */
export const PARTS_UNDER_WAY = 2;
// A copied part should fit the cache. A part in shared memory should be long, since each reply wakes the calling
// thread.
const [COPIED_PART, SHARED_PART] = [2 ** 18, 2 ** 20];

/** What a pool lends to its queries. */
export interface Workers {
  readonly threads: Threads;
  readonly staging: Staging;
  /** Settles once the earlier queries have done their work on the calling thread. */
  turn: Promise<unknown>;
}

/** A worker's share, with the worker's own code for each row if the codes were asked for. */
export interface CodedShare extends Share {
  readonly codes: readonly Codes[];
}

/** The rows of each part, for each worker. Parts begin at whole blocks, which keeps shared memory quick to read. */
export function planParts(
  length: number,
  workers: number,
  isShared: boolean,
): [from: number, to: number][][] {
  const most = isShared ? SHARED_PART : COPIED_PART;
  const unit = length >= BLOCK * workers ? BLOCK : 1;
  const edge = (worker: number): number =>
    Math.min(length, unit * Math.ceil((worker * length) / workers / unit));
  const plan = Array.from({ length: workers }, (_, worker) => {
    const from = edge(worker);
    const to = edge(worker + 1);
    return Array.from({ length: Math.ceil((to - from) / most) }, (_, i): [number, number] => [
      from + i * most,
      Math.min(to, from + (i + 1) * most),
    ]);
  });
  return plan.filter((parts) => parts.length > 0);
}

/** How a query is to run on the workers. */
export interface Job {
  readonly plan: ReturnType<typeof planParts>;
  readonly wantsCodes: boolean;
  readonly signal: AbortSignal | undefined;
  onPart(): void;
}

// Resolves to `undefined` if the worker declines.
async function feedWorker(
  ask: Ask,
  ranges: readonly [number, number][],
  { plain, names, columns }: QueryParts,
  staging: Staging,
  { wantsCodes, onPart }: Job,
): Promise<CodedShare | undefined> {
  const replies: Promise<Reply<QueryOutput>>[] = [];
  const codes: Codes[] = [];
  for (let next = 0; ; ) {
    for (; next < ranges.length && replies.length < PARTS_UNDER_WAY; next++) {
      const packed = staging.pack(columns(...ranges[next]));
      const isLast = next === ranges.length - 1;
      const request = {
        query: next === 0 && plain,
        names,
        ...packed,
        start: ranges[next][0],
        wantsCodes,
        isLast,
      };
      replies.push(ask(request, packed.buffer ? [packed.buffer] : []));
    }
    const reply = await (replies.shift() as Promise<Reply<QueryOutput>>);
    if ("error" in reply || reply.output.declines) {
      await Promise.all(replies);
      if ("error" in reply) throw reply.error;
      return undefined;
    }
    const { output } = reply;
    staging.giveBack(output.buffer);
    if (output.codes) codes.push(output.codes);
    onPart();
    if (output.share) return { ...output.share, codes };
  }
}

/** Has each worker run a query on its share of the rows. `undefined` if a worker declines. */
export async function collectShares(
  { threads, staging }: Workers,
  parts: QueryParts,
  job: Job,
): Promise<CodedShare[] | undefined> {
  const pending = job.plan.map((ranges) =>
    threads.run((ask) => feedWorker(ask, ranges, parts, staging, job), job, job.signal),
  );
  for (const share of pending) share.catch(() => {});
  try {
    // Shares are awaited in order, so that an error is that of the earliest row.
    const shares: (CodedShare | undefined)[] = [];
    for (const share of pending) shares.push(await unlessAborted(share, job.signal));
    return shares.includes(undefined) ? undefined : (shares as CodedShare[]);
  } finally {
    threads.cancel(job);
  }
}
