import { DAY, HOUR, MINUTE, parseOffset, startOfMonth } from "./calendar.js";
import type { Zone } from "./zone.js";

// Both capture year, month, day, hour, minute, second, fraction and offset.
const SEPARATED =
  /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:(?:T|\s+)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?\s*(Z|UTC|GMT|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d){0,2})?)?)?)?$/i;
const COMPACT =
  /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?(Z|[-+](?:[01]\d|2[0-3])(?:[0-5]\d)?)?)?$/i;

function toTime(
  year: number,
  month: number,
  day: number,
  sinceMidnight: number,
  offset: number | undefined,
  zone: Zone,
): number | undefined {
  const index = year * 12 + month - 1;
  const midnight = startOfMonth(index) + (day - 1) * DAY;
  const dayExists =
    month >= 1 && month <= 12 && day >= 1 && (day <= 28 || midnight < startOfMonth(index + 1));
  if (!(dayExists && sinceMidnight <= DAY)) return undefined;
  return offset === undefined ? zone.toInstant(midnight + sinceMidnight) : midnight + sinceMidnight - offset;
}

function clock(hour: number, minute: number, second: number): number {
  return minute > 59 || second > 59 ? NaN : hour * HOUR + minute * MINUTE + second * 1000;
}

// Anything but two digits gives a number too large for any field.
function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : 10_000;
}

// What programs write, read without a pattern: 2001-01-31, perhaps T06:55, :00, .123, and Z or +01:00.
function parseRegular(text: string, zone: Zone): number | undefined {
  const { length } = text;
  if (length < 10 || text[4] !== text[7] || (text[4] !== "-" && text[4] !== "/")) return undefined;
  const year = 100 * twoDigits(text, 0) + twoDigits(text, 2);
  let sinceMidnight = 0;
  let offset: number | undefined;
  if (length > 10) {
    if (length < 16 || (text[10] !== "T" && text[10] !== " ") || text[13] !== ":") return undefined;
    const hasSeconds = length >= 19 && text[16] === ":";
    sinceMidnight = clock(twoDigits(text, 11), twoDigits(text, 14), hasSeconds ? twoDigits(text, 17) : 0);
    let at = hasSeconds ? 19 : 16;
    if (hasSeconds && length > 20 && text[19] === ".") {
      for (at = 20; at < length; at++) {
        const digit = text.charCodeAt(at) - 48;
        if (digit < 0 || digit > 9) break;
        sinceMidnight += digit * (at === 20 ? 100 : at === 21 ? 10 : at === 22 ? 1 : 0);
      }
      if (at === 20) return undefined;
    }
    if (length === at + 1 && text[at] === "Z") offset = 0;
    else if (length === at + 6 && (text[at] === "+" || text[at] === "-") && text[at + 3] === ":") {
      offset = (text[at] === "+" ? 1 : -1) * clock(twoDigits(text, at + 1), twoDigits(text, at + 4), 0);
      if (!(Math.abs(offset) < DAY)) return undefined;
    } else if (length > at) return undefined;
  }
  return year > 9999
    ? undefined
    : toTime(year, twoDigits(text, 5), twoDigits(text, 8), sinceMidnight, offset, zone);
}

function parseByPattern(text: string, zone: Zone): number | undefined {
  const trimmed = text.trim();
  if (trimmed === "") return NaN;
  const match = SEPARATED.exec(trimmed) ?? COMPACT.exec(trimmed);
  if (!match) return undefined;
  const [, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, fraction = "", offset] = match;
  const sinceMidnight = clock(+hour, +minute, +second) + Number(fraction.padEnd(3, "0").slice(0, 3));
  return toTime(+year, +month, +day, sinceMidnight, offset ? parseOffset(offset) : undefined, zone);
}

/** Epoch milliseconds for a year-first string, NaN for a blank one, and `undefined` for any other. */
export function parseTime(text: string, zone: Zone): number | undefined {
  return parseRegular(text, zone) ?? parseByPattern(text, zone);
}
