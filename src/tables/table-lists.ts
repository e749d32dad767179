import { isFactor } from "../groupers/factor.js";
import { isContainer } from "../input/read.js";
import { isObject, isRecord } from "../input/rules.js";
import { isTable } from "./columns-of.js";

export const isIterable = (given: unknown): boolean =>
  isObject(given) && (Symbol.iterator in given || Symbol.asyncIterator in given);

// A row may have a list in a field, but only a record of columns has a list in every field.
function isRow(item: unknown): boolean {
  if (!isRecord(item) || isTable(item)) return false;
  const fields = Object.values(item);
  return fields.length === 0 || !fields.every((field) => isContainer(field) || isFactor(field));
}

/** Tells one table from several, though rows and Arrow tables are iterable too. */
export const isOneTable = (given: unknown): boolean =>
  Array.isArray(given) ? given.length === 0 || isRow(given[0]) : isTable(given) || !isIterable(given);
