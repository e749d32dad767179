import { keyFromText, keyToText } from "../chunks/bytes/key-text.js";
import { createSummary, type Summary } from "../chunks/create-summary.js";
import { isNumericFill } from "../input/objects.js";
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
    `${field} is an accessor, which cannot travel on a queue; make that column in the loader, and name it here`,
  );
}

// A fill may not survive JSON, and a worker needs to know only whether the fill is for strings.
function workerOptions({ settings, asked: [task] }: ResultQuery): ResultQuery["settings"] {
  const { fillValue, func } = settings;
  return {
    ...settings,
    func: isObject(func) ? [REDUCTION, task.name] : task.name,
    fillValue: isNumericFill(fillValue) ? undefined : "",
  };
}

export function toQuerySettings(query: CheckedQuery): JobSettings {
  const text = JSON.stringify(toPlainQuery(query, nameColumn, workerOptions), (_, value) =>
    typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))
      ? [NUMBER, keyToText(value)]
      : value,
  );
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
