import { arrowTypeName, isArrowColumn, isTextArrow } from "../../input/arrow/column.js";
import { describe } from "../../input/describe.js";
import { forEachNumberBlock } from "../../input/numbers.js";
import { toNumber } from "../../input/plain.js";
import { typedStore } from "../../input/typed.js";
import { denseView, type View } from "../../input/view.js";
import { onDoubles } from "../doubles.js";
import { encodeArrow } from "../keys/arrow.js";
import { finalCodes } from "../keys/codes.js";
import { keyView } from "../keys/encode.js";
import { boundsOf } from "../steps.js";
import { DAY } from "./calendar.js";
import { parseTime } from "./parse.js";
import type { Zone } from "./zone.js";

// The start of the year 10,000. Times beyond are nearly always micro- or nanoseconds by mistake.
const FURTHEST = 253_402_300_800_000;

/** Times as epoch milliseconds, with the earliest and the latest. With none, `first > last`. */
export interface Instants {
  readonly view: View;
  readonly first: number;
  readonly last: number;
}

function toTime(item: unknown, view: View, position: number, zone: Zone): number {
  let time: number | undefined;
  if (typeof item === "string") time = parseTime(item, zone);
  else if (typeof item !== "boolean") time = typeof item === "bigint" ? Number(item) : toNumber(item);
  if (time !== undefined) return time;
  const found = `${view.locate(position)} is ${describe(item)}`;
  if (typeof item !== "string")
    throw new TypeError(`${found}, but must be a Date, epoch milliseconds or a string`);
  throw new RangeError(
    `${found}, which is not a valid year-first time such as "2001-01-31", "2001-01-31T06:55:00Z" or ` +
      '"2001/01/31 06:55"; rewrite other spellings in that order',
  );
}

function toTimes(times: unknown, view: View, zone: Zone): Float64Array {
  const numbers = new Float64Array(view.length);
  const strings = isArrowColumn(times) && isTextArrow(times) && encodeArrow(times, "times", { sort: false });
  if (!strings) {
    const list = view.origin.flat && Array.isArray(times) ? times : undefined;
    for (let i = 0; i < numbers.length; i++) numbers[i] = toTime(list ? list[i] : view.get(i), view, i, zone);
    return numbers;
  }
  // Each distinct string is parsed where it is first seen.
  const [codes, labels] = [finalCodes(strings), strings.labels()];
  const parsed: number[] = [];
  for (let i = 0; i < numbers.length; i++) {
    if (codes[i] === parsed.length) parsed.push(toTime(labels[codes[i]], view, i, zone));
    numbers[i] = codes[i] < 0 ? NaN : parsed[codes[i]];
  }
  return numbers;
}

// A date or a time of day is on no timeline: like a string without an offset, it is a wall time.
// Older writers put instants in 64-bit date columns, which then hold more than whole days.
function holdsWallTimes(times: unknown, view: View): boolean {
  const typeName = isArrowColumn(times) && arrowTypeName(times.type);
  let wholeDays = typeName === "Date";
  if (wholeDays) {
    forEachNumberBlock(view, (walls) => {
      wholeDays &&= walls.every((wall) => !(wall % DAY));
    });
  }
  return wholeDays || typeName === "Time";
}

function toInstants(view: View, zone: Zone): Float64Array {
  const instants = new Float64Array(view.length);
  view.read(instants, 0, view.length);
  return instants.map((wall) => (Math.abs(wall) < FURTHEST ? zone.toInstant(wall) : wall));
}

export function readTimes(times: unknown, zone: Zone): Instants {
  const given = keyView(times, "times");
  const viewOf = (numbers: Float64Array): View =>
    denseView(typedStore("times", numbers, "float64"), given.shape, given.origin);
  // No time may round up into the next period.
  let view = given.store.refusal ? viewOf(toTimes(times, given, zone)) : onDoubles(given, (below) => below);
  if (!zone.isUtc && holdsWallTimes(times, view)) view = viewOf(toInstants(view, zone));
  const [first, last] = boundsOf(view);
  if (first > -FURTHEST && last < FURTHEST) return { view, first, last };
  let position = 0;
  const one = new Float64Array(1);
  for (view.read(one, 0, 1); !(Math.abs(one[0]) >= FURTHEST); view.read(one, position, 1)) position++;
  throw new RangeError(
    `${given.locate(position)} is ${describe(view.get(position))}, over 8,000 years from now; ` +
      "times are epoch milliseconds, so divide micro- and nanoseconds first, as bigints",
  );
}
