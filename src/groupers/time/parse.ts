import { DAY, HOUR, MINUTE, parseOffset, startOfMonth } from "./calendar.js";
import type { Zone } from "./zone.js";

// Both capture year, month, day, hour, minute, second, fraction and offset.
const SEPARATED =
  /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:(?:T|\s+)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?\s*(Z|UTC|GMT|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d){0,2})?)?)?)?$/i;
const COMPACT =
  /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?(Z|[-+](?:[01]\d|2[0-3])(?:[0-5]\d)?)?)?$/i;

/** Epoch milliseconds for a year-first string, NaN for a blank one, and `undefined` for any other. */
export function parseTime(text: string, zone: Zone): number | undefined {
  const trimmed = text.trim();
  if (trimmed === "") return NaN;
  const match = SEPARATED.exec(trimmed) ?? COMPACT.exec(trimmed);
  if (!match) return undefined;
  const month = Number(match[2] ?? 1);
  const day = Number(match[3] ?? 1);
  const minute = Number(match[5] ?? 0);
  const second = Number(match[6] ?? 0);
  const millisecond = match[7] ? Number(match[7].padEnd(3, "0").slice(0, 3)) : 0;
  const sinceMidnight = Number(match[4] ?? 0) * HOUR + minute * MINUTE + second * 1000 + millisecond;
  const index = Number(match[1]) * 12 + month - 1;
  const midnight = startOfMonth(index) + (day - 1) * DAY;
  const dayExists =
    month >= 1 && month <= 12 && day >= 1 && (day <= 28 || midnight < startOfMonth(index + 1));
  if (!dayExists || minute > 59 || second > 59 || sinceMidnight > DAY) return undefined;
  return match[8]
    ? midnight + sinceMidnight - parseOffset(match[8])
    : zone.toInstant(midnight + sinceMidnight);
}
