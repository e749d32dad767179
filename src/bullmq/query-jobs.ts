import { keyFromText, keyToText } from "../chunks/bytes/key-text.js";
import { createSummary, type Summary } from "../chunks/create-summary.js";
import { isObject } from "../input/rules.js";
import { toPlainQuery } from "../query/plain-query.js";
import type { CheckedQuery, ResultQuery } from "../query/read-query.js";
import type { ColumnRef } from "../tables/table.js";
import type { CustomReduction } from "../types/funcs.js";
import { findReduction, type JobSettings } from "./jobs.js";

// A query travels as JSON text. A value that JSON lacks is written as a pair: a tag and the value's text.
const [NUMBER, REDUCTION] = ["\0number", "\0reduction"];

function nameColumn({ of, field }: ColumnRef): string {
  if (typeof of === "string") return of;
  throw new TypeError(
    `${field} is an accessor, which cannot travel on a queue; for a filter write conditions, or make that column in the loader, and name it here`,
  );
}

const funcOf = ({ settings, asked: [{ name }] }: ResultQuery): unknown =>
  isObject(settings.func) ? [REDUCTION, name] : name;

export function toQuerySettings(query: CheckedQuery): JobSettings {
  // The holder has a `Date` as it was, where the replacer's own argument is text already.
  function replace(this: Record<string, unknown>, name: string, value: unknown): unknown {
    const given = this[name];
    const isTagged =
      typeof given === "bigint" ||
      given instanceof Date ||
      (typeof given === "number" && !Number.isFinite(given));
    return isTagged ? [NUMBER, keyToText(given)] : value;
  }
  const text = JSON.stringify(toPlainQuery(query, nameColumn, funcOf), replace);
  // A worker that predates queries fails the job, with this name in the error.
  return { keyed: false, funcs: ["summarizeOnQueue (upgrade this worker)"], options: {}, query: text };
}

export function summaryOf(query: string, reductions: readonly CustomReduction[]): Summary {
  return createSummary(
    JSON.parse(query, (_, value) => {
      if (value?.[0] === NUMBER) return keyFromText(value[1]) ?? NaN;
      return value?.[0] === REDUCTION ? findReduction(value[1], reductions) : value;
    }),
  );
}
