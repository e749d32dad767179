import { describe } from "../input/describe.js";
import { boolean, checkOptions, listOf, text } from "../input/rules.js";
import { recode } from "../keys/codes.js";
import { modulo } from "../time/calendar.js";
import { type Instants, readTimes } from "../time/instants.js";
import {
  type RealCalendar,
  type StartIn,
  type TimeGrouperOptions,
  Timeline,
  timeGrouperRules,
} from "../time/timeline.js";
import type { Key, Times } from "../types/inputs.js";
import { type Factor, type FactorOf, toFactor } from "./factor.js";
import type { TimeCodes, TimeGrouper, TimeSteps } from "./grouper.js";
import { codeMonths, fromFirstToLast, monthRange } from "./wall-codes.js";

/**
 * The options of `seasons`.
 *
 * @example
 * const wholeSeasons: SeasonsOptions<true> = { perYear: true, dropIncomplete: true };
 */
export interface SeasonsOptions<PerYear extends boolean = boolean, C extends string = RealCalendar>
  extends TimeGrouperOptions<C> {
  /** One group per season of each year, labelled by its start. Default: `false`. */
  perYear?: PerYear | undefined;
  /** Leaves out a year's season unless each of its months has a time. Default: `false`. */
  dropIncomplete?: boolean | undefined;
}

const INITIALS = "JFMAMJJASONDJFMAMJJASON";

/** For each month of the year: the month's season, if any, and the month's place in the season. */
type SeasonsByMonth = ({ season: number; into: number } | undefined)[];

function readNames(names: readonly string[]): SeasonsByMonth {
  listOf(text)(names, "names");
  if (names.length === 0)
    throw new RangeError('names is empty; list seasons by their months\' initials, such as "DJF"');
  const byMonth: SeasonsByMonth = [];
  let following = -1;
  names.forEach((name, season) => {
    const fits = (month: number): boolean =>
      name.length >= 1 && name.length <= 12 && INITIALS.startsWith(name, month);
    const starts = Array.from({ length: 12 }, (_, month) => month).filter(fits);
    // J, M and A each stand for several months. The previous season may tell which month is meant.
    const start = starts.length === 1 ? starts[0] : starts.find((month) => month === following);
    if (start === undefined) {
      const problem =
        starts.length > 1
          ? "fits several months; list it right after the season before it"
          : 'is not the initials of consecutive months, such as "DJF"';
      throw new RangeError(`names[${season}] is ${describe(name)}, which ${problem}`);
    }
    for (let into = 0; into < name.length; into++) {
      const taken = byMonth[(start + into) % 12];
      if (taken) {
        throw new RangeError(
          `names "${names[taken.season]}" and "${name}" overlap, but a time can be in one group only; use separate calls, or the option take`,
        );
      }
      byMonth[(start + into) % 12] = { season, into };
    }
    following = (start + name.length) % 12;
  });
  return byMonth;
}

function startOfMonth(timeline: Timeline, month: number): Date | string {
  return timeline.label(timeline.zone.startOf(timeline.calendar.startOfMonth(month)));
}

function seasonsOfYears(
  instants: Instants,
  names: readonly string[],
  options: SeasonsOptions<boolean, string>,
): Factor<Key> {
  const byMonth = readNames(names);
  const { timeline } = instants;
  // Times are coded by month, and the months are then mapped to seasons. Only months from `from` up to `to` count: that
  // range begins and ends with a month that has both a season and a time.
  const { codes, labels: months } = fromFirstToLast(monthRange(instants, 1), instants.view);
  const [least, count] = [months[0], months.length];
  const occurs = new Uint8Array(count);
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) occurs[codes[i]] = 1;
  const counts = (code: number): boolean =>
    occurs[code] === 1 && byMonth[modulo(least + code, 12)] !== undefined;
  let from = 0;
  let to = count;
  while (from < to && !counts(from)) from++;
  while (to > from && !counts(to - 1)) to--;

  const starts: number[] = [];
  const groups = Int32Array.from(occurs, (_, code) => {
    const month = least + code;
    const place = byMonth[modulo(month, 12)];
    if (!place || code < from || code >= to) return -1;
    const complete = [...names[place.season]].every((_, i) => occurs[code - place.into + i]);
    if (options.dropIncomplete && !complete) return -1;
    if (starts.at(-1) !== month - place.into) starts.push(month - place.into);
    return options.perYear ? starts.length - 1 : place.season;
  });
  const labels = options.perYear ? starts.map((month) => startOfMonth(timeline, month)) : [...names];
  return { codes: recode(codes, groups) as Int32Array, labels };
}

export function seasonsGrouper(
  names: readonly string[],
  options?: SeasonsOptions<boolean, string>,
): TimeGrouper {
  const byMonth = readNames(names);
  checkOptions(options, { ...timeGrouperRules(), perYear: boolean, dropIncomplete: boolean });
  const timeline = new Timeline(options);
  const bySeason = (instants: Instants): TimeSteps =>
    codeMonths(instants, (month) => byMonth[modulo(month, 12)]?.season ?? -1);
  const byYear = (instants: Instants): TimeCodes => {
    const months = monthRange(instants, 1);
    const labelOf = (code: number): Key | null => {
      const month = months.labelOf(code);
      const place = byMonth[modulo(month, 12)];
      return place ? startOfMonth(timeline, month - place.into) : null;
    };
    return { ...months, labelOf };
  };
  const { closed, perYear, dropIncomplete } = options ?? {};
  return {
    timeline,
    closed,
    labels: perYear ? undefined : [...names],
    codesOf: perYear ? byYear : bySeason,
    factorOf: dropIncomplete
      ? (instants) => seasonsOfYears(instants, names, { perYear, dropIncomplete })
      : undefined,
  };
}

/**
 * Groups times by season. Each name spells the initials of its months. With `perYear`, every year's season is a group
 * of its own, and December joins the following January.
 *
 * @example
 * seasons(["2021-12-24", "2022-07-01"]); // { codes: Int32Array [0, 2], labels: ["DJF", "MAM", "JJA", "SON"] }
 */
export function seasons<T extends Times, PerYear extends boolean = false, C extends string = "standard">(
  times: T,
  names: readonly string[] = ["DJF", "MAM", "JJA", "SON"],
  options?: SeasonsOptions<PerYear, C>,
): FactorOf<T, PerYear extends true ? StartIn<C> : string> {
  const { timeline, closed, codesOf } = seasonsGrouper(names, options);
  const instants = readTimes(times, timeline, closed);
  const { codes, labels } =
    options?.perYear || options?.dropIncomplete
      ? seasonsOfYears(instants, names, options)
      : { codes: codesOf(instants).steps.assign(instants.view), labels: [...names] };
  return toFactor(instants.view, codes, labels as Key[]) as never;
}
