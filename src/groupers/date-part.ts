import { listFrom } from "../input/allocation.js";
import { checkOptions, oneOf } from "../input/rules.js";
import { DAY, HOUR, MINUTE, modulo, startOfWeekYear, weekYearOf } from "../time/calendar.js";
import { type Instants, readTimes } from "../time/instants.js";
import { type TimeGrouperOptions, Timeline, timeGrouperRules } from "../time/timeline.js";
import type { Times } from "../types/inputs.js";
import { type FactorOf, toFactor } from "./factor.js";
import { type Coded, codeCycle, codeDays, codeMonths, codeRange, monthRange } from "./wall-codes.js";

/**
 * A field of the calendar or the clock.
 *
 * @example
 * const part: DatePart = "weekday";
 */
export type DatePart =
  "year" | "quarter" | "month" | "day" | "dayOfYear" | "weekYear" | "week" | "weekday" | "hour" | "minute";

const cycle = (least: number, count: number, codes: Int32Array): Coded => ({ least, count, codes });

// The days since the start of a period of `months`.
function daysInto(times: Instants, months: number): Int32Array {
  const { startOfMonth, monthOf } = times.timeline.calendar;
  return codeDays(times, (wall) =>
    Math.floor((wall - startOfMonth(months * Math.floor(monthOf(wall) / months))) / DAY),
  );
}

const weekOf = (wall: number): number => Math.floor((wall - startOfWeekYear(weekYearOf(wall))) / (7 * DAY));

const PARTS: Record<DatePart, (times: Instants) => Coded> = {
  year: (times) => monthRange(times, 12),
  quarter: (times) =>
    cycle(
      1,
      4,
      codeMonths(times, (month) => Math.floor(modulo(month, 12) / 3)),
    ),
  month: (times) =>
    cycle(
      1,
      12,
      codeMonths(times, (month) => modulo(month, 12)),
    ),
  day: (times) => cycle(1, times.timeline.calendar.longestMonth, daysInto(times, 1)),
  dayOfYear: (times) => cycle(1, times.timeline.calendar.longestYear, daysInto(times, 12)),
  weekYear: (times) => codeRange(times, weekYearOf, (wall) => startOfWeekYear(weekYearOf(wall) + 1)),
  week: (times) => cycle(1, 53, codeDays(times, weekOf)),
  // 1 January 1970 was three days after a Monday.
  weekday: (times) => cycle(1, 7, codeCycle(times, DAY, 7, 3)),
  hour: (times) => cycle(0, 24, codeCycle(times, HOUR, 24)),
  minute: (times) => cycle(0, 60, codeCycle(times, MINUTE, 60)),
};

/**
 * Groups times by one field of their date in a zone. The labels are the whole cycle, such as
 * months 1 to 12 or weekdays 1 (Monday) to 7; years run from the first to the last.
 *
 * @example
 * datePart(["2023-03-05", "2024-03-09"], "quarter"); // { codes: Int32Array [0, 0], labels: [1, 2, 3, 4] }
 */
export function datePart<T extends Times>(
  times: T,
  part: DatePart,
  options?: TimeGrouperOptions<string>,
): FactorOf<T, number> {
  oneOf(Object.keys(PARTS))(part, "part");
  checkOptions(options, timeGrouperRules());
  const timeline = new Timeline(options);
  if (part.startsWith("week")) timeline.refuseInModels(`part "${part}"`);
  const instants = readTimes(times, timeline, options?.closed);
  const { codes, least, count } = PARTS[part](instants);
  return toFactor(
    instants.view,
    codes,
    listFrom(count, (i) => least + i),
  );
}
