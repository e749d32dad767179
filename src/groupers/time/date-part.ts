import { checkOptions, oneOf, text } from "../../input/rules.js";
import type { Times } from "../../types/inputs.js";
import { type FactorOf, toFactor } from "../factor.js";
import { listFrom } from "../keys/codes.js";
import { DAY, HOUR, MINUTE, modulo, monthOf, startOfMonth } from "./calendar.js";
import { type Instants, readTimes } from "./times.js";
import { codeCycle, codeDays, codeMonths, codeRange } from "./wall.js";
import { Zone } from "./zone.js";

/**
 * A field of the calendar or the clock.
 *
 * @example
 * const part: DatePart = "weekday";
 */
export type DatePart = "year" | "quarter" | "month" | "day" | "dayOfYear" | "weekday" | "hour" | "minute";

const yearOf = (wall: number): number => Math.floor(monthOf(wall) / 12);

type Coder = (instants: Instants, zone: Zone) => Int32Array;

const daysSince = (wall: number, month: number): number => Math.floor((wall - startOfMonth(month)) / DAY);

// For each cycle: its first label, its length, and each time's place in it.
const CYCLES: Record<Exclude<DatePart, "year">, [first: number, length: number, code: Coder]> = {
  quarter: [1, 4, (times, zone) => codeMonths(times, zone, (month) => Math.floor(modulo(month, 12) / 3))],
  month: [1, 12, (times, zone) => codeMonths(times, zone, (month) => modulo(month, 12))],
  day: [1, 31, (times, zone) => codeDays(times, zone, (wall) => daysSince(wall, monthOf(wall)))],
  dayOfYear: [1, 366, (times, zone) => codeDays(times, zone, (wall) => daysSince(wall, 12 * yearOf(wall)))],
  // 1 January 1970 was three days after a Monday.
  weekday: [1, 7, (times, zone) => codeCycle(times, zone, DAY, 7, 3)],
  hour: [0, 24, (times, zone) => codeCycle(times, zone, HOUR, 24)],
  minute: [0, 60, (times, zone) => codeCycle(times, zone, MINUTE, 60)],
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
  options?: { timeZone?: string | undefined },
): FactorOf<T, number> {
  oneOf(["year", ...Object.keys(CYCLES)])(part, "part");
  checkOptions(options, { timeZone: text });
  const zone = new Zone(options?.timeZone);
  const instants = readTimes(times, zone);
  if (part !== "year") {
    const [first, length, code] = CYCLES[part];
    return toFactor(
      instants.view,
      code(instants, zone),
      listFrom(length, (i) => first + i),
    );
  }
  const { codes, least, count } = codeRange(instants, zone, 12);
  return toFactor(
    instants.view,
    codes,
    listFrom(count, (i) => least + i),
  );
}
