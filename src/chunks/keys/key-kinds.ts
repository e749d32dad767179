import { isArrowColumn } from "../../input/arrow/column.js";
import { bitsOf, elementType, INSTANTS, isOfFamily, isWholeDecimal, SCALED } from "../../input/arrow/type.js";
import type { Key } from "../../types/inputs.js";

// A key's label depends on its container: Arrow gives a number for a time, and for a 64-bit integer that is not large.
// Chunks may come in any container and order. So each key records the kinds of column seen, and its labels are
// converted to one type only for a result.

export const TIMES = "times";
export const INT64 = "int64";
export const BIGINTS = "bigints";
export const BINS = "bins";
/** Some chunk was a factor. Noted only with `sort: "dictionary"`, where a listing may also come from a dictionary. */
export const FACTORS = "factors";
/** The starts of periods, which are strings in a model's calendar. */
export const PERIODS = "periods";

/** The kind of a column of raw keys, if the column's labels may need converting later. */
export function kindOfColumn(given: unknown): string | undefined {
  if (!isArrowColumn(given)) return undefined;
  const type = elementType(given.type);
  if (isOfFamily(type, ...INSTANTS)) return TIMES;
  return (isOfFamily(type, "integer") && bitsOf(type) === 64) || isWholeDecimal(type) ? INT64 : undefined;
}

/** Whether a column's keys may have more digits than their labels. */
export function mayBeRounded(given: unknown): boolean {
  return isArrowColumn(given) && isOfFamily(given.type, ...SCALED) && bitsOf(elementType(given.type)) >= 64;
}

/**
 * The labels converted to one type, where `kinds` shows that a key came in two containers. Several labels may then be
 * equal.
 */
export function madeAlike(labels: readonly Key[], kinds: ReadonlySet<string>): readonly Key[] {
  if (kinds.has(INT64) && (kinds.has(BIGINTS) || labels.some((label) => typeof label === "bigint")))
    return labels.map((label) => (Number.isInteger(label) ? BigInt(label as number) : label));
  if (!kinds.has(TIMES) || !labels.some((label) => label instanceof Date)) return labels;
  const fitsDate = (label: Key): boolean => typeof label !== "number" || new Date(label).getTime() === label;
  if (labels.every(fitsDate))
    return labels.map((label) => (typeof label === "number" ? new Date(label) : label));
  return labels.map((label) => (label instanceof Date ? label.getTime() : label));
}
