import type { NdArray } from "ndarray";
import type { Task } from "../functions/declaration.js";
import { type Columns, toRows } from "../groupers/rows.js";
import { listFrom } from "../input/allocation.js";
import { typeOfArray } from "../input/dtypes.js";
import { present } from "../output/present.js";
import { naming, type Query, readQuery } from "./query.js";
import { type Reduced, reduce } from "./reduce.js";
import { openTable, type Table } from "./table.js";
import type { NoOtherFields, QueryFor, Summarized, TableLike } from "./types.js";
import { columnsIn } from "./values.js";

// Those that give one of the group's own values are the ones that take strings too.
const picksOne = ({ declaration: { type, takes }, layers }: Task): boolean =>
  type === "value" && layers === undefined && takes?.some((kind) => kind !== "scalar") === true;

function toDates(times: Float64Array): (Date | undefined)[] {
  return listFrom(times.length, (group) => (Number.isNaN(times[group]) ? undefined : new Date(times[group])));
}

// A result with a leading axis, as one plain array per group.
function byGroup({ data, shape: [layers, count] }: NdArray<unknown[]>): unknown[][] {
  return listFrom(count, (group) => listFrom(layers, (layer) => (data as unknown[])[layer * count + group]));
}

function toColumns(table: Table, query: Query, { groups, inputs, calls, columns }: Reduced): Columns {
  const asRows = query.format === "rows";
  const lists: Columns = query.keys.map(({ name, column, group }, i) => {
    const type = !asRows && !group && query.dropMissing !== false && typeOfArray(table.stored(column));
    return [name, type ? groups.keys[i].typed(type) : groups.keys[i].list()];
  });
  query.results.forEach((result, i) => {
    const call = calls[i].inputs.flat
      ? calls[i]
      : { ...calls[i], inputs: { ...calls[i].inputs, flat: true } };
    const [task] = call.asked;
    const data = naming(`results.${result.name}`, () => present(call, columns[i]));
    const isDates =
      picksOne(task) && call.type === "float64" && !call.settings.dtype && inputs.holdsDates(result);
    const list = isDates
      ? toDates(data as Float64Array)
      : asRows && task.layers !== undefined
        ? byGroup(data as never)
        : data;
    lists.push([result.name, list as ArrayLike<unknown>]);
  });
  return lists;
}

/**
 * Gives one row for each group that occurs in a table: SQL's `SELECT … WHERE … GROUP BY`. The table is an
 * array of objects, a record of columns, an Arrow table or an Arquero table.
 *
 * @example
 * const rain = [{ city: "Oslo", mm: 5 }, { city: "Lima", mm: 0 }, { city: "Oslo", mm: 7 }];
 * summarize(rain, { by: "city", where: (day) => day.mm > 0, results: { days: "len", mm: ["mm", "sum"] } }); // [{ city: "Oslo", days: 2, mm: 12 }]
 */
export function summarize<T extends TableLike, const Q extends QueryFor<T>>(
  table: T,
  query: Q & NoOtherFields<Q>,
): Summarized<T, Q> {
  const read = readQuery(query);
  const named = read.keys
    .map(({ column }) => column)
    .concat(read.where ?? [], ...read.results.map(columnsIn));
  const opened = openTable(table, named);
  try {
    const reduced = reduce(opened, read);
    const columns = toColumns(opened, read, reduced);
    return (
      read.format === "rows" ? toRows(columns, reduced.groups.count) : Object.fromEntries(columns)
    ) as never;
  } finally {
    opened.close();
  }
}
