import { listMissing } from "../../input/missing.js";
import { spellCondition, type Where } from "../../query/conditions.js";
import type { CheckedQuery, ResultQuery } from "../../query/read-query.js";
import type { ColumnRef } from "../../tables/table.js";
import type { Key } from "../../types/inputs.js";
import type { SummaryHeader } from "./header.js";
import { keyToText } from "./key-text.js";

export type Identity = SummaryHeader["query"];

// An accessor's text changes whenever the program is minified again, so accessors are not told apart.
const spellColumn = ({ of }: ColumnRef): string =>
  typeof of === "string" ? JSON.stringify(of) : "an accessor";

const spellWhere = (where: Where): string | undefined =>
  where
    .map(({ column, condition }) => spellColumn(column) + (condition ? ` ${spellCondition(condition)}` : ""))
    .sort()
    .join(" and ") || undefined;

const spellMissing = (given: unknown): string =>
  listMissing(given)
    .map((value) => (typeof value === "string" ? JSON.stringify(value) : String(value)))
    .sort()
    .join();

const spellLabels = (labels: readonly (Key | null)[]): string =>
  JSON.stringify(labels.map((label) => (label === null ? null : keyToText(label))));

// Options that are on by default, so that `false` differs from leaving the option out.
const ON_BY_DEFAULT = ["includeOuter", "bias"];

// Sorted, and without the options that are unset. `String` keeps the infinities that JSON would lose.
function spellOptions(options: object): string[] {
  const given = Object.entries(options).filter(
    ([option, value]) =>
      value !== undefined &&
      value !== null &&
      value !== ON_BY_DEFAULT.includes(option) &&
      (value as unknown[]).length !== 0,
  );
  return given
    .map(
      ([option, value]) =>
        `${option}: ${option === "missingValue" ? spellMissing(value) : option === "labels" ? spellLabels(value) : String(value)}`,
    )
    .sort();
}

function spellResult({
  column,
  where,
  second,
  settings: { dtype, minCount, missingValue },
  asked: [task],
}: ResultQuery): string {
  const columns = Object.fromEntries(second.map(([option, one]) => [option, spellColumn(one)]));
  const options = spellOptions({
    ...task.options,
    ...columns,
    where: spellWhere(where),
    dtype,
    minCount,
    missingValue,
  });
  return [column ? `${task.name} of ${spellColumn(column)}` : task.name, ...options].join(", ");
}

/** The fields of a query that two summaries must share to merge, each with its text. */
export function queryIdentity({
  keys,
  where,
  results,
  parsers,
  sort = true,
  dropMissing = true,
}: CheckedQuery): Identity {
  return [
    ["by", keys.map(({ name }) => name).join(", ") || "no key"],
    ...keys.map(
      ({ name, column, options = {} }) =>
        [`by.${name}`, [spellColumn(column), ...spellOptions(options)].join(", ")] as const,
    ),
    ["where", spellWhere(where) ?? "absent"],
    ["sort", `${sort}`],
    ["dropMissing", `${dropMissing}`],
    ["results", results.map(({ name }) => name).join(", ") || "none"],
    ...results.map((result) => [`results.${result.name}`, spellResult(result)] as const),
    ...parsers
      .map(({ column, as, options }) => [column.field, [as, ...spellOptions(options)].join(", ")] as const)
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  ];
}

// Stored text has the defaults that a query spelt out, so the defaults are dropped only for comparing.
// The first group passes over a quoted name, which may hold anything.
const DEFAULTS =
  /("(?:[^"\\]|\\.)*"?)|, (closed: left|units: ms|timeZone: UTC|calendar: (standard|gregorian)|(every|startMonth|weekStart|scaleFactor): 1|(offset|addOffset|minCount): 0|method: lower)(?=, |$)/g;

function withoutDefaults(field: string, text: string | undefined): string | undefined {
  const plain = text?.replace(DEFAULTS, "$1");
  return field.startsWith("parse.") ? plain?.replace(", dtype: float64", "") : plain;
}

export function checkSameQuery(ours: Identity, theirs: Identity): void {
  if (
    ours.length === theirs.length &&
    ours.every(([field, text], i) => field === theirs[i][0] && text === theirs[i][1])
  )
    return;
  const here = new Map(ours);
  const there = new Map(theirs);
  const field = [...here.keys(), ...there.keys()].find(
    (one) => withoutDefaults(one, here.get(one)) !== withoutDefaults(one, there.get(one)),
  );
  if (field === undefined) return;
  throw new RangeError(
    `the summary to merge is of another query: its ${field} is ${there.get(field) ?? "absent"}, but here it is ${here.get(field) ?? "absent"}; create both with the same query`,
  );
}
