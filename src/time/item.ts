import { describe } from "../input/describe.js";
import { timeOf } from "../input/plain.js";
import { isObject } from "../input/rules.js";
import { splitNumber } from "../input/typed.js";
import type { View } from "../input/view.js";
import { parseExactly } from "../parse/decimal.js";
import type { NoData } from "../parse/no-data.js";
import { withFraction } from "./calendar.js";
import { parseTime } from "./iso.js";
import type { Timeline } from "./timeline.js";
import { FALSE_LEAP_DAY } from "./units.js";

// Other libraries' objects are recognized by their fields, so no such library is imported.
function timeOfObject(item: Record<PropertyKey, unknown>, timeline: Timeline): number | string | undefined {
  const tag = String(item[Symbol.toStringTag]);
  if (/^Temporal\.Plain(Date|DateTime|YearMonth)$/.test(tag)) return parseTime(String(item), timeline);
  if (/^Temporal\.(Instant|ZonedDateTime)$/.test(tag))
    return withFraction(
      Number(item.epochMilliseconds),
      Number(
        BigInt(item.epochNanoseconds as bigint) - BigInt(item.epochMilliseconds as number) * 1_000_000n,
      ) / 1e6,
    );
  const isWrapped =
    item.isLuxonDateTime || item._isAMomentObject || item.$isDayjsObject || timeOf(item.$d) !== undefined;
  return isWrapped ? Number(item.valueOf()) : undefined;
}

/** The time that a count of the timeline's units stands for. `view` and `position` name the count in an error. */
export function counted(
  count: number,
  rest: number,
  view: View,
  position: number,
  { count: counter, earliest, isExcel }: Timeline,
): number {
  if (isExcel && (count < 0 || Math.floor(count) === FALSE_LEAP_DAY))
    throw new RangeError(
      `${view.locate(position)} is ${describe(view.get(position))}, which is no real day in Excel; list it in missingValue, or for LibreOffice and Google Sheets pass units: "days since 1899-12-30", and no timeZone`,
    );
  const time = counter ? counter(count, rest, view.store.type === "float32") : count;
  if (!(time < earliest)) return time;
  throw new RangeError(
    `${view.locate(position)} is ${describe(view.get(position))}, before 1582-10-15, where the standard calendar is Julian; ` +
      'pass calendar: "proleptic_gregorian" only if the data was written in that',
  );
}

function isNoData(item: unknown, noData: NoData): boolean {
  if (typeof item === "string") return noData.hasText(item) || isNoData(parseExactly(item), noData);
  return typeof item === "bigint"
    ? noData.hasBigint(item)
    : noData.hasNumber(timeOf(item) ?? (item as number));
}

/** The time of one JavaScript value, or NaN for a missing one. */
export function toTime(
  given: unknown,
  view: View,
  position: number,
  timeline: Timeline,
  noData: NoData,
): number {
  if (!noData.isEmpty && isNoData(given, noData)) return NaN;
  const item =
    timeline.countsText && timeline.count && typeof given === "string"
      ? (parseExactly(given) ?? given)
      : given;
  let time: number | string | undefined;
  if (typeof item === "string") time = parseTime(item, timeline);
  else if (typeof item === "number") time = counted(item, 0, view, position, timeline);
  else if (typeof item === "bigint") time = counted(...splitNumber(item), view, position, timeline);
  else if (item === null || item === undefined) time = NaN;
  else if (isObject(item)) {
    if (timeline.count) timeline.refuseInModels("a date object");
    time = timeOf(item) ?? timeOfObject(item, timeline);
  }
  if (typeof time === "number") return time;
  const found = `${view.locate(position)} is ${describe(item)}`;
  if (time === undefined) throw new TypeError(`${found}, but must be a Date, epoch milliseconds or a string`);
  const remedy = /[1-9]/.test(String(item)) ? "" : "; if it stands for no data, list it in missingValue";
  throw new RangeError(`${found}, which ${time}${remedy}`);
}
