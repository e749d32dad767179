import { isMissingWord } from "../parse/decimal.js";
import {
  DAY,
  GREGORIAN,
  HOUR,
  MINUTE,
  midnightOf,
  modulo,
  parseOffset,
  startOfWeekYear,
  weekdayOf,
  withFraction,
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

// No spelling is longer, so no pattern reads more of a text.
const LONGEST = 160;

let spellings: RegExp[] | undefined;

// Made at the first use, since most programs never need the patterns.
function makeSpellings(): RegExp[] {
  const offset = String.raw`[-+](?:[01]\d|2[0-3])(?::?[0-5]\d){0,2}`;
  const zone = String.raw`(?<offset>z|(?:utc|gmt)?${offset}|(?:utc|gmt)[-+]\d(?::[0-5]\d)?|[a-z]{2,5})`;
  // JavaScript and Go write the zone's name after its offset, and Go may add its monotonic clock.
  const remark = String.raw`(?: \([^()]*\)|(?<=\d) (?:[a-z]{3,5}|(?<again>[-+]\d{2,4}))(?: m=[-+][\d.]+)?)?`;
  const time = String.raw`(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?(?: ?(?<half>[ap])\.?m\.?)?(?: ?${zone}${remark})?`;
  const clock = `(?:(?:[t_:]|,? (?:at )?)${time})?`;
  const compactClock = String.raw`(?:t(?<hour>\d\d)(?:(?<minute>\d\d)(?:(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?(?<offset>z|${offset})?)?`;
  const weekday = "(?:(?<weekday>[a-z]{3,9})[.,]? )?";
  const year = String.raw`(?<year>\d{4})`;
  // Two digits before a colon are an hour.
  const shortYear = String.raw`(?<year>\d\d)(?!:)`;
  const name = String.raw`(?<name>[a-z]{3,9})\.?`;
  const ordinal = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;

  const withShortYears = [
    String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<other>\d\d?)\k<mark>${shortYear}${clock}`,
    `(?<mail>)${weekday}${ordinal}[-/ ]${name}(?:[-/]|,? )${shortYear}${clock}`,
    `${weekday}${name}[- ]${ordinal}(?:-|,? )${shortYear}${clock}`,
    `${name}-${shortYear}`,
    String.raw`(?<day>\d\d?)(?<name>[a-z]{3})(?<year>\d\d)${clock}`,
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
    String.raw`${year}-(?<dayOfYear>\d{3})${clock}`,
    `${year}-?q(?<quarter>[1-4])`,
    String.raw`${year}(?<month>\d\d)(?<day>\d\d)(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)(?<offset>z)?`,
    String.raw`(?<day>\d\d?)(?<name>[a-z]{3})${year}${clock}`,
    `${weekday}${name} ${ordinal} (?=\\d\\d?:)${time} ${year}`,
    ...withShortYears,
  ].map((pattern) => new RegExp(`^${pattern}$`));
}

type Fields = Partial<Record<string, string>>;

const placeOf = (names: string, start: string): number =>
  names.split(" ").findIndex((name) => name.startsWith(start));

// These two functions give NaN for a date or a time that does not exist.

function midnightIn(
  { year, month = "1", day = "1", name, week, first, other, dayOfYear, quarter }: Fields,
  { calendar, dateOrder }: Timeline,
): number {
  if (week || dayOfYear) {
    const startOf = (one: number): number => (week ? startOfWeekYear(one) : midnightOf(calendar, one, 1, 1));
    const days = week ? 7 * (+week - 1) + +day - 1 : Number(dayOfYear) - 1;
    const midnight = startOf(Number(year)) + days * DAY;
    return days >= 0 && midnight < startOf(Number(year) + 1) ? midnight : NaN;
  }
  if (quarter) return midnightOf(calendar, Number(year), 3 * +quarter - 2, 1);
  const date = !first
    ? [name ? placeOf(MONTHS, name) + 1 : month, day]
    : dateOrder === "mdy"
      ? [first, other]
      : [other, first];
  return midnightOf(calendar, Number(year), Number(date[0]), Number(date[1]));
}

function clockIn({ hour = "0", minute = "0", second = "0", fraction = "", half }: Fields): number {
  if (+minute > 59 || +second > 60 || (half && (+hour < 1 || +hour > 12))) return NaN;
  const hours = half ? (+hour % 12) + (half === "p" ? 12 : 0) : +hour;
  // A leap second is the last millisecond of its minute.
  const milliseconds = +second === 60 ? 59_999 : +second * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
  const clock = hours * HOUR + +minute * MINUTE + milliseconds;
  return clock > DAY ? NaN : clock;
}

function match(text: string): { fields: Fields | undefined; zone: string | undefined } {
  const [, plain = "", zone] = /^([^[]*)(?:\[!?([^\]=]+)\])?(?:\[!?u-ca=[\w-]+\])?$/.exec(text.trim()) ?? [];
  const tidy = plain.length > LONGEST ? "" : plain.trim().toLowerCase().replace(/\s+/g, " ");
  spellings ??= makeSpellings();
  for (const spelling of spellings) {
    const fields = spelling.exec(tidy)?.groups;
    if (fields) return { fields, zone };
  }
  return { fields: undefined, zone };
}

function whyUnknown(whole: string): string {
  const text = whole.trim().slice(0, LONGEST);
  const unknown = 'it has no known spelling, such as "2001-01-31T06:55:00Z" or "31 Jan 2001 06:55"';
  if (Number.isFinite(Number(text)))
    return `${unknown}; a count must be a number, with units such as "excel" for a spreadsheet; given units, toTimes and parse read counts from text`;
  if (/^\s*\d\d?:\d\d[^-/]*$/.test(text) && !/\d{4}/.test(text)) return "a time of day needs a date";
  const hasShortYear =
    /^\D*\d\d?([-/. ]+\d\d?[-/. ]+|[-/. ]*[a-z]+[-/., ]*)\d\d(?!\d)|^[a-z]+\W+\d\d?[-/, ]+\d\d(?![\d:])/i;
  return hasShortYear.test(text) && !/\d{4}/.test(text)
    ? `${unknown}; a year needs four digits there`
    : unknown;
}

function whyNoWallTime(fields: Fields, timeline: Timeline): string | undefined {
  const { name, week, weekday } = fields;
  if ((week || weekday) && timeline.calendar !== GREGORIAN) return "a model's calendar has no weeks";
  if (name && placeOf(MONTHS, name) < 0) return `"${name}" is no English month`;
  const midnight = midnightIn(fields, timeline);
  if (Number.isNaN(midnight)) return "the calendar has no such day";
  if (weekday && placeOf(WEEKDAYS, weekday) !== weekdayOf(midnight))
    return "its weekday does not match its date";
  return Number.isNaN(clockIn(fields)) ? "no clock shows that time of day" : undefined;
}

/** The time of a string, NaN for a string that says "missing", and otherwise what is wrong with the string. */
export function parseSpelling(text: string, timeline: Timeline): number | string {
  if (isMissingWord(text.trim()) || text.trim().toLowerCase() === "nat") return NaN;
  const { fields, zone } = match(text);
  const order = fields?.first && timeline.dateOrder ? ` with dateOrder "${timeline.dateOrder}"` : "";
  const invalid = (cause: string): string => `is not a valid time${order}: ${cause}`;
  if (!fields) return invalid(whyUnknown(text));
  if (fields.year?.length === 2) {
    const { firstYear } = timeline;
    if (firstYear === undefined)
      return `has a year of two digits; pass firstYear, such as 1950 for the years 1950 to 2049${fields.first && !order ? ", and dateOrder" : ""}`;
    fields.year = `${firstYear + modulo(Number(fields.year) - firstYear, 100)}`;
  }
  if (fields.first && !order)
    return 'does not begin with a year of four digits; if it ends with the year, pass dateOrder: "dmy" if the day comes first, or "mdy" if the month does';
  const cause = whyNoWallTime(fields, timeline);
  if (cause) return invalid(cause);

  const { offset, again, mail, second, fraction = "" } = fields;
  if (again && parseOffset(again) !== parseOffset(offset ?? ""))
    return invalid("it has two different offsets");
  const isNamed = offset !== undefined && !/\d|^(z|utc?|gmt)$/.test(offset);
  if (isNamed && (mail === undefined || !Object.hasOwn(MAIL_ZONES, offset)))
    return invalid(
      `"${offset.toUpperCase()}" is no offset, and the short names of zones are ambiguous; write the offset, or cut the name and pass timeZone`,
    );
  if (zone) timeline.refuseInModels(`the zone of "${text}"`);
  const wall = midnightIn(fields, timeline) + clockIn(fields);
  const time = offset
    ? wall - (isNamed ? MAIL_ZONES[offset] * HOUR : parseOffset(offset))
    : (zone ? timeline.zoneNamed(zone) : timeline.zone)?.toInstant(wall);
  if (time === undefined) return invalid(`the zone "${zone}" is not known`);
  const endsDay = (one: number): boolean => modulo(one, DAY) >= DAY - 1;
  return second === "60" && !endsDay(time) && !endsDay(wall)
    ? invalid("a leap second must end its day")
    : withFraction(time, Number(`0.${fraction.slice(3)}`));
}
