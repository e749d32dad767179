import { isTextArrow } from "../../input/arrow/bytes.js";
import { arrowTypeName, isArrowColumn } from "../../input/arrow/column.js";
import { describe } from "../../input/describe.js";
import { toNumber } from "../../input/plain.js";
import { typedStore } from "../../input/typed.js";
import { denseView, type View } from "../../input/view.js";
import { encodeArrow } from "../keys/arrow.js";
import { finalCodes } from "../keys/codes.js";
import { keyView } from "../keys/encode.js";
import { extent } from "../steps.js";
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
      '"2001/01/31 06:55"; parse other spellings into Dates first',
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

export function readTimes(times: unknown, zone: Zone): Instants {
  const given = keyView(times, "times");
  let view = given;
  if (given.store.refusal && !(isArrowColumn(times) && arrowTypeName(times.type) === "Int")) {
    const numbers = toTimes(times, given, zone);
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
