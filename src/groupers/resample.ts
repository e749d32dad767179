import { listFrom } from "../input/allocation.js";
import { adjacent } from "../input/doubles.js";
import { checkItemLimit } from "../input/limits.js";
import { toView } from "../input/read.js";
import { anything, checkOptions, naming, oneOf, refusal, wholeNumber } from "../input/rules.js";
import type { View } from "../input/view.js";
import { Steps } from "../keys/steps.js";
import { DAY, HOUR, MINUTE, modulo } from "../time/calendar.js";
import { type Instants, readTimes } from "../time/instants.js";
import {
  type RealCalendar,
  type StartIn,
  type TimeGrouperOptions,
  Timeline,
  timeGrouperRules,
} from "../time/timeline.js";
import type { Time, Times } from "../types/inputs.js";
import { type FactorOf, toFactor } from "./factor.js";
import type { TimeCodes, TimeGrouper } from "./grouper.js";
import { behind, clockPeriods, dayPeriods, monthPeriods, type Periods } from "./periods.js";

/**
 * The length of a period of `resample`.
 *
 * @example
 * const unit: TimeUnit = "week";
 */
export type TimeUnit =
  "millisecond" | "second" | "minute" | "hour" | "day" | "week" | "month" | "quarter" | "year";

/**
 * The options of `resample`.
 *
 * @example
 * const quarterHours: ResampleOptions = { every: 15, timeZone: "Asia/Kathmandu" };
 */
export interface ResampleOptions<C extends string = RealCalendar> extends TimeGrouperOptions<C> {
  /** Units per period. Default: 1. */
  every?: number | undefined;
  /** Milliseconds by which each start moves on the wall clock. Default: 0. */
  offset?: number | undefined;
  /** The first month of a quarter or a year, from 1 to 12. Default: 1. */
  startMonth?: number | undefined;
  /** The first day of a week, from 1 (Monday) to 7 (Sunday, also 0). Default: 1. */
  weekStart?: number | undefined;
  /** The labels are the periods that overlap `from` up to but not `to`, whatever the times. Any other time is missing. */
  range?: readonly [from: Time, to: Time] | undefined;
}

// Periods may be a little longer than their unit's mean, so only this share of an estimated count is certain.
const SURE_SHARE = 0.99;

function meanLengths(): Record<TimeUnit, number> {
  const month = (365.2425 * DAY) / 12;
  return {
    millisecond: 1,
    second: 1000,
    minute: MINUTE,
    hour: HOUR,
    day: DAY,
    week: 7 * DAY,
    month,
    quarter: 3 * month,
    year: 12 * month,
  };
}

function periodsOf(timeline: Timeline, unit: TimeUnit, options: ResampleOptions<string> = {}): Periods {
  const { every = 1, weekStart = 1, offset = 0, startMonth = 1 } = options;
  if (options.startMonth !== undefined && unit !== "quarter" && unit !== "year")
    throw new TypeError(`startMonth has no effect on the unit "${unit}"; it applies to "quarter" and "year"`);
  if (unit === "week") timeline.refuseInModels('unit "week"');
  const zone = behind(timeline.zone, offset);
  const lengths = meanLengths();
  if (lengths[unit] < DAY) return clockPeriods(zone, every * lengths[unit]);
  if (unit === "day") return dayPeriods(zone, every, 0);
  // 1 January 1970 was a Thursday.
  if (unit === "week") return dayPeriods(zone, 7 * every, -modulo(4 - weekStart, 7));
  return monthPeriods(
    zone,
    timeline.calendar,
    every * Math.round(lengths[unit] / lengths.month),
    startMonth - 1,
  );
}

function startsWithTimes(view: View, periods: Periods): number[] {
  const times = new Float64Array(view.length);
  view.read(times, 0, times.length);
  const starts: number[] = [];
  let end = -Infinity;
  for (const time of times.sort()) {
    if (!(Math.floor(time) >= end)) continue;
    starts.push(periods.floor(Math.floor(time)));
    end = periods.next(starts[starts.length - 1]);
  }
  return starts;
}

/** The ends of the option `range`, in milliseconds. */
export function readRange({
  range,
  missingValue,
  ...options
}: ResampleOptions<string>): [from: number, to: number] {
  if (!Array.isArray(range) || range.length !== 2) throw refusal("range", range, "two times, [from, to]");
  const ends = new Float64Array(2);
  naming("range", () => readTimes(range, new Timeline(options))).view.read(ends, 0, 2);
  if (ends[0] <= ends[1]) return [ends[0], ends[1]];
  throw new RangeError(
    ends[0] > ends[1]
      ? "range runs backwards; give the earlier time first"
      : "range has a missing time; give both ends",
  );
}

/** Where the periods would outnumber the instants' budget, only those that have a time get a code. */
export function resampleGrouper(unit: TimeUnit, options?: ResampleOptions<string>): TimeGrouper {
  const lengths = meanLengths();
  oneOf(Object.keys(lengths))(unit, "unit");
  const mostUnits = Math.floor((10_000 * lengths.year) / lengths[unit]);
  checkOptions(options, {
    every: wholeNumber(1, mostUnits),
    ...timeGrouperRules(),
    weekStart: wholeNumber(0, 7),
    offset: wholeNumber(-366 * DAY, 366 * DAY),
    startMonth: wholeNumber(1, 12),
    range: anything,
  });
  const { every = 1, closed } = options ?? {};
  const timeline = new Timeline(options);
  const periods = periodsOf(timeline, unit, options);
  const countOf = (first: number, last: number): number =>
    Math.ceil((last - first + 1) / (every * lengths[unit]));
  const checkCount = (first: number, last: number): void => {
    const [from, to] = [first, last].map((time) => JSON.stringify(timeline.label(time)).slice(1, -1));
    const count = countOf(first, last);
    checkItemLimit(
      count,
      `times run from ${from} to ${to}, which makes ${count} periods`,
      "use a longer unit, or look for stray times",
    );
  };
  const codesOf = ({ view, first, last, budget }: Instants): TimeCodes<Date | string> => {
    const hasGaps = countOf(first, last) > budget;
    let starts: number[] = [];
    if (hasGaps) starts = startsWithTimes(view, periods);
    else if (first <= last) {
      checkCount(first, last);
      for (
        let start = periods.floor(Math.floor(first));
        start <= Math.floor(last);
        start = periods.next(start)
      )
        starts.push(start);
    }
    const steps = new Steps();
    for (let period = 0; period < starts.length; period++) steps.add(starts[period], period);
    return { steps, hasGaps, size: starts.length, labelOf: (period) => timeline.label(starts[period]) };
  };
  const fewestLabels = (span: number): number => Math.max(1, Math.floor(SURE_SHARE * countOf(0, span)));
  if (options?.range === undefined) return { timeline, closed, codesOf, fewestLabels };

  const [from, to] = readRange(options);
  const last = from < to ? adjacent(to, -1) : -Infinity;
  if (from < to) checkCount(from, last);
  // The periods are listed at their first use, so that a query can refuse too many combinations before that.
  let listed: (TimeCodes<Date | string> & { labels: (Date | string)[] }) | undefined;
  const list = (): NonNullable<typeof listed> => {
    if (listed) return listed;
    const all = codesOf({ view: toView([], "range"), first: from, last, timeline, budget: Infinity });
    const steps = new Steps();
    for (const [period, start] of all.steps.edges.entries()) steps.add(Math.max(start, from), period);
    steps.add(to, -1);
    listed = { ...all, steps, labels: listFrom(all.size, all.labelOf) };
    return listed;
  };
  return {
    timeline,
    closed,
    codesOf: list,
    fewestLabels: () => (from < to ? fewestLabels(to - from) : 0),
    get labels() {
      return list().labels;
    },
  };
}

/**
 * Groups times into consecutive periods of a zone's wall clock. The labels are the periods'
 * starts, from the first time's to the last's, or over `range`, empty periods too.
 *
 * @example
 * resample(["2024-01-31", "2024-03-01"], "month").codes; // Int32Array [0, 2]
 */
export function resample<T extends Times, C extends string = "standard">(
  times: T,
  unit: TimeUnit,
  options?: ResampleOptions<C>,
): FactorOf<T, StartIn<C>> {
  const { timeline, closed, codesOf } = resampleGrouper(unit, options);
  const instants = readTimes(times, timeline, closed);
  const { steps, size, labelOf } = codesOf({ ...instants, budget: Infinity }) as TimeCodes<StartIn<C>>;
  return toFactor(instants.view, steps.assign(instants.view), listFrom(size, labelOf));
}
