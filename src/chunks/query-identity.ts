import type { ColumnRef, Query, ResultQuery } from "../summary/query.js";
import type { SummaryHeader } from "./header.js";

type Identity = SummaryHeader["query"];

// An accessor's text changes whenever the program is minified again, so accessors are not told apart.
const spellColumn = ({ of }: ColumnRef): string =>
  typeof of === "string" ? JSON.stringify(of) : "an accessor";

// Sorted, and without the options that are unset. `String` keeps the infinities that JSON would lose.
function spellOptions(options: object): string[] {
  const given = Object.entries(options).filter(
    ([, value]) => value !== undefined && value !== null && value !== false,
  );
  return given.map(([option, value]) => `${option}: ${String(value)}`).sort();
}

function spellResult({
  column,
  second,
  settings: { dtype, minCount, missingValue },
  asked: [task],
}: ResultQuery): string {
  const columns = Object.fromEntries(second.map(([option, one]) => [option, spellColumn(one)]));
  const options = spellOptions({ ...task.options, ...columns, dtype, minCount, missingValue });
  return [column ? `${task.name} of ${spellColumn(column)}` : task.name, ...options].join(", ");
}

/** The fields of a query that two summaries must share to merge, each with its text. */
export function identityOf({ keys, where, results, sort = true, dropMissing = true }: Query): Identity {
  return [
    ["by", keys.map(({ name }) => name).join(", ") || "no key"],
    ...keys.map(
      ({ name, column, grouper = {} }) =>
        [`by.${name}`, [spellColumn(column), ...spellOptions(grouper)].join(", ")] as const,
    ),
    ["where", where ? spellColumn(where) : "absent"],
    ["sort", `${sort}`],
    ["dropMissing", `${dropMissing}`],
    ["results", results.map(({ name }) => name).join(", ") || "none"],
    ...results.map((result) => [`results.${result.name}`, spellResult(result)] as const),
  ];
}

export function checkSameQuery(ours: Identity, theirs: Identity): void {
  ours.forEach(([field, text], i) => {
    if (theirs[i]?.[0] === field && theirs[i][1] === text) return;
    throw new RangeError(
      `the summary to merge is of another query: its ${field} is ${theirs[i]?.[1]}, but here it is ${text}; create both with the same query`,
    );
  });
}
