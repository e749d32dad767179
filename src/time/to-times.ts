import { expectResultsOf } from "../input/allocation.js";
import { describe } from "../input/describe.js";
import { checkOptions } from "../input/rules.js";
import type { View } from "../input/view.js";
import { shapedAs } from "../output/ndarray.js";
import type { AxesOf } from "../types/axes.js";
import type { IsShaped, Times } from "../types/inputs.js";
import type { Wrapped } from "../types/results.js";
import { GREGORIAN } from "./calendar.js";
import { readTimes } from "./instants.js";
import { TIME_RULES, Timeline, type TimeOptions } from "./timeline.js";

/**
 * The options of `toTimes`: those with which the time groupers read times.
 *
 * @example
 * const argo: ToTimesOptions = { units: "days since 1950-01-01", missingValue: 999_999 };
 */
export interface ToTimesOptions extends TimeOptions<string> {}

/** `toTimes` with options that have been checked. The times are flat, and `view` has the input's shape. */
export function readMilliseconds(
  input: unknown,
  options: ToTimesOptions,
): { view: View; numbers: Float64Array } {
  const timeline = new Timeline(options, true);
  if (timeline.calendar !== GREGORIAN)
    throw new RangeError(
      `calendar ${describe(options.calendar)} is a model's, whose days have no epoch milliseconds; pass units and calendar to resample, datePart or seasons`,
    );
  const { view } = readTimes(input, timeline);
  expectResultsOf(view.length);
  const numbers = new Float64Array(view.length);
  view.read(numbers, 0, view.length);
  return { view, numbers };
}

/**
 * Reads times as a file gives them, in any spelling or unit that the time groupers take. The result is epoch
 * milliseconds, with NaN for a missing time.
 *
 * @example
 * toTimes(["1970-01-02", "02.01.1970 00:01", ""], { dateOrder: "dmy" }); // Float64Array [86400000, 86460000, NaN]
 * toTimes([1.5, -1], { units: "days since 1970-01-01", missingValue: -1 }); // Float64Array [129600000, NaN]
 */
export function toTimes<T extends Times | readonly unknown[]>(
  input: T,
  options?: ToTimesOptions,
): Wrapped<Float64Array, IsShaped<T>, AxesOf<T>> {
  checkOptions(options, TIME_RULES);
  const { view, numbers } = readMilliseconds(input, options ?? {});
  return shapedAs(view, numbers) as never;
}
