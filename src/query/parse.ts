import { isList } from "../input/plain.js";
import { checkOptions, isRecord, naming, oneOf, refusal } from "../input/rules.js";
import { NUMBER_RULES, readNumbers } from "../parse/to-numbers.js";
import type { ColumnRef } from "../tables/table.js";
import { TIME_RULES } from "../time/timeline.js";
import { readMilliseconds } from "../time/to-times.js";
import { copyOptions } from "./fields.js";

/** One entry of a query's `parse`. */
export interface Parser {
  readonly name: string;
  readonly column: ColumnRef;
  readonly as: "number" | "time";
  /** A copy of the entry's options for `toNumbers` or `toTimes`. */
  readonly options: Readonly<Record<string, unknown>>;
}

/** The numbers or times that a parser makes of a whole column. */
export function runParser({ column, as, options }: Parser, given: unknown): Float64Array | Float32Array {
  if (Array.isArray(given) && isList(given[0]))
    throw refusal(`in ${column.field}, the column at position 0`, given[0], "one value");
  return naming(column.field, () =>
    as === "time" ? readMilliseconds(given, options) : readNumbers(given, "the column", options),
  ).numbers;
}

function readParser(name: string, given: unknown): Parser {
  const field = `parse.${name}`;
  if (typeof given !== "string" && !isRecord(given))
    throw refusal(field, given, '"number", "time", or options such as { as: "number", decimal: "," }');
  const { as, ...options } = isRecord(given) ? given : { as: given };
  oneOf(["number", "time"])(as, isRecord(given) ? `${field}.as` : field);
  checkOptions(options, as === "time" ? TIME_RULES : NUMBER_RULES, field, `${field}.`);
  const parser = { name, column: { of: name, field }, as: as as Parser["as"], options: copyOptions(options) };
  // Parsing no rows exposes a bad zone, unit or calendar before any table is read.
  runParser(parser, []);
  return parser;
}

/** Checks a query's `parse`. */
export function readParsers(given: unknown): Parser[] {
  if (given === undefined) return [];
  if (!isRecord(given)) throw refusal("parse", given, 'a record such as { amount: "number", date: "time" }');
  return Object.entries(given).flatMap(([name, one]) => (one === undefined ? [] : [readParser(name, one)]));
}
