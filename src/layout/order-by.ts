import { isArrowColumn } from "../input/arrow/column.js";
import { elementType, isOfFamily } from "../input/arrow/type.js";
import { isFloat, type NumberArray } from "../input/dtypes.js";
import { forEachNumberBlock, isRounded } from "../input/numbers.js";
import { toView } from "../input/read.js";
import type { Store } from "../input/store.js";
import { typedStore } from "../input/typed.js";
import { denseView, View } from "../input/view.js";

const NAME = "orderBy";
const HINT =
  "; orderBy takes numbers and times, so for other strings pass factorize(strings).codes, with a where that leaves out the -1 of a missing string";

// Reads times as whole milliseconds, with the fraction as the rest. Such pairs compare and subtract exactly. `ticks` is
// the number of ticks in a millisecond.
function inMilliseconds(view: View, ticks: number): View {
  const read: Store["read"] = (target, at, from, count, given) => {
    const rest = given ?? new Float64Array(at + count);
    view.store.read(target, at, from, count, rest);
    for (let i = at; i < at + count; i++) {
      const whole = Math.floor(target[i]);
      const past = Math.round((target[i] - whole) * ticks) + Math.round(rest[i] * ticks);
      const carried = Math.floor(past / ticks);
      target[i] = whole + carried;
      rest[i] = (past - carried * ticks) / ticks || 0;
    }
    return count;
  };
  return new View({ type: "float64", rounds: true, read, get: view.store.get }, view.geometry, view.origin);
}

/** A view of `orderBy` whose doubles and rests together compare exactly. */
export function orderView(given: unknown): View {
  if (given instanceof View) return new View(given.store, given.geometry, { ...given.origin, hint: HINT });
  const view = toView(given, NAME, HINT, true);
  if (!isArrowColumn(given) || !view.store.rounds) return view;
  const { unit = 0 } = elementType(given.type);
  if (isOfFamily(given.type, "decimal") && isRounded(view))
    throw new RangeError(
      `${NAME} has decimals with more digits than a number; pass their stored integers as bigints`,
    );
  return unit > 1 ? inMilliseconds(view, 1000 ** (unit - 1)) : view;
}

// A NaN shows in a sum, which takes half the time of a search.
function hasNaN(numbers: NumberArray): boolean {
  let even = 0;
  let odd = 0;
  for (let i = 3; i < numbers.length; i += 4) {
    even += numbers[i - 3] + numbers[i - 2];
    odd += numbers[i - 1] + numbers[i];
  }
  return (Number.isNaN(even + odd) ? numbers : numbers.subarray(-3)).includes(NaN);
}

export function hasMissing(view: View): boolean {
  const { array, type } = view.store;
  if (array && view.length === array.length) return isFloat(type) && hasNaN(array as NumberArray);
  let found = false;
  forEachNumberBlock(view, (numbers) => {
    found ||= hasNaN(numbers);
  });
  return found;
}

/** `where`, made false for each element whose `orderBy` is missing. */
export function withoutMissing(order: View, where: View | undefined): View {
  const mask = new Uint8Array(order.length);
  forEachNumberBlock(order, (numbers, start) => {
    for (let i = 0; i < numbers.length; i++) mask[start + i] = +!Number.isNaN(numbers[i]);
  });
  if (where)
    forEachNumberBlock(where, (flags, start) => {
      for (let i = 0; i < flags.length; i++) if (!flags[i]) mask[start + i] = 0;
    });
  return denseView(typedStore("where", mask, "uint8"), order.shape, { name: "where", hint: "", flat: true });
}
