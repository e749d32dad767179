import type { TimeCodes, TimeGrouper } from "../groupers/grouper.js";
import { listFrom } from "../input/allocation.js";
import { timeOf } from "../input/plain.js";
import { toView } from "../input/read.js";
import { compose, inverse } from "../keys/codes.js";
import { orderBy } from "../keys/comparator.js";
import type { GroupLabels } from "../keys/group-table.js";
import { type Calendar, midnightOf } from "../time/calendar.js";
import { copyLabel } from "./keys.js";
import type { KeyQuery } from "./read-keys.js";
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

// Every year, period or season from the first of some labels to the last.
function periodsAround({ timeline, codesOf }: TimeGrouper, labels: readonly unknown[]): unknown[] {
  let [first, last] = [Infinity, -Infinity];
  for (const label of labels) {
    const time = Number(typeof label === "string" ? wallOf(label, timeline.calendar) : (label ?? NaN));
    if (time < first) first = time;
    if (time > last) last = time;
  }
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

/** `ofFactor` are the labels that the key's column or grouper has listed, if it has. */
export function axisOf(
  key: KeyQuery,
  { sort, observed, dropMissing }: CheckedQuery,
  details: GroupLabels,
  ofFactor: readonly unknown[] | undefined,
): KeyAxis {
  const { name, expected, compare } = key;
  const { labels: read, codes } = details.coded();
  const found = expected ? read.map((place) => expected.labels[place as number] ?? null) : read;
  const used = [...new Set(sort === false ? codes : codes.slice().sort())];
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
