import { isElementwise } from "../functions/declaration.js";
import { bracket, describe } from "../input/describe.js";
import { checkLabelLimit, product } from "../input/limits.js";
import { isRecord, refusal } from "../input/rules.js";
import { present } from "../output/present.js";
import type { Call } from "../run/call.js";
import type { Reducer } from "./reorder.js";

/** A field of every row, and its value for a group. */
export type Field = readonly [name: string, valueAt: (group: number) => unknown];

function oneValuePerGroup(call: Call, name: string, reduce: Reducer): ArrayLike<unknown> {
  const { settings, inputs, asked } = call;
  const { declaration, layers } = asked[0];
  if (Array.isArray(settings.func) || isElementwise(declaration) || layers !== undefined) {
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
  return present({ ...call, inputs: { ...inputs, flat: true } }, reduce(call)) as ArrayLike<unknown>;
}

/** One object per group, with its keys and then one field for each of `columns`. */
export function toRows(
  keys: readonly Field[],
  shape: readonly number[],
  columns: unknown,
  toCall: (values: unknown, options: unknown) => Call,
  reduce: Reducer,
): object[] {
  if (!isRecord(columns)) throw refusal("columns", columns, "a record such as { total: [values, 'sum'] }");
  const count = product(shape);
  checkLabelLimit(
    count,
    `the grouping makes ${count} rows`,
    "pass observed: true to groupBy, or use aggregate",
  );
  const fields = [...keys];
  for (const [name, column] of Object.entries(columns)) {
    if (keys.some(([key]) => key === name))
      throw new RangeError(`column ${describe(name)} has the name of a key; rename it`);
    if (!Array.isArray(column) || column.length < 1 || column.length > 2) {
      throw refusal(`column ${describe(name)}`, column, "[values, func] or [values, options]");
    }
    const results = oneValuePerGroup(toCall(column[0], column[1]), name, reduce);
    fields.push([name, (group) => results[group]]);
  }
  // Once a row owns a field, assigning to it is safe under any name, "__proto__" included.
  const blank = Object.fromEntries(fields.map(([name]) => [name, undefined as unknown]));
  return Array.from({ length: count }, (_, group) => {
    const row = { ...blank };
    for (const [name, valueAt] of fields) row[name] = valueAt(group);
    return row;
  });
}
