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
const FEWEST_GROUPS_TO_GIVE_UP = 2 ** 19;

/** What a pool lends to its queries. */
export interface Workers {
  readonly threads: Threads;
  readonly staging: Staging;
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

// Resolves to `undefined` if the query is better run on the calling thread.
async function feedWorker(
  ask: Ask,
  ranges: readonly [number, number][],
  parts: QueryParts,
  staging: Staging,
  { wantsCodes, onPart }: Job,
): Promise<CodedShare | undefined> {
  const replies: Promise<Reply<QueryOutput>>[] = [];
  const codes: Codes[] = [];
  let next = 0;
  for (;;) {
    try {
      for (; next < ranges.length && replies.length < PARTS_UNDER_WAY; next++) {
        const { columns, buffer } = staging.pack(parts.columns(...ranges[next]));
        const request = {
          query: next === 0 && parts.plain,
          columns,
          buffer,
          start: ranges[next][0],
          wantsCodes,
          isLast: next === ranges.length - 1,
        };
        replies.push(ask(request, buffer ? [buffer] : []));
      }
    } catch {
      await Promise.all(replies);
      return undefined;
    }
    const reply = await (replies.shift() as Promise<Reply<QueryOutput>>);
    const output = "output" in reply ? reply.output : undefined;
    staging.giveBack(output?.buffer);
    // Where groups are many and small, merging the workers' groups would take longer than the whole query.
    const seen = ranges[next - replies.length - 1][1] - ranges[0][0];
    const isMostlyNew =
      output && !output.share && output.count > Math.max(FEWEST_GROUPS_TO_GIVE_UP, seen / 2);
    if (!output || isMostlyNew) {
      await Promise.all(replies);
      return undefined;
    }
    if (output.codes) codes.push(output.codes);
    onPart();
    if (output.share) return { ...output.share, codes };
  }
}

/** Has each worker run a query on its share of the rows. `undefined` if the query must run on the calling thread. */
export async function collectShares(
  { threads, staging }: Workers,
  parts: QueryParts,
  job: Job,
): Promise<CodedShare[] | undefined> {
  const shares = job.plan.map((ranges) =>
    threads.run((ask) => feedWorker(ask, ranges, parts, staging, job), job),
  );
  try {
    const all = await unlessAborted(Promise.all(shares), job.signal);
    return all.includes(undefined) ? undefined : (all as CodedShare[]);
  } finally {
    threads.cancel(job);
  }
}
