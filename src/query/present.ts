import type { NdArray } from "ndarray";
import { type Columns, toRows } from "../grouping/rows.js";
import { listFrom } from "../input/allocation.js";
import { describe } from "../input/describe.js";
import type { ElementType, TypedArray } from "../input/dtypes.js";
import { naming } from "../input/rules.js";
import { unsliced } from "../input/text.js";
import type { Groups } from "../keys/group-table.js";
import { toNdarray } from "../output/ndarray.js";
import { type Grid, presentAll } from "../output/present.js";
import { checkPlainResult } from "../run/run-tasks.js";
import { isPlainArrayType, resultType } from "../run/tasks.js";
import { type CheckedQuery, isParsedTime, type ResultQuery } from "./read-query.js";
import type { ResultField } from "./result-field.js";

/** All that a query has found. */
export interface Answer {
  readonly groups: Pick<Groups, "count" | "keys">;
  /** For each key, the type of the typed arrays that held it, if any did. */
  readonly keyTypes: readonly (ElementType | undefined)[];
  readonly fields: ReadonlyMap<ResultQuery, ResultField>;
}

const describeKey = (key: unknown): string =>
  key instanceof Date || Array.isArray(key) ? JSON.stringify(key) : describe(key);

const toDate = (time: number | null): Date | null | undefined =>
  time === null ? null : Number.isNaN(time) ? undefined : new Date(Math.floor(time));

// A result with a leading axis, as one plain array per group.
function byGroup({ data, shape: [leadingLength, count] }: NdArray<unknown[]>): unknown[][] {
  return listFrom(count, (group) =>
    listFrom(leadingLength, (leadingIndex) => (data as unknown[])[leadingIndex * count + group]),
  );
}

// What `aggregate` would give, but counts and positions widen where int32 cannot hold them, and any fill may be null.
function dataOf(
  { name, settings, asked, givesNull }: ResultQuery,
  { raw, type }: ResultField,
  grid: Grid,
): unknown {
  const [{ declaration, leadingLength }] = asked;
  const overflows = declaration.type === "int32" && !settings.dtype && reaches(raw.values, 2 ** 31);
  const isNulled = givesNull && !isPlainArrayType(resultType(declaration, settings, type));
  let own = overflows ? { ...settings, dtype: "float64" as const } : settings;
  if (isNulled) own = { ...own, fillValue: 0 };
  if (type === "objects") raw.items &&= raw.items.map(unsliced);
  return naming(`results.${name}`, () => {
    const data = presentAll({ asked, settings: own, type }, [raw], grid);
    if (!isNulled) return data;
    checkPlainResult(asked[0], grid.shape[0], "groups");
    const numbers = leadingLength === undefined ? (data as TypedArray) : (data as { data: TypedArray }).data;
    const list = listFrom(numbers.length, (at) => (raw.empty?.[at] ? null : numbers[at]));
    return leadingLength === undefined
      ? list
      : toNdarray(list, [leadingLength, ...grid.shape], undefined, undefined, undefined);
  });
}

function reaches(numbers: Float64Array, limit: number): boolean {
  for (let i = 0; i < numbers.length; i++) if (numbers[i] >= limit) return true;
  return false;
}

/** The rows or the columns that a query gives. */
export function presentSummary(query: CheckedQuery, { groups, keyTypes, fields }: Answer): unknown {
  const asRows = query.format === "rows";
  const nameOf = (group: number): string =>
    query.keys.length === 0
      ? "the table"
      : `the group { ${query.keys.map(({ name }, i) => `${name}: ${describeKey(groups.keys[i].list()[group])}`).join(", ")} }`;
  const grid = { shape: [groups.count], flat: true, nameOf };
  const results = query.results.map((result): Columns[0] => {
    const { name, column, settings, asked } = result;
    const field = fields.get(result) as ResultField;
    const data = dataOf(result, field, grid);
    const mayBeDates =
      asked[0].declaration.picks &&
      resultType(asked[0].declaration, settings, field.type) === "float64" &&
      !settings.dtype;
    if (mayBeDates && (field.holdsDates || isParsedTime(query, column)))
      return [name, listFrom(groups.count, (group) => toDate((data as Float64Array)[group]))];
    return [
      name,
      asRows && asked[0].leadingLength !== undefined ? byGroup(data as never) : (data as ArrayLike<unknown>),
    ];
  });
  // Plain arrays come last, since each large typed array may make the garbage collector walk all that exist.
  const typed = query.keys.map(({ options, compare }, i) => {
    const type =
      !asRows &&
      !options &&
      !compare &&
      query.dropMissing !== false &&
      query.totals.length === 0 &&
      keyTypes[i];
    return type && groups.keys[i].typed(type);
  });
  const lists: Columns = query.keys.map(({ name }, i) => [name, typed[i] || groups.keys[i].list()]);
  lists.push(...results);
  return asRows ? toRows(lists, groups.count) : Object.fromEntries(lists);
}
