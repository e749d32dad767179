import type { NdArray } from "ndarray";
import { type Columns, toRows } from "../grouping/rows.js";
import { listFrom } from "../input/allocation.js";
import { type ElementType, typeOfArray } from "../input/dtypes.js";
import type { Groups } from "../keys/group-table.js";
import type { Table } from "../tables/table.js";
import { naming } from "./fields.js";
import { type CheckedQuery, isParsedTime } from "./read-query.js";

/** One result of a query, for all groups. */
export interface ResultField {
  /** What `aggregate` would give. */
  data(): unknown;
  /** Whether the result's values were `Date`s. */
  holdsDates(): boolean;
}

function toDates(times: Float64Array): (Date | undefined)[] {
  return listFrom(times.length, (group) =>
    Number.isNaN(times[group]) ? undefined : new Date(Math.floor(times[group])),
  );
}

// A result with a leading axis, as one plain array per group.
function byGroup({ data, shape: [leadingLength, count] }: NdArray<unknown[]>): unknown[][] {
  return listFrom(count, (group) =>
    listFrom(leadingLength, (leadingIndex) => (data as unknown[])[leadingIndex * count + group]),
  );
}

/** For each key, the type of the typed array that holds it in a table, if one does. */
export const keyTypesIn = (table: Table, { keys }: CheckedQuery): (ElementType | undefined)[] =>
  keys.map(({ column }) => typeOfArray(table.stored(column)));

/** The rows or the columns that a query gives. */
export function presentSummary(
  query: CheckedQuery,
  groups: Pick<Groups, "count" | "keys">,
  keyTypes: readonly (ElementType | undefined)[],
  fields: readonly ResultField[],
): unknown {
  const asRows = query.format === "rows";
  const lists: Columns = query.keys.map(({ name, group }, i) => {
    const type = !asRows && !group && query.dropMissing !== false && keyTypes[i];
    return [name, type ? groups.keys[i].typed(type) : groups.keys[i].list()];
  });
  query.results.forEach(({ name, column, settings, asked: [task] }, i) => {
    const data = naming(`results.${name}`, fields[i].data);
    const isDates =
      task.declaration.picks &&
      data instanceof Float64Array &&
      !settings.dtype &&
      (isParsedTime(query, column) || fields[i].holdsDates());
    const list = isDates
      ? toDates(data)
      : asRows && task.leadingLength !== undefined
        ? byGroup(data as never)
        : data;
    lists.push([name, list as ArrayLike<unknown>]);
  });
  return asRows ? toRows(lists, groups.count) : Object.fromEntries(lists);
}
