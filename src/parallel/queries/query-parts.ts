import { runningColumnFor } from "../../chunks/running-summary.js";
import { unmergeable } from "../../chunks/states/mergeable.js";
import { FLOATS, type RunningColumn } from "../../chunks/states/running-column.js";
import { takesStrings } from "../../chunks/states/strings.js";
import { MAX_CELLS } from "../../input/limits.js";
import { needsAllRows } from "../../query/keys.js";
import { toPlainQuery } from "../../query/plain-query.js";
import { type CheckedQuery, columnsIn, namedColumns, type ResultQuery } from "../../query/read-query.js";
import { columnOf } from "../../query/reading.js";
import { needsDigits } from "../../query/results.js";
import type { ColumnRef, Table } from "../../tables/table.js";
import { type PostedColumn, type Slicer, slicerFor } from "./posted-columns.js";

const LONGEST_MERGED_AXIS = 64;

/** What the workers do of a query, and the columns that they need for it. */
export interface QueryParts {
  /** The results that the workers fold, and for each the running column that is to merge their shares. */
  readonly merged: ReadonlyMap<ResultQuery, RunningColumn>;
  readonly plain: Record<string, unknown>;
  readonly names: readonly string[];
  columns(from: number, to: number): PostedColumn[];
}

/** Decides what the workers can do. `undefined` if they cannot read the keys or the filter. */
export function partsOf(table: Table, query: CheckedQuery): QueryParts | undefined {
  const canPost = (ref: ColumnRef): boolean => slicerFor(table.column(ref), false) !== undefined;
  const merged = new Map<ResultQuery, RunningColumn>();
  const results: ResultQuery[] = [];
  for (const result of query.results) {
    const [task] = result.asked;
    const posted = { ...result, column: columnOf(result) };
    const mayMerge = !unmergeable(result.asked) && task.uses.length === 0 && !task.declaration.runsUserCode;
    // Each worker's share of such a result may fit the limit on cells where the whole does not.
    const { leadingLength = 1 } = task;
    const mayBeTooLarge = leadingLength > LONGEST_MERGED_AXIS && leadingLength * table.length > MAX_CELLS;
    if (!mayMerge || mayBeTooLarge || !columnsIn(posted).every(canPost)) continue;
    const runningColumn = runningColumnFor(result, query);
    const values = posted.column && table.column(posted.column);
    if (values && !values.numbers && !runningColumn.statesFor(FLOATS).every(takesStrings)) continue;
    if (needsDigits(result, values?.numbers)) continue;
    merged.set(result, runningColumn);
    results.push(posted);
  }

  // The table's columns are parsed already.
  const own = { ...query, results, parsers: [], sort: query.sort !== false };
  const refs = namedColumns(own);
  const bareKeys = query.keys.filter(({ options }) => !options).map(({ column }) => column);
  const slicers = new Map<string, Slicer | undefined>();
  for (const ref of refs) {
    const isBareKey = refs.every((other) => other.of !== ref.of || bareKeys.includes(other));
    if (!slicers.has(ref.of as string))
      slicers.set(ref.of as string, slicerFor(table.column(ref), isBareKey));
  }
  const hasAccessor = [...query.keys, ...query.where].some(({ column }) => typeof column.of !== "string");
  const list = [...slicers.values()];
  if (hasAccessor || list.length === 0 || list.includes(undefined) || query.keys.some(needsAllRows))
    return undefined;
  return {
    merged,
    plain: toPlainQuery(
      own,
      ({ of }) => of as string,
      ({ asked }) => asked[0].name,
    ),
    names: [...slicers.keys()],
    columns: (from, to) => list.map((slice) => (slice as Slicer)(from, to)),
  };
}
