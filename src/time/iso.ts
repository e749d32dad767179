import { DAY, HOUR, MINUTE, midnightOf, withFraction } from "./calendar.js";
import { parseSpelling } from "./spellings.js";
import type { Timeline } from "./timeline.js";

function clock(hour: number, minute: number, second: number): number {
  return minute > 59 || second > 59 ? NaN : hour * HOUR + minute * MINUTE + second * 1000;
}

// Anything but two digits gives a number too large for any field.
function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : 10_000;
}

// Reads the usual ISO 8601 without a regular expression: 2001-01-31, perhaps T06:55, :00, .123, and Z or +01:00.
function parseRegular(text: string, { zone, calendar }: Timeline): number | undefined {
  const { length } = text;
  if (length < 10 || text[4] !== text[7] || (text[4] !== "-" && text[4] !== "/")) return undefined;
  const year = 100 * twoDigits(text, 0) + twoDigits(text, 2);
  let sinceMidnight = 0;
  let fraction = 0;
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
        if (at < 23) sinceMidnight += digit * (at === 20 ? 100 : at === 21 ? 10 : 1);
      }
      if (at > 23) fraction = Number(`0.${text.slice(23, at)}`);
      if (at === 20) return undefined;
    }
    if (length === at + 1 && text[at] === "Z") offset = 0;
    else if (length === at + 6 && (text[at] === "+" || text[at] === "-") && text[at + 3] === ":") {
      offset = (text[at] === "+" ? 1 : -1) * clock(twoDigits(text, at + 1), twoDigits(text, at + 4), 0);
      if (!(Math.abs(offset) < DAY)) return undefined;
    } else if (length > at) return undefined;
  }
  const wall = midnightOf(calendar, year, twoDigits(text, 5), twoDigits(text, 8)) + sinceMidnight;
  if (year > 9999 || sinceMidnight > DAY || Number.isNaN(wall)) return undefined;
  return withFraction(offset === undefined ? zone.toInstant(wall) : wall - offset, fraction);
}

/**
 * Epoch milliseconds for a string, NaN for a string that says "missing", and otherwise what is wrong with the string.
 */
export function parseTime(text: string, timeline: Timeline): number | string {
  return parseRegular(text, timeline) ?? parseSpelling(text, timeline);
}
