import { type ArrowColumn, holdsArrow } from "../input/arrow/column.js";
import { arrowTypeName, TEMPORAL } from "../input/arrow/type.js";
import { describe } from "../input/describe.js";
import { onDoubles } from "../input/doubles.js";
import { listMissing, withMissingValues } from "../input/missing.js";
import { forEachNumberBlock } from "../input/numbers.js";
import { toView } from "../input/read.js";
import type { Store } from "../input/store.js";
import { typedStore } from "../input/typed.js";
import { denseView, type View } from "../input/view.js";
import { encode } from "../keys/encode.js";
import { keyView } from "../keys/sources.js";
import { boundsOf } from "../keys/steps.js";
import { NoData } from "../parse/no-data.js";
import { DAY } from "./calendar.js";
import { parseTime } from "./iso.js";
import { counted, toTime } from "./item.js";
import type { Timeline } from "./timeline.js";
import type { Zone } from "./zone.js";

// The start of the year 10,000. Later times are nearly always micro- or nanoseconds by mistake.
export const FURTHEST = 253_402_300_800_000;

/** Times as epoch milliseconds, with the earliest and the latest. With no time present, `first > last`. */
export interface Instants {
  readonly view: View;
  readonly first: number;
  readonly last: number;
  readonly timeline: Timeline;
  /** How many steps are worth working out, so that the stretches with no time need not be looked for. */
  readonly budget: number;
}

// Arrow's strings are slow to decode, so each distinct string is parsed once, where it is first seen.
function fromItems(times: unknown, view: View, timeline: Timeline, noData: NoData): Float64Array {
  const numbers = new Float64Array(view.length);
  const strings = holdsArrow(times, "text") && encode(times, view, false);
  if (!strings) {
    const list = view.origin.flat && Array.isArray(times) ? times : undefined;
    for (let i = 0; i < numbers.length; i++)
      numbers[i] = toTime(list ? list[i] : view.get(i), view, i, timeline, noData);
    return numbers;
  }
  const codes = strings.codes;
  const labels = strings.labels();
  const parsed = new Array<number | undefined>(labels.length);
  for (let i = 0; i < numbers.length; i++) {
    if (codes[i] >= 0) parsed[codes[i]] ??= toTime(labels[codes[i]], view, i, timeline, noData);
    numbers[i] = codes[i] >= 0 ? (parsed[codes[i]] as number) : NaN;
  }
  return numbers;
}

function fromCounts(view: View, timeline: Timeline): Float64Array {
  const numbers = new Float64Array(view.length);
  forEachNumberBlock(view, (counts, start, rest) => {
    for (let i = 0; i < counts.length; i++)
      numbers[start + i] = counted(counts[i], rest[i], view, start + i, timeline);
  });
  return numbers;
}

// An Arrow date or time of day is a wall time, like a string without an offset. But older writers put instants in
// 64-bit date columns, which then hold more than whole days.
function holdsWallTimes(times: unknown): boolean {
  let wholeDays = holdsArrow(times, "date");
  if (wholeDays) {
    forEachNumberBlock(toView(times, "times"), (walls) => {
      wholeDays &&= walls.every((wall) => !(wall % DAY));
    });
  }
  return wholeDays || holdsArrow(times, "clock");
}

function toInstants(view: View, zone: Zone): Float64Array {
  const instants = new Float64Array(view.length);
  view.read(instants, 0, view.length);
  return instants.map((wall) => (Math.abs(wall) < FURTHEST ? zone.toInstant(wall) : wall));
}

/** Reads some of a column's elements as times. `elements` holds those that `view` shows. */
export type TimeReader = (view: View, elements?: unknown) => View;

/** Checks the type of a column of `times`, and returns the function that turns its elements into milliseconds. */
export function timeReader(times: unknown, timeline: Timeline): TimeReader {
  const isTemporal = holdsArrow(times, ...TEMPORAL);
  if (isTemporal && listMissing<unknown>(timeline.missingValue).some((one) => typeof one === "bigint"))
    throw new TypeError(
      "missingValue has a bigint, but Arrow times are compared as milliseconds; pass a number of those, or the time as text",
    );
  if (isTemporal && timeline.count)
    throw new TypeError(
      `units has no effect on times of Arrow type ${arrowTypeName((times as ArrowColumn).type)}, which has its own; omit it`,
    );
  const areWallTimes = !timeline.zone.isUtc && holdsWallTimes(times);
  return (given, elements) => {
    const noData = new NoData(timeline.missingValue, given.store);
    const viewOf = (numbers: Float64Array): View =>
      denseView(typedStore("times", numbers, "float64"), given.shape, given.origin);
    let view = given.store.refusal ? given : withMissingValues(given, noData.numbers);
    if (given.store.refusal) view = viewOf(fromItems(elements, view, timeline, noData));
    else if (timeline.count) view = viewOf(fromCounts(view, timeline));
    // No time may round onto the edge of a period.
    else
      view = onDoubles(view, (below, above) =>
        Number.isInteger(below) && above - below < 1 ? above : below,
      );
    if (areWallTimes) view = viewOf(toInstants(view, timeline.zone));
    // A missing value such as "9999-12-31" marks that time in any container.
    const spelt = noData.words.map((word) => parseTime(word, timeline));
    return withMissingValues(
      view,
      spelt.filter((time) => typeof time === "number"),
    );
  };
}

/** Refuses times whose `bounds` lie too far from now. `given` are the elements that the times were read from. */
export function checkTimes(times: View, bounds: ArrayLike<number>, given: View, { count }: Timeline): void {
  if (bounds[0] > -FURTHEST && bounds[1] < FURTHEST) return;
  let position = 0;
  const one = new Float64Array(1);
  for (times.read(one, 0, 1); !(Math.abs(one[0]) >= FURTHEST); times.read(one, position, 1)) position++;
  const remedy = count
    ? "check units, and pass fill values as missingValue"
    : 'times are epoch milliseconds, unless units is such as "us" or "ns"; pass fill values as missingValue';
  throw new RangeError(
    `${given.locate(position)} is ${describe((count ? given : times).get(position))}, over 8,000 years from now; ${remedy}`,
  );
}

/** Each time moved back to the previous whole millisecond, so that a time on an edge falls in the earlier period. */
export function justBefore({ view, first, last, ...others }: Instants): Instants {
  const read: Store["read"] = (target, at, from, count) => {
    view.read(target.subarray(at), from, count);
    for (let i = at; i < at + count; i++) target[i] = Math.ceil(target[i]) - 1;
    return count;
  };
  const moved = denseView(
    { type: "float64", read, get: (position) => view.get(position) },
    view.shape,
    view.origin,
  );
  return { ...others, view: moved, first: Math.ceil(first) - 1, last: Math.ceil(last) - 1 };
}

/** Reads the times that a grouper was given. With `closed: "right"`, each time is moved back by `justBefore`. */
export function readTimes(times: unknown, timeline: Timeline, closed?: "left" | "right"): Instants {
  const given = keyView(times, "times");
  const view = timeReader(times, timeline)(given, times);
  const [first, last] = boundsOf(view);
  checkTimes(view, [first, last], given, timeline);
  const instants = { view, first, last, timeline, budget: view.length };
  return closed === "right" ? justBefore(instants) : instants;
}
