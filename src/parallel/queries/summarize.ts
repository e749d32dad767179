import { resting, unlessAborted, type Watching } from "../../chunks/watching.js";
import { Loans } from "../../engines/keys/loans.js";
import type { RawResult } from "../../functions/result.js";
import { BLOCK } from "../../input/block-size.js";
import { filterOf } from "../../query/filter.js";
import { presentSummary } from "../../query/present.js";
import type { CheckedQuery } from "../../query/read-query.js";
import { reduceTable } from "../../query/reduce.js";
import type { Table } from "../../tables/table.js";
import { computeOn } from "../arrays/compute.js";
import { joinShares } from "./join.js";
import { partsOf } from "./query-parts.js";
import { collectShares, planParts, type Workers } from "./shares.js";
import { bytesToCopy } from "./staging.js";

// Refuses a bad condition before any part is posted.
function checkFilters(table: Table, { where, results, engine }: CheckedQuery): void {
  const loans = new Loans(engine, table.length);
  try {
    for (const tests of [where, ...results.map((result) => result.where)]) filterOf(table, tests, loans);
  } finally {
    loans.giveBack();
  }
}

// Runs steps on the calling thread, and lets the event loop turn in between. Queries take turns, since each holds
// workspaces while it pauses.
function runWithPauses<T>(
  workers: Workers,
  steps: Generator<void, T>,
  signal: AbortSignal | undefined,
  onStep: () => void,
): Promise<T> {
  const run = async (): Promise<T> => {
    const rest = resting();
    try {
      for (;;) {
        signal?.throwIfAborted();
        const step = steps.next();
        if (step.done) return step.value;
        onStep();
        const paused = rest();
        if (paused) await paused;
      }
    } finally {
      steps.return(undefined as T);
    }
  };
  const result = workers.turn.then(run);
  workers.turn = result.catch(() => {});
  return unlessAborted(result, signal);
}

/**
 * Runs a query on a pool. Each worker numbers the keys of its share of the rows, and folds the results that merge. Any
 * other result then runs on the rows' codes. Where the workers cannot read the keys, the calling thread numbers them.
 */
export async function summarizeOn(
  workers: Workers,
  table: Table,
  query: CheckedQuery,
  { signal, onProgress }: Watching,
): Promise<unknown> {
  const { length } = table;
  checkFilters(table, query);
  const parts = length > 0 ? partsOf(table, query) : undefined;
  const plan = planParts(
    length,
    workers.threads.size,
    parts !== undefined && bytesToCopy(parts.columns(0, 1)) === 0,
  );
  const { length: partCount } = plan.flat();
  const wantsCodes = query.results.some((result) => !parts?.merged.has(result));
  const total = Math.max(partCount + +wantsCodes, 1);
  let done = 0;
  const reach = (count: number): void => {
    while (done < count) {
      done++;
      onProgress?.({ done, total });
    }
  };
  const shares =
    parts &&
    (await collectShares(workers, parts, { plan, wantsCodes, signal, onPart: () => reach(done + 1) }));
  let blocks = 0;
  const answer = await runWithPauses(
    workers,
    shares ? joinShares(table, query, parts, shares) : reduceTable(table, query),
    signal,
    () => reach(Math.floor(partCount * Math.min((++blocks * BLOCK) / length, 1))),
  );
  for (const wholes of answer.wholes) {
    wholes.runner.readFinalCodes();
    const rawResults: RawResult[][] = [];
    for (const call of wholes.calls) {
      signal?.throwIfAborted();
      rawResults.push(await computeOn(workers.threads, call, { signal }));
    }
    wholes.take(rawResults);
  }
  reach(total);
  return presentSummary(query, answer);
}
