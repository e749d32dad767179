// Random queries with totals, and the separate queries that each total must equal.
import fc from "fast-check";
import { expect } from "vitest";
import { cases, expectOutcome } from "./routes.js";
import { rowsOf } from "./tables.js";

/** As `cases`, with `totals` and no fault. */
export const reports = (names, namesOnly) =>
  fc
    .tuple(
      cases(names, namesOnly).filter(({ fault }) => !fault),
      fc.constantFrom("rollup", "cube", "last alone"),
    )
    .map(([given, kind]) => {
      const totals = kind === "last alone" ? [Object.keys(given.query.by).slice(-1)] : kind;
      return { ...given, query: { ...given.query, totals } };
    });

function setsOf(totals, names) {
  if (totals === "rollup") return names.map((_, length) => names.slice(0, length));
  return totals === "cube"
    ? names.reduce((sets, name) => sets.flatMap((set) => [set, [...set, name]]), [[]])
    : totals;
}

export function expectTotals(actual, { columns, query: { totals, ...query } }, summarize) {
  const names = Object.keys(query.by);
  // A total covers the rows that its details cover.
  const rows = rowsOf(columns);
  const details = summarize(rows, { ...query, results: { rows: [(_, i) => i, "array"] } });
  const covered = new Set(details.flatMap((detail) => detail.rows));
  let seen = 0;
  for (const set of new Map([names, ...setsOf(totals, names)].map((one) => [one.join(), one])).values()) {
    const by = Object.fromEntries(set.map((name) => [name, query.by[name]]));
    const expected = summarize(rows, { ...query, by, where: (_, i) => covered.has(i) });
    const own = actual
      .filter((row) => names.every((name) => set.includes(name) === (row[name] !== undefined)))
      .map((row) =>
        Object.fromEntries(
          Object.entries(row).filter(([name]) => set.includes(name) || !names.includes(name)),
        ),
      );
    expectOutcome({ rows: own }, { rows: expected }, { query });
    seen += own.length;
  }
  expect(seen).toBe(actual.length);
}
