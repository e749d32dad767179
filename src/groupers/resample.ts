import { listFrom } from "../input/allocation.js";
import { checkItemLimit } from "../input/limits.js";
import { checkOptions, oneOf, wholeNumber } from "../input/rules.js";
import type { View } from "../input/view.js";
import { Steps } from "../keys/steps.js";
import { DAY, HOUR, MINUTE, modulo } from "../time/calendar.js";
import { readTimes } from "../time/instants.js";
import {
  type RealCalendar,
  type StartIn,
  type TimeGrouperOptions,
  Timeline,
  timeGrouperRules,
} from "../time/timeline.js";
import type { Times } from "../types/inputs.js";
import { type FactorOf, toFactor } from "./factor.js";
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
}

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

/**
 * The work of `resample`. With `mayLeaveOut`, empty periods get no label where the periods would outnumber the times.
 */
export function toPeriods<T extends Times, C extends string>(
  times: T,
  unit: TimeUnit,
  options: ResampleOptions<C> | undefined,
  mayLeaveOut: boolean,
): FactorOf<T, StartIn<C>> {
  const lengths = meanLengths();
  oneOf(Object.keys(lengths))(unit, "unit");
  const mostUnits = Math.floor((10_000 * lengths.year) / lengths[unit]);
  checkOptions(options, {
    every: wholeNumber(1, mostUnits),
    ...timeGrouperRules(),
    weekStart: wholeNumber(0, 7),
    offset: wholeNumber(-366 * DAY, 366 * DAY),
    startMonth: wholeNumber(1, 12),
  });
  const { every = 1, closed } = options ?? {};
  const timeline = new Timeline(options);
  const periods = periodsOf(timeline, unit, options);
  const { view, first, last } = readTimes(times, timeline, closed);

  const count = Math.ceil((last - first + 1) / (every * lengths[unit]));
  let starts: number[] = [];
  if (mayLeaveOut && count > view.length) starts = startsWithTimes(view, periods);
  else if (first <= last) {
    const show = (time: number): string => JSON.stringify(timeline.label(time)).slice(1, -1);
    const span = `times run from ${show(first)} to ${show(last)}`;
    checkItemLimit(
      count,
      `${span}, which makes ${count} periods`,
      "use a longer unit, or look for stray times",
    );
    for (let start = periods.floor(Math.floor(first)); start <= Math.floor(last); start = periods.next(start))
      starts.push(start);
  }
  const steps = new Steps();
  const labels = listFrom(starts.length, (period) => {
    steps.add(starts[period], period);
    return timeline.label(starts[period]) as StartIn<C>;
  });
  return toFactor(view, steps.assign(view), labels);
}

/**
 * Groups times into consecutive periods of a zone's wall clock. The labels are the periods'
 * starts, from the first time's to the last's, empty periods too.
 *
 * @example
 * resample(["2024-01-31", "2024-03-01"], "month").codes; // Int32Array [0, 2]
 */
export function resample<T extends Times, C extends string = "standard">(
  times: T,
  unit: TimeUnit,
  options?: ResampleOptions<C>,
): FactorOf<T, StartIn<C>> {
  return toPeriods(times, unit, options, false);
}
