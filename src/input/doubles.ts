import { isBigInt } from "./dtypes.js";
import type { Store } from "./store.js";
import { denseView, type View } from "./view.js";

// The edges of bins and periods are doubles, but a 64-bit integer, Arrow time or decimal may lie between two doubles.

let scratch: { double: Float64Array; halves: Uint32Array } | undefined;

/** The next double above a number, or below it for a `direction` of −1. */
export function adjacent(number: number, direction: 1 | -1): number {
  if (number === 0) return direction * Number.MIN_VALUE;
  if (!scratch) {
    const double = new Float64Array(1);
    scratch = { double, halves: new Uint32Array(double.buffer) };
  }
  const { double, halves } = scratch;
  double[0] = number;
  const low = halves[0] + direction * Math.sign(number);
  halves[0] = low;
  halves[1] += Math.floor(low / 2 ** 32);
  return double[0];
}

/** A view that reads an element between two doubles as the double that `choose` picks, not as the nearest double. */
export function onDoubles(view: View, choose: (below: number, above: number) => number): View {
  if (!view.store.rounds && !isBigInt(view.store.type)) return view;
  let rest = new Float64Array(0);
  const read: Store["read"] = (target, at, from, count) => {
    if (rest.length < count) rest = new Float64Array(count);
    const numbers = target.subarray(at);
    view.read(numbers, from, count, rest);
    for (let i = 0; i < count; i++) {
      if (rest[i] > 0) numbers[i] = choose(numbers[i], adjacent(numbers[i], 1));
      else if (rest[i] < 0) numbers[i] = choose(adjacent(numbers[i], -1), numbers[i]);
    }
    return count;
  };
  return denseView({ type: "float64", read, get: (position) => view.get(position) }, view.shape, view.origin);
}
