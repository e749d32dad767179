import { holdsArrow, isArrowColumn } from "../input/arrow/column.js";
import { arrowTypeName, isOfFamily, TEMPORAL } from "../input/arrow/type.js";
import { describe } from "../input/describe.js";
import { onDoubles } from "../input/doubles.js";
import { withMissingValues } from "../input/missing.js";
import { forEachNumberBlock } from "../input/numbers.js";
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
const FURTHEST = 253_402_300_800_000;

/** Times as epoch milliseconds, with the earliest and the latest. With no time present, `first > last`. */
export interface Instants {
  readonly view: View;
  readonly first: number;
  readonly last: number;
  readonly timeline: Timeline;
}

/** Times with a mask. A time whose `mask` is 0 is missing, whatever the element holds. */
export class MaskedTimes {
  constructor(
    readonly times: unknown,
    readonly mask: Uint8Array,
  ) {}
}

function masked(view: View, mask: Uint8Array): View {
  const read: Store["read"] = (target, at, from, count, rest) => {
    view.read(target.subarray(at), from, count, rest?.subarray(at));
    for (let i = 0; i < count; i++) if (mask[from + i] === 0) target[at + i] = NaN;
    return count;
  };
  const get = (position: number): unknown => (mask[position] === 0 ? null : view.get(position));
  const { type, rounds, refusal } = view.store;
  return denseView({ type, rounds, refusal, read, get }, view.shape, view.origin);
}

function fromItems(
  times: unknown,
  view: View,
  timeline: Timeline,
  noData: NoData,
  mask?: Uint8Array,
): Float64Array {
  const numbers = new Float64Array(view.length);
  const strings = holdsArrow(times, "text") && encode(times, view, false);
  if (!strings) {
    const list = view.origin.flat && Array.isArray(times) ? times : undefined;
    for (let i = 0; i < numbers.length; i++)
      numbers[i] = toTime(list ? list[i] : view.get(i), view, i, timeline, noData);
    return numbers;
  }
  // Each distinct string is parsed where it is first seen.
  const codes = strings.codes;
  const labels = strings.labels();
  const parsed = new Array<number | undefined>(labels.length);
  for (let i = 0; i < numbers.length; i++) {
    const isPresent = codes[i] >= 0 && mask?.[i] !== 0;
    if (isPresent) parsed[codes[i]] ??= toTime(labels[codes[i]], view, i, timeline, noData);
    numbers[i] = isPresent ? (parsed[codes[i]] as number) : NaN;
  }
  return numbers;
}

function fromCounts(times: unknown, view: View, timeline: Timeline): Float64Array {
  if (isArrowColumn(times) && isOfFamily(times.type, ...TEMPORAL))
    throw new TypeError(
      `units has no effect on times of Arrow type ${arrowTypeName(times.type)}, which has its own; omit it`,
    );
  const numbers = new Float64Array(view.length);
  forEachNumberBlock(view, (counts, start, rest) => {
    for (let i = 0; i < counts.length; i++)
      numbers[start + i] = counted(counts[i], rest[i], view, start + i, timeline);
  });
  return numbers;
}

// An Arrow date or time of day is a wall time, like a string without an offset. But older writers put instants in
// 64-bit date columns, which then hold more than whole days.
function holdsWallTimes(times: unknown, view: View): boolean {
  let wholeDays = holdsArrow(times, "date");
  if (wholeDays) {
    forEachNumberBlock(view, (walls) => {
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

// Each time moved back to the previous whole millisecond, so that a time on an edge falls in the earlier period.
function justBefore({ view, first, last, timeline }: Instants): Instants {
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
  return { view: moved, first: Math.ceil(first) - 1, last: Math.ceil(last) - 1, timeline };
}

/** Reads the times that a grouper was given. With `closed: "right"`, each time is moved back by `justBefore`. */
export function readTimes(input: unknown, timeline: Timeline, closed?: "left" | "right"): Instants {
  const instants = readInstants(input, timeline);
  return closed === "right" ? justBefore(instants) : instants;
}

function readInstants(input: unknown, timeline: Timeline): Instants {
  const { times, mask } = input instanceof MaskedTimes ? input : { times: input, mask: undefined };
  const stored = keyView(times, "times");
  const noData = new NoData(timeline.missingValue, stored.store.type);
  if (holdsArrow(times, ...TEMPORAL) && noData.numbers.some((one) => typeof one === "bigint"))
    throw new TypeError(
      "missingValue has a bigint, but Arrow times are compared as milliseconds; pass a number of those, or the time as text",
    );
  const marked = stored.store.refusal ? stored : withMissingValues(stored, noData.numbers);
  const given = mask ? masked(marked, mask) : marked;
  const viewOf = (numbers: Float64Array): View =>
    denseView(typedStore("times", numbers, "float64"), given.shape, given.origin);
  let view: View;
  if (given.store.refusal) view = viewOf(fromItems(times, given, timeline, noData, mask));
  else if (timeline.count) view = viewOf(fromCounts(times, given, timeline));
  // No time may round onto the edge of a period.
  else
    view = onDoubles(given, (below, above) => (Number.isInteger(below) && above - below < 1 ? above : below));
  if (!timeline.zone.isUtc && holdsWallTimes(times, view)) view = viewOf(toInstants(view, timeline.zone));
  // A missing value such as "9999-12-31" marks that time in any container.
  const spelt = noData.words.map((word) => parseTime(word, timeline));
  view = withMissingValues(
    view,
    spelt.filter((time) => typeof time === "number"),
  );
  const [first, last] = boundsOf(view);
  if (first > -FURTHEST && last < FURTHEST) return { view, first, last, timeline };
  let position = 0;
  const one = new Float64Array(1);
  for (view.read(one, 0, 1); !(Math.abs(one[0]) >= FURTHEST); view.read(one, position, 1)) position++;
  const remedy = timeline.count
    ? "check units, and pass fill values as missingValue"
    : 'times are epoch milliseconds, unless units is such as "us" or "ns"; pass fill values as missingValue';
  throw new RangeError(
    `${given.locate(position)} is ${describe((timeline.count ? given : view).get(position))}, over 8,000 years from now; ${remedy}`,
  );
}
