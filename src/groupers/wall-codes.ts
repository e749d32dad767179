import { forEachNumberBlock } from "../input/numbers.js";
import { Steps } from "../keys/steps.js";
import { DAY } from "../time/calendar.js";
import type { Instants } from "../time/instants.js";
import { SPAN } from "../time/zone.js";

// A zone's clock and calendar change at known instants, so each field is a step function of time. Working out the steps
// costs time per day or month, and each element then costs only a search.

// Finding a zone's offsets costs time for each `SPAN`. With fewer times than this per span, empty spans are skipped.
const FEWEST_PER_SPAN = 16;

/** Half-open stretches of time that together hold all the instants. */
function stretchesOf({ view, first, last }: Instants): [from: number, to: number][] {
  if (first > last) return [];
  const from = Math.floor(first);
  const to = Math.floor(last) + 1;
  if ((to - from) / SPAN <= view.length / FEWEST_PER_SPAN + 1) return [[from, to]];
  const spans = new Set<number>();
  forEachNumberBlock(view, (times) => {
    for (let i = 0; i < times.length; i++) spans.add(Math.floor(Math.floor(times[i]) / SPAN));
  });
  spans.delete(NaN);
  return Array.from(Float64Array.from(spans).sort(), (span) => [
    Math.max(span * SPAN, from),
    Math.min((span + 1) * SPAN, to),
  ]);
}

/** The steps of `code`, which may change only with the offset, or at the wall time that `next` gives. */
function wallSteps(
  instants: Instants,
  next: (wall: number) => number,
  code: (wall: number, offset: number) => number,
): Steps {
  const { zone } = instants.timeline;
  const steps = new Steps();
  for (const [from, to] of stretchesOf(instants)) {
    for (let time = from; time < to; ) {
      const offset = zone.offsetAt(time);
      steps.add(time, code(time + offset, offset));
      const limit = Math.min(next(time + offset) - offset, to);
      time = zone.nextChange(time, limit) ?? limit;
    }
  }
  return steps;
}

const nextDay = (wall: number): number => (Math.floor(wall / DAY) + 1) * DAY;

function nextMonth({ timeline: { calendar } }: Instants): (wall: number) => number {
  return (wall) => calendar.startOfMonth(calendar.monthOf(wall) + 1);
}

/** Codes for `count` whole numbers, from the `least`. */
export interface Coded {
  readonly codes: Int32Array;
  readonly least: number;
  readonly count: number;
}

/** A code for each time, computed from a wall time on the same day; −1 for a missing time. */
export function codeDays(instants: Instants, code: (wall: number) => number): Int32Array {
  return wallSteps(instants, nextDay, code).assign(instants.view);
}

/** A code for each time, computed from the time's month, counted from January of year 0. */
export function codeMonths(instants: Instants, code: (month: number) => number): Int32Array {
  const { monthOf } = instants.timeline.calendar;
  return wallSteps(instants, nextMonth(instants), (wall) => code(monthOf(wall))).assign(instants.view);
}

/** Each time's place in a cycle of `length` units. At the start of 1970, the cycle was `phase` units along. */
export function codeCycle(instants: Instants, unit: number, length: number, phase = 0): Int32Array {
  // Adding whole cycles keeps a negative offset from being taken for "no code".
  const ahead = 7 * DAY + phase * unit;
  const offsets = wallSteps(
    instants,
    () => Infinity,
    (_, offset) => offset + ahead,
  );
  return offsets.assign(instants.view, ({ kernels }, count) => kernels.cycle(count, unit, length));
}

/** Each time's period of `months`, as `codeRange` gives them. */
export function monthRange(instants: Instants, months: number): Coded {
  const { monthOf } = instants.timeline.calendar;
  return codeRange(instants, (wall) => Math.floor(monthOf(wall) / months), nextMonth(instants));
}

/**
 * Each time's period, from the first period that occurs to the last. A period may change only at the wall time that
 * `next` gives.
 */
export function codeRange(
  instants: Instants,
  periodOf: (wall: number) => number,
  next: (wall: number) => number,
): Coded {
  // Far enough back that no period is negative.
  const origin = periodOf(instants.first) - 2;
  const steps = wallSteps(instants, next, (wall) => periodOf(wall) - origin);
  const passed = steps.codes.slice(1);
  if (passed.length === 0) return { codes: steps.assign(instants.view), least: 0, count: 0 };
  // The first and the last time bound the periods, unless a clock was set back into an earlier one.
  let least = passed[0];
  let most = passed[passed.length - 1];
  if (passed.some((period) => period < least || period > most)) {
    for (const period of steps.assign(instants.view)) {
      if (period >= 0) [least, most] = [Math.min(least, period), Math.max(most, period)];
    }
  }
  passed.forEach((period, i) => {
    steps.codes[i + 1] = period - least;
  });
  return { codes: steps.assign(instants.view), least: origin + least, count: most - least + 1 };
}
