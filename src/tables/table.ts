import { describe, suggest, visible } from "../input/describe.js";
import type { Origin } from "../input/view.js";
import { VALUE_HINT } from "../layout/forms.js";
import type { Column } from "./column.js";

/** A column of a query: a name or an accessor, and the field of the query that holds the column. */
export interface ColumnRef {
  readonly of: string | ((row: never, index: number) => unknown);
  readonly field: string;
}

/** Rows or columns, as a query reads them. */
export interface Table {
  readonly length: number;
  column(ref: ColumnRef): Column;
  close(): void;
}

/** The columns that a query's parsers have made, by name. Parsed columns stand in for the table's own columns. */
export type Parsed = ReadonlyMap<string, Float64Array | Float32Array>;

/** A column as errors name it. */
export const originOf = ({ of, field }: ColumnRef, positionOf?: Origin["positionOf"]): Origin => ({
  name: typeof of === "string" ? `column ${describe(of)}` : field,
  hint: VALUE_HINT,
  flat: true,
  positionOf,
});

export function unknownName({ of, field }: ColumnRef, known: readonly string[], isOfRows = true): RangeError {
  const listed = visible(known.length > 20 ? `${known.slice(0, 20).join(", ")}, …` : known.join(", "));
  const hint = suggest(of as string, known, () => undefined, `the columns are ${listed || "none"}`);
  // In `parse` and in conditions, a column's name is the name of a field.
  const subject =
    field.endsWith(`.${of}`) && /^parse\.|where\./.test(field)
      ? `${field.slice(0, -of.length - 1)} has`
      : `${field} is`;
  if (!isOfRows) return new RangeError(`${subject} ${describe(of)}, which the table lacks; ${hint}`);
  if (field.startsWith("parse."))
    return new RangeError(`${subject} ${describe(of)}, which no row has; ${hint}`);
  const read = /^[a-z_$][\w$]*$/i.test(of as string) ? `row.${of}` : `row[${describe(of)}]`;
  return new RangeError(
    `${subject} ${describe(of)}, which no row has; ${hint}${hint.endsWith("?") ? "" : "."} If the field is optional, use an accessor: (row) => ${read}`,
  );
}
