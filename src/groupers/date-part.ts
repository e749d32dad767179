import { listFrom } from "../input/allocation.js";
import { checkOptions, oneOf } from "../input/rules.js";
import {
  type Calendar,
  DAY,
  GREGORIAN,
  HOUR,
  MINUTE,
  modulo,
  startOfWeekYear,
  weekYearOf,
} from "../time/calendar.js";
import { type Instants, readTimes } from "../time/instants.js";
import { type TimeGrouperOptions, Timeline, timeGrouperRules } from "../time/timeline.js";
import type { Times } from "../types/inputs.js";
import { type FactorOf, toFactor } from "./factor.js";
import type { TimeCodes, TimeGrouper, TimeSteps } from "./grouper.js";
import { codeCycle, codeDays, codeMonths, codeRange, fromFirstToLast, monthRange } from "./wall-codes.js";

/**
 * A field of the calendar or the clock.
 *
 * @example
 * const part: DatePart = "weekday";
 */
export type DatePart =
  "year" | "quarter" | "month" | "day" | "dayOfYear" | "weekYear" | "week" | "weekday" | "hour" | "minute";

// The days since the start of a period of `months`.
function daysInto(times: Instants, months: number): TimeSteps {
  const { startOfMonth, monthOf } = times.timeline.calendar;
  return codeDays(times, (wall) =>
    Math.floor((wall - startOfMonth(months * Math.floor(monthOf(wall) / months))) / DAY),
  );
}

const weekOf = (wall: number): number => Math.floor((wall - startOfWeekYear(weekYearOf(wall))) / (7 * DAY));

/** A part's codes, and for a part that repeats, its first label and the length of its cycle. */
type Part = [codesOf: (times: Instants) => TimeSteps, first?: number, count?: number];

const partsOf = ({ longestMonth, longestYear }: Calendar): Record<DatePart, Part> => ({
  year: [(times) => monthRange(times, 12)],
  quarter: [(times) => codeMonths(times, (month) => Math.floor(modulo(month, 12) / 3)), 1, 4],
  month: [(times) => codeMonths(times, (month) => modulo(month, 12)), 1, 12],
  day: [(times) => daysInto(times, 1), 1, longestMonth],
  dayOfYear: [(times) => daysInto(times, 12), 1, longestYear],
  weekYear: [(times) => codeRange(times, weekYearOf, (wall) => startOfWeekYear(weekYearOf(wall) + 1))],
  week: [(times) => codeDays(times, weekOf), 1, 53],
  // 1 January 1970 was three days after a Monday.
  weekday: [(times) => codeCycle(times, DAY, 7, 3), 1, 7],
  hour: [(times) => codeCycle(times, HOUR, 24), 0, 24],
  minute: [(times) => codeCycle(times, MINUTE, 60), 0, 60],
});

export function datePartGrouper(part: DatePart, options?: TimeGrouperOptions<string>): TimeGrouper {
  oneOf(Object.keys(partsOf(GREGORIAN)))(part, "part");
  checkOptions(options, timeGrouperRules());
  const timeline = new Timeline(options);
  if (part.startsWith("week")) timeline.refuseInModels(`part "${part}"`);
  const [codesOf, first = 0, count] = partsOf(timeline.calendar)[part];
  const labels = count === undefined ? undefined : listFrom(count, (i) => first + i);
  return { timeline, closed: options?.closed, labels, codesOf };
}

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
  const { timeline, closed, labels, codesOf } = datePartGrouper(part, options);
  const instants = readTimes(times, timeline, closed);
  const found = codesOf(instants);
  if (labels) return toFactor(instants.view, found.steps.assign(instants.view), labels as number[]);
  const years = fromFirstToLast(found as TimeCodes<number>, instants.view);
  return toFactor(instants.view, years.codes, years.labels);
}
