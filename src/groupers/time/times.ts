import { arrowTypeName, isArrowColumn } from "../../input/arrow.js";
import { describe } from "../../input/describe.js";
import { toNumber } from "../../input/plain.js";
import { extent, forEachStretch } from "../../input/stretches.js";
import { typedStore } from "../../input/typed.js";
import { denseView, type View } from "../../input/view.js";
import { keyView } from "../encode.js";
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

function toTime(view: View, position: number, zone: Zone): number {
  const item = view.get(position);
  let time: number | undefined;
  if (typeof item === "string") time = parseTime(item, zone);
  else if (typeof item !== "boolean") time = typeof item === "bigint" ? Number(item) : toNumber(item);
  if (time !== undefined) return time;
  const found = `${view.locate(position)} is ${describe(item)}`;
  if (typeof item !== "string")
    throw new TypeError(`${found}, but must be a Date, epoch milliseconds or a string`);
  throw new RangeError(
    `${found}, which is not a valid year-first time such as "2001-01-31", "2001-01-31T06:55:00Z" or ` +
      '"2001/01/31 06:55"; parse other spellings into Dates first',
  );
}

export function readTimes(times: unknown, zone: Zone): Instants {
  const given = keyView(times, "times");
  let view = given;
  if (given.store.refusal && !(isArrowColumn(times) && arrowTypeName(times.type) === "Int")) {
    const numbers = new Float64Array(given.length);
    for (let i = 0; i < numbers.length; i++) numbers[i] = toTime(given, i, zone);
    view = denseView(typedStore("times", numbers, "float64"), given.shape, given.origin);
  }
  const [first, last] = extent(view);
  if (first > -FURTHEST && last < FURTHEST) return { view, first, last };
  let position = 0;
  while (!(Math.abs(Number(view.get(position))) >= FURTHEST)) position++;
  throw new RangeError(
    `${given.locate(position)} is ${describe(view.get(position))}, over 8,000 years from now; ` +
      "times are epoch milliseconds, so divide micro- and nanoseconds first",
  );
}

/** A code for each time, from the wall time in a zone; −1 for a missing one. */
export function codeWallTimes({ view }: Instants, zone: Zone, code: (wall: number) => number): Int32Array {
  const codes = new Int32Array(view.length);
  forEachStretch(view, (times, start) => {
    for (let i = 0; i < times.length; i++) {
      codes[start + i] = Number.isNaN(times[i]) ? -1 : code(Math.floor(times[i]) + zone.offsetAt(times[i]));
    }
  });
  return codes;
}

/** `code`, for one that depends on the day alone, remembering its answers for recent days. */
export function perDay(code: (wall: number) => number): (wall: number) => number {
  const days = new Float64Array(2048).fill(NaN);
  const codes = new Int32Array(2048);
  return (wall) => {
    const day = Math.floor(wall / DAY);
    const slot = day & 2047;
    if (days[slot] !== day) {
      days[slot] = day;
      codes[slot] = code(wall);
    }
    return codes[slot];
  };
}
