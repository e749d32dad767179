import { binGrouper } from "../groupers/bin.js";
import { datePartGrouper } from "../groupers/date-part.js";
import type { Grouper, TimeGrouper } from "../groupers/grouper.js";
import { readRange, resampleGrouper } from "../groupers/resample.js";
import { seasonsGrouper } from "../groupers/seasons.js";
import { listFrom } from "../input/allocation.js";
import { describe, suggest } from "../input/describe.js";
import { anything, callable, checkOptions, isObject, isRecord, naming, refusal } from "../input/rules.js";
import type { Comparator } from "../keys/comparator.js";
import type { ColumnRef } from "../tables/table.js";
import { ExpectedKeys } from "./expected-keys.js";
import { copyOptions } from "./fields.js";

export interface KeyQuery {
  readonly name: string;
  readonly column: ColumnRef;
  readonly grouper?: Grouper | undefined;
  readonly expected?: ExpectedKeys | undefined;
  readonly compare?: Comparator<never> | undefined;
  /** Present for a grouper or `labels`: a copy of the key's fields, without `of` and `sort`. */
  readonly options?: Readonly<Record<string, unknown>> | undefined;
}

/** At least how many labels a key lists for times that lie `span` apart, found without listing them. */
export const fewestLabels = ({ grouper, expected }: KeyQuery, span: number): number | undefined =>
  (grouper as TimeGrouper | undefined)?.fewestLabels?.(span) ?? (grouper ?? expected)?.labels?.length;

const GROUPERS = {
  datePart: datePartGrouper,
  resample: resampleGrouper,
  seasons: seasonsGrouper,
  bin: binGrouper,
} as Record<string, (how: never, options: never) => Grouper>;

export function readColumn(of: unknown, field: string): ColumnRef {
  if (typeof of === "string" || typeof of === "function") return { of: of as ColumnRef["of"], field };
  const remedy =
    typeof of === "object" && of !== null
      ? ". A query holds no data, so make that a column of the table"
      : "";
  throw new TypeError(
    `${field} must be a column's name or an accessor such as (row) => row.x; got ${describe(of)}${remedy}`,
  );
}

// Equal ranges must have one spelling to merge. As ISO text, a time is also the same under any `units` and on a queue.
function spellRange(options: Record<string, unknown>): unknown[] {
  const given = options.range as unknown[];
  return readRange(options).map((time, i) => {
    const text = new Date(time).toISOString();
    const isPlain = Number.isInteger(time) && /^\d/.test(text) && options.calendar === undefined;
    return isPlain ? text : isObject(given[i]) ? new Date(time) : given[i];
  });
}

function readGrouper(name: string, key: Record<string, unknown>, field: string): KeyQuery {
  const { of, sort, ...given } = key;
  if (sort !== undefined) callable(sort, `${field}.sort`);
  const compare = sort as KeyQuery["compare"];
  const kinds = Object.keys(GROUPERS).filter((kind) => given[kind] !== undefined);
  if (of !== undefined && kinds.length === 0 && ("sort" in key || "labels" in key)) {
    checkOptions(given, { labels: anything }, field);
    const expected =
      given.labels === undefined ? undefined : new ExpectedKeys(given.labels, `${field}.labels`);
    return {
      name,
      column: readColumn(of, `${field}.of`),
      expected,
      compare,
      options: expected && { labels: expected.labels },
    };
  }
  if (kinds.length !== 1 || of === undefined) {
    throw new TypeError(
      `${field} must be a column, or a grouper: { of: column } with one of ${Object.keys(GROUPERS).join(", ")}, labels or sort, such as { datePart: "month", of: "date" }`,
    );
  }
  const [kind] = kinds;
  const { [kind]: how, ...others } = given;
  const options = copyOptions(others);
  if (kind === "bin" && (typeof how === "number" || (isRecord(how) && "quantiles" in how)))
    throw new TypeError(
      `${field} has bins that depend on the data; list the edges, or put the factor from bin(…) in the table`,
    );
  const grouper = naming(field, () => GROUPERS[kind](how as never, options as never));
  if (options.range) options.range = spellRange(others);
  const copy = kind === "bin" ? grouper.labels : Array.isArray(how) ? [...how] : how;
  return {
    name,
    column: readColumn(of, `${field}.of`),
    grouper,
    compare,
    options: { [kind]: copy, ...options },
  };
}

export function readBy(by: unknown): KeyQuery[] {
  if (by === undefined) return [];
  if (isRecord(by)) {
    if (by.of !== undefined && (Array.isArray(by.bin) || Array.isArray(by.seasons)))
      throw new TypeError("by is a grouper, which needs a name: write by: { name: grouper }");
    return Object.entries(by).map(([name, key]) =>
      isRecord(key) && !("codes" in key)
        ? readGrouper(name, key, `by.${name}`)
        : { name, column: readColumn(key, `by.${name}`) },
    );
  }
  return (Array.isArray(by) ? [...by] : [by]).map((name: unknown) => {
    if (typeof name === "string") return { name, column: { of: name, field: "by" } };
    throw refusal(
      "by",
      name,
      "a name, a list of names, or a record that names each key, such as { year: (row) => row.year }",
    );
  });
}

// As in PostgreSQL.
const MOST_CUBED_KEYS = 12;

/** The sets of keys that `totals` adds, each once and as ascending indices. The set of all the keys is not among them. */
export function readTotals(totals: unknown, keys: readonly KeyQuery[]): number[][] {
  const all = keys.map((_, i) => i);
  const names = keys.map(({ name }) => name);
  let sets: number[][];
  if (totals === "rollup") sets = all.map((i) => all.slice(0, keys.length - 1 - i));
  else if (totals === "cube") {
    if (keys.length > MOST_CUBED_KEYS)
      throw new RangeError(
        `totals is "cube" of ${keys.length} keys, past the limit of ${MOST_CUBED_KEYS}; list the sets that you need`,
      );
    sets = listFrom(2 ** keys.length, (left) => all.filter((i) => !((left >> (keys.length - 1 - i)) & 1)));
  } else if (Array.isArray(totals) && totals.every(Array.isArray)) {
    for (const name of totals.flat().filter((one) => !names.includes(one))) {
      const hint = suggest(
        String(name),
        names,
        () => undefined,
        `the keys are ${names.join(", ") || "none"}`,
      );
      throw new RangeError(`totals has ${describe(name)}, which is no key of by; ${hint}`);
    }
    sets = totals.map((set) => all.filter((i) => set.includes(names[i])));
  } else
    throw refusal(
      "totals",
      totals,
      '"rollup", "cube", or a list of lists of key names, such as [["region"], []]',
    );
  return [...new Map(sets.map((set) => [set.join(), set])).values()].filter(
    (set) => set.length < keys.length,
  );
}
