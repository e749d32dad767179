import { listFrom } from "../input/allocation.js";
import { forEachNumberBlock } from "../input/numbers.js";
import type { View } from "../input/view.js";
import { Steps } from "../keys/steps.js";
import { DAY } from "../time/calendar.js";
import type { Instants } from "../time/instants.js";
import { SPAN } from "../time/zone.js";
import type { TimeCodes, TimeSteps } from "./grouper.js";

// A zone's clock and calendar change at known instants, so each field is a step function of time. Working out the steps
// costs time per day or month, and each element then costs only a search.

// Finding a zone's offsets costs time for each `SPAN`. With fewer times than this per span, empty spans are skipped.
const FEWEST_PER_SPAN = 16;

/** Half-open stretches of time that together hold all the instants. */
function stretchesOf({ view, first, last, budget }: Instants): [from: number, to: number][] {
  if (first > last) return [];
  const from = Math.floor(first);
  const to = Math.floor(last) + 1;
  if ((to - from) / SPAN <= budget / FEWEST_PER_SPAN + 1) return [[from, to]];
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
  steps = new Steps(),
): TimeSteps {
  const { zone } = instants.timeline;
  const stretches = stretchesOf(instants);
  for (const [from, to] of stretches) {
    for (let time = from; time < to; ) {
      const offset = zone.offsetAt(time);
      steps.add(time, code(time + offset, offset));
      const limit = Math.min(next(time + offset) - offset, to);
      time = zone.nextChange(time, limit) ?? limit;
    }
  }
  const [[from, to] = [0, 0]] = stretches;
  return { steps, hasGaps: !(from <= instants.first && to > instants.last) };
}

const nextDay = (wall: number): number => (Math.floor(wall / DAY) + 1) * DAY;

function nextMonth({ timeline: { calendar } }: Instants): (wall: number) => number {
  return (wall) => calendar.startOfMonth(calendar.monthOf(wall) + 1);
}

/** Codes that are computed from a wall time on the same day. */
export function codeDays(instants: Instants, code: (wall: number) => number): TimeSteps {
  return wallSteps(instants, nextDay, code);
}

/** Codes that are computed from the time's month, counted from January of year 0. */
export function codeMonths(instants: Instants, code: (month: number) => number): TimeSteps {
  const { monthOf } = instants.timeline.calendar;
  return wallSteps(instants, nextMonth(instants), (wall) => code(monthOf(wall)));
}

/** Each time's place in a cycle of `length` units. At the start of 1970, the cycle was `phase` units along. */
export function codeCycle(instants: Instants, unit: number, length: number, phase = 0): TimeSteps {
  // Adding whole cycles keeps a negative offset from being taken for "no code".
  const ahead = 7 * DAY + phase * unit;
  return wallSteps(
    instants,
    () => Infinity,
    (_, offset) => offset + ahead,
    new Steps(({ kernels }, count) => kernels.cycle(count, unit, length)),
  );
}

/** Each time's period of `months`, as `codeRange` gives them. */
export function monthRange(instants: Instants, months: number): TimeCodes<number> {
  const { monthOf } = instants.timeline.calendar;
  return codeRange(instants, (wall) => Math.floor(monthOf(wall) / months), nextMonth(instants));
}

/**
 * Each time's period, labelled by its number. A period may change only at the wall time that `next` gives.
 */
export function codeRange(
  instants: Instants,
  periodOf: (wall: number) => number,
  next: (wall: number) => number,
): TimeCodes<number> {
  // Far enough back that no period is negative.
  const origin = periodOf(instants.first) - 2;
  const { steps, hasGaps } = wallSteps(instants, next, (wall) => periodOf(wall) - origin);
  const passed = steps.codes.slice(1);
  const least = passed.reduce((a, b) => Math.min(a, b), passed[0]);
  const size = passed.reduce((most, period) => Math.max(most, period - least + 1), 0);
  passed.forEach((period, i) => {
    steps.codes[i + 1] = period - least;
  });
  return { steps, hasGaps, size, labelOf: (code) => origin + least + code };
}

/**
 * The codes and labels of the periods that `codeRange` found, from the first that has a time to the last. A clock that
 * is set back may pass through a period beyond those.
 */
export function fromFirstToLast(
  { steps, size, labelOf }: TimeCodes<number>,
  times: View,
): { codes: Int32Array; labels: number[] } {
  const codes = steps.assign(times);
  let [least, most] = [steps.codes[1], steps.codes[steps.codes.length - 1]];
  if (size > 0 && most - least + 1 < size) {
    for (const code of codes) if (code >= 0) [least, most] = [Math.min(least, code), Math.max(most, code)];
    for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) codes[i] -= least;
  }
  return { codes, labels: listFrom(size && most - least + 1, (i) => labelOf(least + i)) };
}
