import { adjacent } from "../input/doubles.js";

// A "wall" time is what a clock on the wall shows, counted in milliseconds as if the clock were on UTC. In a climate
// model's calendar, too, wall times count from 1 January 1970.

export const MINUTE = 60_000;
export const HOUR = 3_600_000;
export const DAY = 86_400_000;

/** A whole millisecond plus a fraction. The sum never rounds to a whole millisecond, where a period may begin. */
export function withFraction(whole: number, fraction: number): number {
  const time = whole + fraction;
  if (fraction === 0 || !Number.isInteger(time)) return time;
  return adjacent(time, time === whole ? 1 : -1);
}

/** Months count from January of year 0. */
export interface Calendar {
  /** The wall time at which a month begins. */
  startOfMonth(month: number): number;
  monthOf(wall: number): number;
  readonly longestMonth: number;
  readonly longestYear: number;
}

// Years that begin in March have their leap day last.
function fromMarch(month: number, leapDays: (year: number) => number): number {
  const year = Math.floor((month - 2) / 12);
  return (365 * year + leapDays(year) + Math.floor((153 * (month - 2 - 12 * year) + 2) / 5) - 719_468) * DAY;
}

const gregorianLeaps = (year: number): number =>
  Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
const julianLeaps = (year: number): number => Math.floor(year / 4) - 2;

export const GREGORIAN: Calendar = {
  startOfMonth: (month) => fromMarch(month, gregorianLeaps),
  monthOf(wall) {
    const date = new Date(Math.floor(wall));
    return date.getUTCFullYear() * 12 + date.getUTCMonth();
  },
  longestMonth: 31,
  longestYear: 366,
};

/** The Julian calendar shares the Gregorian calendar's timeline, and is used only to read dates. */
export const JULIAN: Pick<Calendar, "startOfMonth"> = {
  startOfMonth: (month) => fromMarch(month, julianLeaps),
};

/** A model's calendar, whose years are all alike: of 360, 365 or 366 days. */
export function modelCalendar(days: number): Calendar {
  const lengths =
    days === 360 ? new Array<number>(12).fill(30) : [31, days - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
  const starts = [0];
  for (const length of lengths) starts.push(starts[starts.length - 1] + length);
  return {
    startOfMonth: (month) => ((Math.floor(month / 12) - 1970) * days + starts[modulo(month, 12)]) * DAY,
    monthOf(wall) {
      const day = Math.floor(wall / DAY);
      return (
        12 * (1970 + Math.floor(day / days)) + starts.findIndex((start) => start > modulo(day, days)) - 1
      );
    },
    longestMonth: Math.max(...lengths),
    longestYear: days,
  };
}

/** The wall time at which a day begins; NaN if the calendar has no such day. Months and days count from 1. */
export function midnightOf(
  { startOfMonth }: Pick<Calendar, "startOfMonth">,
  year: number,
  month: number,
  day: number,
): number {
  if (!(month >= 1 && month <= 12 && day >= 1)) return NaN;
  const index = year * 12 + month - 1;
  const midnight = startOfMonth(index) + (day - 1) * DAY;
  return day <= 28 || midnight < startOfMonth(index + 1) ? midnight : NaN;
}

/** A wall time in ISO 8601, with milliseconds only if they are not zero. */
export function formatWall(calendar: Calendar, wall: number): string {
  const month = calendar.monthOf(wall);
  const year = Math.floor(month / 12);
  const day = Math.floor((wall - calendar.startOfMonth(month)) / DAY) + 1;
  const pad = (number: number, digits = 2): string => String(Math.abs(number)).padStart(digits, "0");
  const clock = new Date(modulo(wall, DAY)).toISOString().slice(10, wall % 1000 ? 23 : 19);
  return `${year < 0 ? "-" : ""}${pad(year, 4)}-${pad(modulo(month, 12) + 1)}-${pad(day)}${clock}`;
}

/** From 0 for Monday. 1 January 1970 was a Thursday. */
export const weekdayOf = (wall: number): number => modulo(Math.floor(wall / DAY) + 3, 7);

/** The ISO year of a wall time: the year of the Thursday in the same week. */
export const weekYearOf = (wall: number): number =>
  Math.floor(GREGORIAN.monthOf(wall + (3 - weekdayOf(wall)) * DAY) / 12);

/** The Monday of the week that holds 4 January. */
export function startOfWeekYear(year: number): number {
  const fourth = midnightOf(GREGORIAN, year, 1, 4);
  return fourth - weekdayOf(fourth) * DAY;
}

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/**
 * Milliseconds east of UTC for text such as "+05:30", "-0800", "-6:00" or "-03:06:28"; 0 for text without an offset.
 */
export function parseOffset(text: string): number {
  const match = /([-+−])(\d\d?):?(\d\d)?:?(\d\d)?$/.exec(text);
  if (!match) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === "+" ? 1 : -1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000);
}
