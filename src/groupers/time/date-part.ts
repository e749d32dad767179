import { checkOptions, oneOf, text } from "../../input/rules.js";
import type { Times } from "../../types/inputs.js";
import { type FactorOf, shiftToZero, toFactor } from "../factor.js";
import { DAY, HOUR, MINUTE, modulo, monthOf, startOfMonth } from "./calendar.js";
import { codeWallTimes, perDay, readTimes } from "./times.js";
import { Zone } from "./zone.js";

/**
 * A field of the calendar or the clock.
 *
 * @example
 * const part: DatePart = "weekday";
 */
export type DatePart = "year" | "quarter" | "month" | "day" | "dayOfYear" | "weekday" | "hour" | "minute";

const yearOf = (wall: number): number => Math.floor(monthOf(wall) / 12);

// For each cycle: its first label, its length, and a wall time's place in it.
const CYCLES: Record<
  Exclude<DatePart, "year">,
  [first: number, length: number, code: (wall: number) => number]
> = {
  quarter: [1, 4, (wall) => Math.floor(modulo(monthOf(wall), 12) / 3)],
  month: [1, 12, (wall) => modulo(monthOf(wall), 12)],
  day: [1, 31, (wall) => Math.floor((wall - startOfMonth(monthOf(wall))) / DAY)],
  dayOfYear: [1, 366, (wall) => Math.floor((wall - startOfMonth(12 * yearOf(wall))) / DAY)],
  weekday: [1, 7, (wall) => modulo(Math.floor(wall / DAY) + 3, 7)],
  hour: [0, 24, (wall) => modulo(Math.floor(wall / HOUR), 24)],
  minute: [0, 60, (wall) => modulo(Math.floor(wall / MINUTE), 60)],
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
    const codes = codeWallTimes(instants, zone, first === 0 ? code : perDay(code));
    return toFactor(
      instants.view,
      codes,
      Array.from({ length }, (_, i) => first + i),
    );
  }
  // Counted from a year before any time, then shifted to the first that occurs.
  const origin = yearOf(instants.first) - 1;
  const codes = codeWallTimes(
    instants,
    zone,
    perDay((wall) => yearOf(wall) - origin),
  );
  const [least, length] = shiftToZero(codes);
  return toFactor(
    instants.view,
    codes,
    Array.from({ length }, (_, i) => origin + least + i),
  );
}
