import { isFactor } from "../groupers/factor.js";
import { isContainer } from "../input/read.js";
import { isObject } from "../input/rules.js";
import { fieldsOf, isTable } from "./columns-of.js";
import type { ColumnRef } from "./table.js";

type Fields = Record<string, unknown>;

const isColumn = (field: unknown): boolean => isObject(field) && (isContainer(field) || isFactor(field));

/** Whether a value could be a row: an object that is no list and no table of a library. */
export const mayBeRow = (item: unknown): item is Fields =>
  isObject(item) && !Array.isArray(item) && !ArrayBuffer.isView(item) && !isTable(item);

// A database driver gives binary ids as Node's buffers.
const isBuffer = (field: unknown): boolean => isObject(field) && typeof field.readUInt8 === "function";

/**
 * Whether the first item of a source is a row, and not a table. A record of columns may have other fields too, but not
 * where the source `isArray`.
 */
export function isRow(item: unknown, named: readonly ColumnRef[], isArray: boolean): boolean {
  if (!mayBeRow(item)) return false;
  const given = named.map(({ of }) => item[of as string]).filter((field) => field !== undefined);
  if (!given.every(isColumn)) return true;
  if (given.length > 0 && !isArray) return false;
  const fields = fieldsOf([item]).map((name) => item[name]);
  if (fields.every(isColumn)) return fields.length === 0 && (isArray || named.length > 0);
  // Where a query names no column, the first field gives a table its length.
  return isArray || named.length > 0 || !isColumn(fields[0]) || isBuffer(fields[0]);
}
