import {
  DAY,
  FRACTION,
  GREGORIAN,
  HOUR,
  MINUTE,
  midnightOf,
  modulo,
  parseOffset,
  startOfWeekYear,
  weekdayOf,
} from "./calendar.js";
import type { Timeline } from "./timeline.js";

// Times as people and other programs write them. Each spelling has one reading, or none.

const MONTHS = "january february march april may june july august september october november december";
const WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday";
// Hours from UTC. Outside RFC 2822, the same letters also stand for other zones.
const MAIL_ZONES: Record<string, number> = {
  est: -5,
  edt: -4,
  cst: -6,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};

let spellings: RegExp[] | undefined;

// Made at the first use, so that bundles without times leave them out.
function makeSpellings(): RegExp[] {
  const offset = String.raw`[-+](?:[01]\d|2[0-3])(?::?[0-5]\d){0,2}`;
  const clock = String.raw`(?:(?:t|,? (?:at )?)(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?(?: ?(?<half>[ap])\.?m\.?)?(?: ?(?<offset>z|utc?|gmt|(?:utc|gmt)?${offset}|[ecmp][sd]t)(?: \([^()]*\))?)?)?`;
  const compactClock = String.raw`(?:t(?<hour>\d\d)(?:(?<minute>\d\d)(?:(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?(?<offset>z|${offset})?)?`;
  const weekday = "(?:(?<weekday>[a-z]{3,9})[.,]? )?";
  const [year, name, ordinal] = [
    String.raw`(?<year>\d{4})`,
    String.raw`(?<name>[a-z]{3,9})\.?`,
    String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`,
  ];

  return [
    String.raw`${year}(?:[-/](?<month>\d\d?)(?:[-/](?<day>\d\d?)${clock})?)?`,
    String.raw`${year}\.(?<month>\d\d?)\.(?<day>\d\d?)${clock}`,
    String.raw`${year}(?<month>\d\d)(?<day>\d\d)${compactClock}`,
    String.raw`${year}-w(?<week>\d\d)(?:-(?<day>[1-7])${clock})?`,
    String.raw`${year}w(?<week>\d\d)(?:(?<day>[1-7])${compactClock})?`,
    String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<other>\d\d?)\k<mark>${year}${clock}`,
    `(?<mail>)${weekday}${ordinal}[-/ ]${name}(?:[-/]|,? )${year}${clock}`,
    `${weekday}${name}[- ]${ordinal}(?:-|,? )${year}${clock}`,
    `${year}[-/ ]${name}[-/ ]${ordinal}${clock}`,
    `${name}(?:-|,? )${year}`,
  ].map((pattern) => new RegExp(`^${pattern}$`));
}

type Fields = Partial<Record<string, string>>;

const placeOf = (names: string, start: string): number =>
  names.split(" ").findIndex((name) => name.startsWith(start));

// These two give NaN for what does not exist.

function midnightIn(
  { year, month = "1", day = "1", name, week, first, other, weekday }: Fields,
  { calendar, dateOrder }: Timeline,
): number {
  if ((week || weekday) && calendar !== GREGORIAN) return NaN;
  if (week) {
    const midnight = startOfWeekYear(Number(year)) + (7 * (+week - 1) + +day - 1) * DAY;
    return +week > 0 && midnight < startOfWeekYear(Number(year) + 1) ? midnight : NaN;
  }
  if (first && !dateOrder) return NaN;
  const date = !first
    ? [name ? placeOf(MONTHS, name) + 1 : month, day]
    : dateOrder === "mdy"
      ? [first, other]
      : [other, first];
  const midnight = midnightOf(calendar, Number(year), Number(date[0]), Number(date[1]));
  return !weekday || placeOf(WEEKDAYS, weekday) === weekdayOf(midnight) ? midnight : NaN;
}

function clockIn({ hour = "0", minute = "0", second = "0", fraction = "", half }: Fields): number {
  if (+minute > 59 || +second > 60 || (half && (+hour < 1 || +hour > 12))) return NaN;
  const hours = half ? (+hour % 12) + (half === "p" ? 12 : 0) : +hour;
  // A leap second is the last millisecond of its minute.
  const milliseconds = +second === 60 ? 59_999 : +second * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
  const clock = hours * HOUR + +minute * MINUTE + milliseconds;
  return clock > DAY ? NaN : clock + (/[1-9]/.test(fraction.slice(3)) ? FRACTION : 0);
}

function match(text: string): { fields: Fields | undefined; zone: string | undefined } {
  const [, plain, zone] = /^([^[]{0,160})(?:\[!?([^\]=]+)\])?(?:\[!?u-ca=[\w-]+\])?$/.exec(text.trim()) ?? [];
  const tidy = plain?.trim().toLowerCase().replace(/\s+/g, " ") ?? "";
  spellings ??= makeSpellings();
  for (const spelling of spellings) {
    const fields = spelling.exec(tidy)?.groups;
    if (fields) return { fields, zone };
  }
  return { fields: undefined, zone };
}

/** Whether a text would be read if `dateOrder` were given. */
export const needsDateOrder = (text: string): boolean => match(text).fields?.first !== undefined;

/** The time of a string, NaN for a missing one, and `undefined` for any other. */
export function parseSpelling(text: string, timeline: Timeline): number | undefined {
  if (/^(nat|na|nan|null)?$/i.test(text.trim())) return NaN;
  const { fields, zone } = match(text);
  if (!fields) return undefined;
  const { offset, mail, second } = fields;
  const wall = midnightIn(fields, timeline) + clockIn(fields);
  const isMailZone = offset !== undefined && Object.hasOwn(MAIL_ZONES, offset);
  if (Number.isNaN(wall) || (isMailZone && mail === undefined)) return undefined;
  if (zone) timeline.refuseInModels(`the zone of "${text}"`);
  const time = offset
    ? wall - (isMailZone ? MAIL_ZONES[offset] * HOUR : parseOffset(offset))
    : (zone ? timeline.zoneNamed(zone) : timeline.zone)?.toInstant(wall);
  const endsDay = (one: number): boolean => modulo(one, DAY) >= DAY - 1;
  return second === "60" && !endsDay(time ?? NaN) && !endsDay(wall) ? undefined : time;
}
