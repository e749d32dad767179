import { isElementwise } from "../functions/declaration.js";
import { listFrom } from "../input/allocation.js";
import { bracket, describe } from "../input/describe.js";
import { checkItemLimit } from "../input/limits.js";
import { isRecord, refusal } from "../input/rules.js";
import { present } from "../output/present.js";
import type { Call } from "../run/call.js";
import type { ComputeCalls } from "./reorder.js";

export type Columns = [name: string, list: ArrayLike<unknown>][];

function checkOnePerGroup(call: Call, name: string): Call {
  const { settings, inputs, asked } = call;
  const { declaration, leadingLength } = asked[0];
  if (Array.isArray(settings.func) || isElementwise(declaration) || leadingLength !== undefined) {
    throw new TypeError(
      `column ${describe(name)} must give one value per group, so no scan, sort or list; give each function and q a column`,
    );
  }
  const kept = [...inputs.layout.before, ...inputs.layout.after];
  if (kept.length > 0) {
    throw new RangeError(
      `column ${describe(name)} keeps axes of shape ${bracket(kept)}, but a row holds one value; use aggregate`,
    );
  }
  return { ...call, inputs: { ...inputs, flat: true } };
}

/** A list per key, and then one for each of `columns`, with an entry for each of `count` groups. */
export function toColumns(
  keys: () => Columns,
  count: number,
  columns: unknown,
  toCall: (values: unknown, options: unknown) => Call,
  reduce: ComputeCalls,
): Columns {
  if (!isRecord(columns)) throw refusal("columns", columns, "a record such as { total: [values, 'sum'] }");
  checkItemLimit(
    count,
    `the grouping makes ${count} rows`,
    "pass observed: true to groupBy, or use aggregate",
  );
  const lists = keys();
  const calls = Object.entries(columns).map(([name, column]) => {
    if (lists.some(([key]) => key === name))
      throw new RangeError(`column ${describe(name)} has the name of a key; rename it`);
    if (!Array.isArray(column) || column.length < 1 || column.length > 2) {
      throw refusal(`column ${describe(name)}`, column, "[values, func] or [values, options]");
    }
    return checkOnePerGroup(toCall(column[0], column[1]), name);
  });
  const results = reduce(calls);
  for (const [i, name] of Object.keys(columns).entries())
    lists.push([name, present(calls[i], results[i]) as ArrayLike<unknown>]);
  return lists;
}

export function toRows(columns: Columns, count = columns[0][1].length): object[] {
  // Once a row owns a field, assigning to the field is safe under any name, "__proto__" included.
  const blank: Record<string, unknown> = {};
  for (const [name] of columns) {
    if (name in blank)
      Object.defineProperty(blank, name, { writable: true, enumerable: true, configurable: true });
    blank[name] = undefined;
  }
  const rows = listFrom(count, () => ({ ...blank }));
  for (const [name, list] of columns)
    for (let group = 0; group < count; group++) rows[group][name] = list[group];
  return rows;
}
