import { reductionFor } from "../../chunks/running-summary.js";
import { unmergeable } from "../../chunks/states/mergeable.js";
import type { Watching } from "../../chunks/watching.js";
import { withKeyMemory } from "../../engines/keys/memory.js";
import { observeGroups } from "../../grouping/combine.js";
import { type Codes, finalCodes, identity, newCodes, recodeIn } from "../../keys/codes.js";
import type { Groups } from "../../keys/group-table.js";
import { droppedIn } from "../../query/filter.js";
import { readKeyColumns } from "../../query/keys.js";
import { keyTypesIn, presentSummary, type ResultField } from "../../query/present.js";
import type { CheckedQuery, ResultQuery } from "../../query/read-query.js";
import { fieldOf, summarizeTable } from "../../query/summarize.js";
import { ResultInputs } from "../../query/values.js";
import { toCoding } from "../../run/coded-call.js";
import { takeRows } from "../../tables/row-subsets.js";
import type { Table } from "../../tables/table.js";
import { computeOn } from "../arrays/compute.js";
import { QueryParts } from "./query-parts.js";
import { type CodedShare, collectShares, planParts, type Workers } from "./shares.js";

/**
 * The groups of the whole table, and for each worker a map from the worker's groups to those groups, with −1 for none.
 */
interface Joined {
  readonly groups: Groups;
  readonly maps: readonly Int32Array[];
}

const mergesOnWorkers = ({ asked }: ResultQuery): boolean =>
  !unmergeable(asked) && asked[0].uses.length === 0 && !asked[0].declaration.runsUserCode;

// The first rows of the workers' groups hold every key, in first-seen order. Those rows are numbered like any table.
function joinGroups(table: Table, query: CheckedQuery, shares: readonly CodedShare[]): Joined {
  const positions = new Int32Array(shares.reduce((length, { firsts }) => length + firsts.length, 0));
  const edges = [0];
  for (const { firsts } of shares) {
    positions.set(firsts, edges[edges.length - 1]);
    edges.push(edges[edges.length - 1] + firsts.length);
  }
  const { columns } = readKeyColumns(takeRows(table, positions), { ...query, where: undefined });
  const groups = observeGroups(columns, positions.length, query.sort !== false, query.engine);
  const codes = new Int32Array(finalCodes(groups, query.engine));
  return { groups, maps: shares.map((_, i) => codes.subarray(edges[i], edges[i + 1])) };
}

// A worker's group that maps to no group is merged into a spare group.
function mergeShares(
  query: CheckedQuery,
  shares: readonly CodedShare[],
  { groups: { count }, maps }: Joined,
): Map<ResultQuery, ResultField> {
  const kept = identity(count);
  const places = maps.map((map) =>
    map.includes(-1) ? map.map((group) => (group < 0 ? count : group)) : map,
  );
  const toField = (result: ResultQuery, index: number): [ResultQuery, ResultField] => {
    const reduction = reductionFor(result, query);
    for (const [i, { partials }] of shares.entries())
      reduction.merge(`results.${result.name}`, {
        ...partials[index],
        sizes: [count + 1],
        groups: places[i],
      })();
    return [
      result,
      { data: () => reduction.result(kept), holdsDates: () => reduction.extent?.dates === true },
    ];
  };
  return new Map(query.results.map(toField));
}

// The codes go in shared memory, if available, so that the workers read the codes in place.
function codesOfRows(length: number, shares: readonly CodedShare[], { groups, maps }: Joined): Codes {
  const Class = newCodes(0, groups.count).constructor as Int32ArrayConstructor;
  const Memory = typeof SharedArrayBuffer === "function" ? SharedArrayBuffer : ArrayBuffer;
  const all = new Class(new Memory(length * Class.BYTES_PER_ELEMENT));
  let at = 0;
  withKeyMemory(length, (memory) =>
    shares.forEach(({ codes }, i) => {
      for (const own of codes) {
        const top = memory.top;
        const target = all.subarray(at, at + own.length);
        if (!recodeIn(memory, own, target, maps[i])) target.set(own);
        memory.free(top);
        at += own.length;
      }
    }),
  );
  return all;
}

/**
 * Runs a query on a pool. Each worker numbers the keys of its share of the rows, and folds the results that
 * merge. Any other result then runs on the rows' codes, as a call of `aggregate` does.
 */
export async function summarizeOn(
  workers: Workers,
  table: Table,
  query: CheckedQuery,
  { signal, onProgress }: Watching,
): Promise<unknown> {
  const merged = query.results.filter(mergesOnWorkers);
  const others = query.results.filter((result) => !mergesOnWorkers(result));
  const parts = table.length > 0 && attempt(() => new QueryParts(table, { ...query, results: merged }));
  const plan = (parts && attempt(() => planParts(table.length, workers.threads.size, parts.isShared))) || [];
  const total = Math.max(plan.flat().length + others.length, 1);
  let done = 0;
  const onPart = (): void => onProgress?.({ done: ++done, total });
  // The fallback when the workers fail or give up. An error thrown here has its position in the whole table, whereas a
  // worker knows positions only within its part.
  const runHere = (): unknown => {
    const result = summarizeTable(table, query);
    if (done < total) onProgress?.({ done: total, total });
    return result;
  };

  const shares =
    parts &&
    plan.length > 0 &&
    (await collectShares(workers, parts, { plan, wantsCodes: others.length > 0, signal, onPart }));
  const joined = shares && attempt(() => joinGroups(table, query, shares));
  const fields = joined && attempt(() => mergeShares({ ...query, results: merged }, shares, joined));
  if (!fields) return runHere();

  if (others.length > 0) {
    const { count } = joined.groups;
    const codes = codesOfRows(table.length, shares, joined);
    const inputs = new ResultInputs(table, { ...query, results: others }, droppedIn({ codes }));
    const calls = inputs.calls(
      toCoding({ codes, hasMissing: true }, { shape: [table.length], flat: true }, [count]),
      false,
    );
    for (const [i, result] of others.entries()) {
      signal?.throwIfAborted();
      fields.set(
        result,
        fieldOf(result, inputs, calls[i], await computeOn(workers.threads, calls[i], { signal })),
      );
      onPart();
    }
  }
  return presentSummary(
    query,
    joined.groups,
    keyTypesIn(table, query),
    query.results.map((result) => fields.get(result) as ResultField),
  );
}

function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
