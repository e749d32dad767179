import { describe } from "../input/describe.js";
import {
  type Calendar,
  DAY,
  GREGORIAN,
  HOUR,
  JULIAN,
  MINUTE,
  midnightOf,
  parseOffset,
  withFraction,
} from "./calendar.js";
import type { Zone } from "./zone.js";

// The time coordinates of the CF conventions, section 4.4.

/** The time for a count of units, which is given as its nearest double and its rest. */
export type Counter = (count: number, rest: number, isFloat32?: boolean) => number;

/** 15 October 1582. Before it, CF's standard calendar is the Julian one. */
export const REFORM = -12_219_292_800_000;
// What numpy and pandas store for NaT.
const NOT_A_TIME = -(2 ** 63);

const lengths = (): [names: RegExp, milliseconds: number][] => [
  [/^(ns|nsecs?|nanoseconds?)$/, 1e-6],
  [/^(us|usecs?|microsec(ond)?s?)$/, 1e-3],
  [/^(ms|msecs?|millisec(ond)?s?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^weeks?$/, 7 * DAY],
  [/^months?$/, 30 * DAY],
  [/^years?$/, 360 * DAY],
  [/^common_years?$/, 365 * DAY],
];

const ORIGIN =
  /^(-?\d{1,4})-(\d\d?)(?:-(\d\d?)(?:(?:t|\s+)(\d\d?)(?::(\d\d?)(?::(\d\d?)(\.\d*)?)?)?(?:\s*([-+](?:1[0-4]|0\d|\d(?=:|$))(?::?[0-5]\d)?)|\s+00?:00)?)?)?\s*(?:z|utc|gmt)?$/;

// The origin to the whole second, and the remaining fraction of a second, both in milliseconds.
function readOrigin(text: string, calendar: Calendar, isMixed: boolean): [number, number] {
  const [, year, month, day = 1, hour = 0, minute = 0, second = 0, fraction = "", offset = ""] =
    ORIGIN.exec(text) ?? [];
  let midnight = midnightOf(calendar, +year, +month, +day);
  if (isMixed && !(midnight >= REFORM)) {
    midnight = midnightOf(JULIAN, +year < 0 ? +year + 1 : +year, +month, +day);
    // The Julian calendar has no year 0, and the reform skipped ten days.
    if (midnight >= REFORM || +year === 0) midnight = NaN;
  }
  const clock =
    +hour < 24 && +minute < 60 && +second < 60 ? +hour * HOUR + +minute * MINUTE + +second * 1000 : NaN;
  return [midnight + clock - parseOffset(offset), Number(`0${fraction}e3`)];
}

// The whole day, hour, minute or second that a float32 count was rounded from, if just one fits.
function roundDuration(count: number, length: number): number | undefined {
  for (const unit of [DAY, HOUR, MINUTE, 1000]) {
    const nearest = Math.round((count * length) / unit) * unit;
    const fits = (duration: number): boolean => Math.fround(duration / length) === count;
    if (fits(nearest)) return fits(nearest - unit) || fits(nearest + unit) ? undefined : nearest;
  }
  return undefined;
}

// `rounding` is a count's relative error. Spreadsheets write their counts of days to 15 digits.
function counter(
  length: number,
  origin: number,
  fraction: number,
  rounding = length >= DAY ? 2e-15 : Number.EPSILON,
): Counter {
  const per = Math.round(1 / length);
  if (per > 1) {
    return (count, rest) => {
      if (count === NOT_A_TIME && rest === 0) return NaN;
      if (!Number.isFinite(count)) return count;
      const left = count % per;
      const part = (left + rest + Math.round(fraction * per)) / per;
      return withFraction(
        origin + Math.round((count - left) / per) + Math.floor(part),
        part - Math.floor(part),
      );
    };
  }
  return (count, rest, isFloat32) => {
    if (count === NOT_A_TIME && rest === 0) return NaN;
    if (!Number.isFinite(count)) return count;
    const round = isFloat32 && fraction === 0 ? roundDuration(count, length) : undefined;
    if (round !== undefined) return origin + round;
    const whole = Math.floor(count);
    const part = (count - whole) * length + fraction;
    // No double is exactly 1/24 of a day. So a count is taken for a whole millisecond if the count lies within its own
    // rounding error of that millisecond, or within half a microsecond.
    const isWhole = Math.abs(part - Math.round(part)) <= Math.max(5e-4, Math.abs(count) * length * rounding);
    if (isWhole) return origin + whole * length + Math.round(part);
    return withFraction(origin + whole * length + Math.floor(part), part - Math.floor(part));
  };
}

/** Excel's serial date for 29 February 1900, a day that never was. */
export const FALSE_LEAP_DAY = 60;

/** The counter for a spreadsheet's serial dates, which are wall times. */
export function excelCounter(zone: Zone): Counter {
  const wallOf = counter(DAY, midnightOf(GREGORIAN, 1899, 12, 30), 0, 6e-15);
  return (count, rest, isFloat32) => {
    const wall = wallOf(count, rest, isFloat32) + (count < FALSE_LEAP_DAY ? DAY : 0);
    // Intl refuses a later time, and so does the caller.
    return Math.abs(wall) < 8e15 ? zone.toInstant(wall) : wall;
  };
}

/** Reads the option `units`. `isMixed` says that the calendar is CF's standard one, which is Julian before `REFORM`. */
export function readUnits(units: string, calendar: Calendar, isMixed: boolean): Counter {
  const refuse = (problem: string): RangeError => new RangeError(`units is ${describe(units)}, ${problem}`);
  const [unit, since = "", ...date] = units.trim().toLowerCase().split(/\s+/);
  if (since ? since !== "since" : !/^[mun]?s$/.test(unit))
    throw refuse('but must be "s", "ms", "us", "ns", "excel", or such as "days since 1850-01-01"');
  const length = lengths().find(([names]) => names.test(unit))?.[1];
  if (!length)
    throw refuse(
      `but the unit ${describe(unit)} is not known; use days, hours, minutes, seconds or their fractions`,
    );
  const [days, name] = length === 365 * DAY ? [365, "noleap"] : [360, "360_day"];
  if (length >= 30 * DAY && calendar.longestYear !== days)
    throw refuse(
      `but ${unit} have a fixed length only in the calendar "${name}"; work out the dates from the counts`,
    );
  const [origin, fraction] = since
    ? readOrigin(date.join(" "), calendar, isMixed && calendar === GREGORIAN)
    : [0, 0];
  if (Number.isNaN(origin)) throw refuse("whose origin is no year-first time of this calendar");
  return counter(length, origin, fraction);
}
