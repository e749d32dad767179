import type { TimeCodes, TimeGrouper } from "../groupers/grouper.js";
import { listFrom } from "../input/allocation.js";
import { timeOf } from "../input/plain.js";
import { toView } from "../input/read.js";
import { compose, inverse } from "../keys/codes.js";
import { orderBy } from "../keys/comparator.js";
import type { GroupLabels } from "../keys/group-table.js";
import { type Calendar, midnightOf } from "../time/calendar.js";
import { copyLabel } from "./keys.js";
import { fewestLabels, type KeyQuery } from "./read-keys.js";
import type { CheckedQuery } from "./read-query.js";

/** One key of a report: its labels in their final order, and each detail's index among them. */
export interface KeyAxis {
  readonly labels: readonly unknown[];
  readonly codes: Int32Array;
}

// Equal for equal labels, though bins and dates are made anew for each list.
function identityOf(label: unknown): unknown {
  if (typeof label === "string") return `"${label}`;
  if (typeof label === "bigint") return Number.isSafeInteger(Number(label)) ? Number(label) : label;
  if (Array.isArray(label) && label.length === 2 && typeof label[0] === "number") return `[${label}`;
  return timeOf(label) === undefined ? label : `@${timeOf(label)}`;
}

// The time of a period's label in a model's calendar, whose year may have any sign and length.
function wallOf(label: string, calendar: Calendar): number {
  const [, year, month, day, clock] = /^(.\d+)-(\d+)-(\d+)(.*)/.exec(label) as string[];
  return midnightOf(calendar, +year, +month, +day) + Date.parse(`1970-01-01${clock}Z`);
}

type Ends = [first: number, last: number];

// The first and the last of some periods' labels, as numbers.
function endsOf({ timeline }: TimeGrouper, labels: readonly unknown[]): Ends {
  let [first, last] = [Infinity, -Infinity];
  for (const label of labels) {
    const time = Number(typeof label === "string" ? wallOf(label, timeline.calendar) : (label ?? NaN));
    if (time < first) first = time;
    if (time > last) last = time;
  }
  return [first, last];
}

// Every year, period or season from the first of some labels to the last.
function periodsAround(grouper: TimeGrouper, labels: readonly unknown[]): unknown[] {
  const { timeline, codesOf } = grouper;
  const [first, last] = endsOf(grouper, labels);
  if (first > last) return [];
  if (labels.includes(first)) return listFrom(last - first + 1, (years) => first + years);
  const { size, labelOf } = codesOf({
    view: toView([], "keys"),
    first,
    last,
    timeline,
    budget: Infinity,
  }) as TimeCodes;
  return listFrom(size, labelOf).filter((label) => label !== null);
}

// The labels that get a row even if no detail has them. `used` are those that some detail has.
function listedFor(
  { grouper, expected }: KeyQuery,
  dropMissing: boolean | undefined,
  ofFactor: readonly unknown[] | undefined,
  used: readonly unknown[],
): readonly unknown[] {
  if (expected) return [...expected.labels.map(copyLabel), ...(dropMissing === false ? [null] : [])];
  if (grouper?.labels) return grouper.labels.map(copyLabel);
  return ofFactor ?? (grouper ? periodsAround(grouper as TimeGrouper, used) : []);
}

/** The labels of one key that some detail has. */
export interface UsedLabels {
  /** The labels that the key's column has listed, if empty groups get rows. */
  readonly ofFactor: readonly unknown[] | undefined;
  /** The labels by code, each detail's code, and the codes in use, in their order. */
  readonly found: readonly unknown[];
  readonly codes: Int32Array;
  readonly used: readonly number[];
}

export function usedLabels(
  { expected }: KeyQuery,
  { sort }: CheckedQuery,
  details: GroupLabels,
  ofFactor: UsedLabels["ofFactor"],
): UsedLabels {
  const { labels, codes } = details.coded();
  const used = [...new Set(sort === false ? codes : codes.slice().sort())];
  if (!expected) return { ofFactor, found: labels, codes, used };
  const placeOf = (code: number): number => (labels[code] as number | null) ?? expected.labels.length;
  used.sort((a, b) => placeOf(a) - placeOf(b));
  return { ofFactor, found: labels.map((_, code) => expected.labels[placeOf(code)] ?? null), codes, used };
}

/** At least how many labels a key has once the empty groups get rows. */
export function countLabels(key: KeyQuery, { found, used }: UsedLabels): number {
  const grouper = key.grouper as TimeGrouper | undefined;
  const [first, last] = grouper?.fewestLabels
    ? endsOf(
        grouper,
        used.map((code) => found[code]),
      )
    : [0, 0];
  return first > last ? 0 : Math.max(used.length, fewestLabels(key, last - first) ?? 0);
}

export function axisOf(
  key: KeyQuery,
  { observed, dropMissing }: CheckedQuery,
  { ofFactor, found, codes, used }: UsedLabels,
): KeyAxis {
  const { name, expected, compare } = key;
  const listed = observed
    ? []
    : listedFor(
        key,
        dropMissing,
        ofFactor,
        used.map((code) => found[code]),
      );
  let labels = [...new Map(listed.map((label) => [identityOf(label), label])).values()];
  const free = new Map(labels.map((label, place) => [identityOf(label), place]));
  let map: Int32Array = new Int32Array(found.length);
  for (const code of used) {
    // A factor may have one label for two groups, so a listed place is taken only once.
    const identity = identityOf(found[code]);
    map[code] = free.get(identity) ?? labels.push(expected ? copyLabel(found[code]) : found[code]) - 1;
    free.delete(identity);
  }
  if (compare) {
    const order = Int32Array.from(orderBy(labels, compare, `by.${name}.sort`));
    [labels, map] = [Array.from(order, (place) => labels[place]), compose(map, inverse(order))];
  }
  return { labels, codes: compose(codes, map) };
}
