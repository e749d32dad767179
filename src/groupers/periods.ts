import { type Calendar, DAY, modulo } from "../time/calendar.js";
import type { Zone } from "../time/zone.js";

// More than twice the widest gap between two offsets of one zone, which is under 32 hours.
const CLEARANCE = 259_200_000;

type Clock = Pick<Zone, "offsetAt" | "nextChange" | "startOf">;

/** A clock that runs `offset` behind a zone's clock. On this clock, periods with an offset start at the usual times. */
export function behind(zone: Zone, offset: number): Clock {
  return {
    offsetAt: (time) => zone.offsetAt(time) - offset,
    nextChange: (time, limit) => zone.nextChange(time, limit),
    startOf: (wall) => zone.startOf(wall + offset),
  };
}

/** Consecutive periods, each from its own start to the next one's. */
export interface Periods {
  /** The start of the period that holds `time`. */
  floor(time: number): number;
  /** The start of the period after the one that holds `time`. */
  next(time: number): number;
}

/**
 * Periods that start whenever the clock shows a multiple of `step`, or jumps over a multiple. An hour that the clock
 * repeats is therefore two periods.
 */
export function clockPeriods(zone: Clock, step: number): Periods {
  const next = (time: number): number => {
    for (let from = time; ; ) {
      const offset = zone.offsetAt(from);
      const mark = (Math.floor((from + offset) / step) + 1) * step;
      // In the middle of a long period, no change of offset can bring the clock to a multiple of `step`.
      const isClear = from + offset - (mark - step) > CLEARANCE && mark - offset - from > 2 * CLEARANCE;
      const limit = Math.min(mark - offset, from + 2 * CLEARANCE);
      const change = isClear ? undefined : zone.nextChange(from, limit);
      if (change === undefined) {
        if (limit === mark - offset) return limit;
        from = isClear ? mark - offset - CLEARANCE : limit;
        continue;
      }
      const wall = change + zone.offsetAt(change);
      if (wall >= mark || modulo(wall, step) === 0) return change;
      from = change;
    }
  };
  const floor = (time: number): number => {
    const start = time - modulo(time + zone.offsetAt(time), step);
    if (time - start > 2 * CLEARANCE) return floor(start + CLEARANCE);
    const change = zone.nextChange(start, time);
    return change === undefined ? start : advance(floor(change - 1), time, next);
  };
  return { floor, next };
}

// Advances from an earlier start to the last start that is not after `time`.
function advance(earlier: number, time: number, next: Periods["next"]): number {
  let start = earlier;
  while (next(start) <= time) start = next(start);
  return start;
}

// Periods numbered along the calendar. A period that a zone skipped entirely is left out.
function calendarPeriods(
  zone: Clock,
  numberOf: (wall: number) => number,
  wallOf: (period: number) => number,
): Periods {
  const start = (period: number): number => zone.startOf(wallOf(period));
  const periodOf = (time: number): number => {
    let period = numberOf(time + zone.offsetAt(time));
    // A clock set back over midnight shows yesterday again, but the new day has begun.
    while (start(period + 1) <= time) period++;
    return period;
  };
  return { floor: (time) => start(periodOf(time)), next: (time) => start(periodOf(time) + 1) };
}

/** Periods of `days` days, one of which starts `anchor` days after 1 January 1970. */
export function dayPeriods(zone: Clock, days: number, anchor: number): Periods {
  return calendarPeriods(
    zone,
    (wall) => Math.floor((Math.floor(wall / DAY) - anchor) / days),
    (period) => (period * days + anchor) * DAY,
  );
}

/** Periods of `months` months, counted from the month `anchor` of year 0. */
export function monthPeriods(
  zone: Clock,
  { monthOf, startOfMonth }: Calendar,
  months: number,
  anchor: number,
): Periods {
  return calendarPeriods(
    zone,
    (wall) => Math.floor((monthOf(wall) - anchor) / months),
    (period) => startOfMonth(period * months + anchor),
  );
}
