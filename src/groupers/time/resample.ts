import { checkLabelLimit } from "../../input/limits.js";
import { checkOptions, oneOf, text, wholeNumber } from "../../input/rules.js";
import type { Times } from "../../types/inputs.js";
import { type FactorOf, toFactor } from "../factor.js";
import { listFrom } from "../keys/codes.js";
import { Steps } from "../steps.js";
import { DAY, HOUR, MINUTE, modulo } from "./calendar.js";
import { clockPeriods, dayPeriods, monthPeriods, type Periods } from "./periods.js";
import { readTimes } from "./times.js";
import { Zone } from "./zone.js";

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
export interface ResampleOptions {
  /** Units per period. Default: 1. */
  every?: number | undefined;
  /** The zone whose clock the periods follow, and in which strings without an offset are read. Default: `"UTC"`. */
  timeZone?: string | undefined;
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

function periodsOf(zone: Zone, unit: TimeUnit, every: number, weekStart: number): Periods {
  const lengths = meanLengths();
  if (lengths[unit] < DAY) return clockPeriods(zone, every * lengths[unit]);
  if (unit === "day") return dayPeriods(zone, every, 0);
  // 1 January 1970 was a Thursday.
  if (unit === "week") return dayPeriods(zone, 7 * every, -modulo(4 - weekStart, 7));
  return monthPeriods(zone, every * Math.round(lengths[unit] / lengths.month));
}

/**
 * Groups times into consecutive periods of a zone's wall clock. The labels are the periods'
 * starts, from the first time's to the last's, empty periods too.
 *
 * @example
 * resample(["2024-01-31", "2024-03-01"], "month").codes; // Int32Array [0, 2]
 */
export function resample<T extends Times>(
  times: T,
  unit: TimeUnit,
  options?: ResampleOptions,
): FactorOf<T, Date> {
  const lengths = meanLengths();
  oneOf(Object.keys(lengths))(unit, "unit");
  const mostUnits = Math.floor((10_000 * lengths.year) / lengths[unit]);
  checkOptions(options, { every: wholeNumber(1, mostUnits), timeZone: text, weekStart: wholeNumber(0, 7) });
  const { every = 1, timeZone, weekStart = 1 } = options ?? {};
  const zone = new Zone(timeZone);
  const { view, first, last } = readTimes(times, zone);

  const edges: number[] = [];
  if (first <= last) {
    const count = Math.ceil((last - first + 1) / (every * lengths[unit]));
    const span = `times run from ${new Date(first).toISOString()} to ${new Date(last).toISOString()}`;
    checkLabelLimit(
      count,
      `${span}, which makes ${count} periods`,
      "use a longer unit, or look for stray times",
    );
    const periods = periodsOf(zone, unit, every, weekStart);
    edges.push(periods.floor(Math.floor(first)));
    while (edges[edges.length - 1] <= last) edges.push(periods.next(edges[edges.length - 1]));
  }
  const steps = new Steps();
  const labels = listFrom(Math.max(edges.length - 1, 0), (period) => {
    steps.add(edges[period], period);
    return new Date(edges[period]);
  });
  return toFactor(view, steps.assign(view), labels);
}
