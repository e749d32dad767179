import { inGroupsOf } from "../../chunks/states/chunk-states.js";
import { regrouped } from "../../chunks/states/regroup.js";
import type { Loans } from "../../engines/keys/loans.js";
import { withKeyMemory } from "../../engines/keys/memory.js";
import { observeGroups } from "../../grouping/combine.js";
import type { ReadColumn } from "../../grouping/key-columns.js";
import { type Codes, finalCodes, identity, newCodes, recodeIn } from "../../keys/codes.js";
import type { Groups } from "../../keys/group-table.js";
import { keysAndFilter } from "../../query/keys.js";
import { NONE_PARSED } from "../../query/open-table.js";
import type { CheckedQuery } from "../../query/read-query.js";
import { finishResults, foldsFor, type PendingAnswer, reportOn, typesOfKeys } from "../../query/reduce.js";
import { RunningResults } from "../../query/results.js";
import { columnTable } from "../../tables/column-table.js";
import { originOf, type Table } from "../../tables/table.js";
import { takeRows } from "../../tables/take.js";
import type { QueryParts } from "./query-parts.js";
import type { CodedShare } from "./shares.js";

/**
 * The groups of the whole table, and for each worker a map from the worker's groups to those groups, with −1 for none.
 */
interface Joined {
  readonly groups: Groups;
  readonly keys: readonly ReadColumn[];
  readonly maps: readonly Int32Array[];
}

// The first rows of the workers' groups hold every key, in first-seen order. Those rows are numbered like any table.
function joinGroups(table: Table, query: CheckedQuery, shares: readonly CodedShare[], loans: Loans): Joined {
  const edges = [0];
  for (const { firsts } of shares) edges.push(edges[edges.length - 1] + firsts.length);
  const positions = new Int32Array(edges[shares.length]);
  for (const [i, { firsts }] of shares.entries()) positions.set(firsts, edges[i]);
  const refs = query.keys.map(({ column }) => column);
  const taken = refs.map((ref) => [
    ref.of,
    takeRows(table.column(ref).stored, positions, originOf(ref).name),
  ]);
  const { keys } = keysAndFilter(
    columnTable(Object.fromEntries(taken), refs, NONE_PARSED, 0),
    { ...query, where: [] },
    loans,
  );
  const groups = observeGroups(keys, positions.length, query.sort !== false, query.engine);
  const codes = new Int32Array(finalCodes(groups, query.engine));
  return { groups, keys, maps: shares.map((_, i) => codes.subarray(edges[i], edges[i + 1])) };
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

/** Merges the workers' shares, and runs the other results on the rows' codes. Yields after each block of those. */
export function* joinShares(
  table: Table,
  query: CheckedQuery,
  { merged }: QueryParts,
  shares: readonly CodedShare[],
): Generator<void, PendingAnswer> {
  const results = new RunningResults(table, query.engine, foldsFor(query));
  try {
    const joined = joinGroups(table, query, shares, results.loans);
    const { groups, keys, maps } = joined;
    const { count } = groups;
    const others = query.results.filter((result) => !merged.has(result));
    results.open(others);
    if (others.length > 0) {
      results.codes = codesOfRows(table.length, shares, joined);
      yield* results.catchUp(table.length, count);
    }
    const report = reportOn(query, groups, keys);
    const { fields, wholes } = finishResults(results, count, undefined, report);
    // A worker's group that maps to no group is merged into a spare group.
    const places = maps.map((map) =>
      map.includes(-1) ? map.map((group) => (group < 0 ? count : group)) : map,
    );
    [...merged].forEach(([result, runningColumn], index) => {
      for (const [i, { partials }] of shares.entries())
        runningColumn.merge(`results.${result.name}`, inGroupsOf(partials[index], count + 1, places[i]))();
      const parts = (report?.levels ?? [{ map: identity(count), count }]).map((level) => {
        const map = new Int32Array(count + 1).fill(level.count);
        map.set(level.map);
        const [joined, order] = regrouped(runningColumn, map, level.count + 1);
        return joined.field(order.subarray(0, level.count));
      });
      fields.set(result, report?.join(result, parts) ?? parts[0]);
    });
    return { groups: report?.groups ?? groups, keyTypes: typesOfKeys(keys), fields, wholes };
  } finally {
    results.close();
  }
}
