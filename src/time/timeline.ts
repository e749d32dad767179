import { describe } from "../input/describe.js";
import { oneOf, type Rule, text, wholeNumber } from "../input/rules.js";
import { MISSING_NUMBERS_OR_TEXT, type MissingValueOrText } from "../parse/no-data.js";
import { type Calendar, formatWall, GREGORIAN, modelCalendar } from "./calendar.js";
import { type Counter, excelCounter, REFORM, readUnits } from "./units.js";
import { Zone } from "./zone.js";

export type RealCalendar = "standard" | "gregorian" | "proleptic_gregorian";
type ModelCalendar = "noleap" | "365_day" | "all_leap" | "366_day" | "360_day";

/** A period's start: a `Date`, but a string in a model's calendar, which has days that no `Date` has. */
export type StartIn<C> = C extends RealCalendar ? Date : C extends ModelCalendar ? string : Date | string;

/** The options that say how times are read. */
export interface TimeOptions<C extends string = RealCalendar> {
  /** The zone whose clock counts, and in which strings without an offset are read. Default: `"UTC"`. */
  timeZone?: string | null | undefined;
  /**
   * What numbers count: `"s"`, `"ms"`, `"us"` or `"ns"` since 1970, a CF string such as `"days since 1850-01-01"`,
   * or `"excel"` for a spreadsheet's serial dates, which are read in `timeZone`.
   */
  units?: string | undefined;
  /** With `units`: a CF calendar, such as `"noleap"` or `"360_day"`. Default: `"standard"`. */
  calendar?: C | undefined;
  /** Whether the day or the month comes first in strings such as `"01/02/2024"`. The order is never guessed. */
  dateOrder?: "dmy" | "mdy" | undefined;
  /** A year of two digits falls in the hundred years from this one. Without it, such a year is an error. */
  firstYear?: number | undefined;
  /** These values are missing times. Numbers are compared before `units` apply. */
  missingValue?: MissingValueOrText | undefined;
}

/** The options that every time grouper has. */
export interface TimeGrouperOptions<C extends string = RealCalendar> extends TimeOptions<C> {
  /** With `"right"`, a time on an edge belongs to the period that ends there. Default: `"left"`. */
  closed?: "left" | "right" | undefined;
}

export const TIME_RULES: Record<string, Rule> = {
  // An Arrow type without a zone has a `timezone` of null.
  timeZone: (value, name) => text(value ?? "UTC", name),
  units: text,
  calendar: text,
  dateOrder: oneOf(["dmy", "mdy"]),
  firstYear: wholeNumber(100, 9900),
  missingValue: MISSING_NUMBERS_OR_TEXT,
};

export const timeGrouperRules = (): Record<string, Rule> => ({
  ...TIME_RULES,
  closed: oneOf(["left", "right"]),
});

const YEAR_LENGTHS: Record<string, number> = {
  standard: 0,
  gregorian: 0,
  proleptic_gregorian: 0,
  noleap: 365,
  "365_day": 365,
  all_leap: 366,
  "366_day": 366,
  "360_day": 360,
};

/** A call's zone and calendar, and how its numbers and strings are read. */
export class Timeline {
  readonly zone: Zone;
  readonly calendar: Calendar;
  readonly count: Counter | undefined;
  /** No count may give an earlier time. */
  readonly earliest: number;
  readonly dateOrder: TimeOptions["dateOrder"];
  readonly firstYear: number | undefined;
  /** Counts are a spreadsheet's serial dates. */
  readonly isExcel: boolean;
  readonly missingValue: TimeOptions["missingValue"];
  readonly #name: string;
  readonly #zones = new Map<string, Zone>();

  /** With `countsText` and `units`, text that spells a number is a count of the units. */
  constructor(
    { timeZone, units, calendar, dateOrder, firstYear, missingValue }: TimeOptions<string> = {},
    readonly countsText = false,
  ) {
    this.#name = calendar?.trim().toLowerCase() ?? "standard";
    oneOf(Object.keys(YEAR_LENGTHS))(this.#name, "calendar");
    if (calendar !== undefined && units === undefined)
      throw new TypeError('calendar needs the option units, such as "days since 1850-01-01"');
    const days = YEAR_LENGTHS[this.#name];
    const isMixed = days === 0 && this.#name !== "proleptic_gregorian" && /since/i.test(units ?? "");
    this.calendar = days ? modelCalendar(days) : GREGORIAN;
    this.zone = new Zone(timeZone ?? "UTC");
    this.isExcel = units?.trim().toLowerCase() === "excel";
    if (this.isExcel) this.refuseInModels('units "excel"');
    if (units !== undefined)
      this.count = this.isExcel ? excelCounter(this.zone) : readUnits(units, this.calendar, isMixed);
    this.firstYear = firstYear;
    this.earliest = isMixed ? REFORM : -Infinity;
    this.dateOrder = dateOrder;
    this.missingValue = missingValue;
    if (!this.zone.isUtc) this.refuseInModels(`timeZone ${describe(timeZone)}`);
  }

  /** Throws in a model's calendar, which has no zones and no weeks, and no place on the real timeline. */
  refuseInModels(what: string): void {
    if (this.calendar !== GREGORIAN)
      throw new RangeError(`${what} has no meaning in the calendar "${this.#name}"`);
  }

  /** The zone that a string names, if the zone is known. */
  zoneNamed(name: string): Zone | undefined {
    try {
      if (!this.#zones.has(name)) this.#zones.set(name, new Zone(name));
    } catch {
      // The caller's error says where the string is.
    }
    return this.#zones.get(name);
  }

  label(start: number): Date | string {
    return this.calendar === GREGORIAN ? new Date(start) : formatWall(this.calendar, start);
  }
}
