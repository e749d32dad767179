import { forEachNumberBlock } from "../../input/numbers.js";
import { Steps } from "../steps.js";
import { DAY, monthOf, startOfMonth } from "./calendar.js";
import type { Instants } from "./times.js";
import { SPAN, type Zone } from "./zone.js";

// What a zone's clock and calendar show changes at known instants, so it is a step function of
// time. Working out the steps costs per day or month, and each element only a search.

// A zone is asked about each span of days. With fewer times than this for each, only about those that hold one.
const FEWEST_PER_SPAN = 16;

/** Stretches of time that hold all the instants, each up to just before `to`. */
function stretchesOf({ view, first, last }: Instants): [from: number, to: number][] {
  if (first > last) return [];
  const [from, to] = [Math.floor(first), Math.floor(last) + 1];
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
  zone: Zone,
  next: (wall: number) => number,
  code: (wall: number, offset: number) => number,
): Steps {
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
const nextMonth = (wall: number): number => startOfMonth(monthOf(wall) + 1);

/** A code for each time, from a wall time on its day; −1 for a missing one. */
export function codeDays(instants: Instants, zone: Zone, code: (wall: number) => number): Int32Array {
  return wallSteps(instants, zone, nextDay, code).assign(instants.view);
}

/** The same from its month, counted from January of year 0. */
export function codeMonths(instants: Instants, zone: Zone, code: (month: number) => number): Int32Array {
  return wallSteps(instants, zone, nextMonth, (wall) => code(monthOf(wall))).assign(instants.view);
}

/** Each time's place in a cycle of `length` units, which was `phase` units along as 1970 began. */
export function codeCycle(
  instants: Instants,
  zone: Zone,
  unit: number,
  length: number,
  phase = 0,
): Int32Array {
  // A whole number of cycles keeps every offset from being taken for "no code".
  const ahead = 7 * DAY + phase * unit;
  const offsets = wallSteps(
    instants,
    zone,
    () => Infinity,
    (_, offset) => offset + ahead,
  );
  return offsets.assign(instants.view, ({ kernels }, count) => kernels.cycle(count, unit, length));
}

/** Each time's period of `months`, counted from the `least` that occurs. The `count` runs to the last that does. */
export function codeRange(
  instants: Instants,
  zone: Zone,
  months: number,
): { codes: Int32Array; least: number; count: number } {
  // Far enough back that no period is negative.
  const origin = Math.floor(monthOf(instants.first) / months) - 2;
  const steps = wallSteps(instants, zone, nextMonth, (wall) => Math.floor(monthOf(wall) / months) - origin);
  const passed = steps.codes.slice(1);
  if (passed.length === 0) return { codes: steps.assign(instants.view), least: 0, count: 0 };
  // The first and the last time bound the periods, unless a clock was set back into an earlier one.
  let [least, most] = [passed[0], passed[passed.length - 1]];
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
