import { BLOCK } from "./block-size.js";
import { forEachBlock } from "./blocks.js";
import { describe } from "./describe.js";
import type { Target } from "./store.js";
import type { View } from "./view.js";

// A query comes here once for each of its blocks, so the room is reused.
let spareRoom: [numbers: Float64Array, rest: Float64Array] | undefined;

/**
 * Reads a whole view as numbers, a block at a time. `rest` is all zeros unless the elements are 64-bit integers or the
 * store `rounds`.
 */
export function forEachNumberBlock(
  view: View,
  visit: (numbers: Float64Array, start: number, rest: Float64Array) => void,
): void {
  const room = spareRoom ?? [new Float64Array(BLOCK), new Float64Array(BLOCK)];
  spareRoom = undefined;
  const [numbers, rest] = room;
  rest.fill(0, 0, view.length);
  forEachBlock(view.length, (start, count) => {
    view.read(numbers, start, count, rest);
    visit(count < numbers.length ? numbers.subarray(0, count) : numbers, start, rest);
  });
  spareRoom = room;
}

/** Whether the store `rounds`, and some element does lie between two doubles. */
export function isRounded(view: View): boolean {
  let found = false;
  if (view.store.rounds) {
    forEachNumberBlock(view, (numbers, _start, rest) => {
      for (let i = 0; i < numbers.length; i++) found ||= rest[i] !== 0;
    });
  }
  return found;
}

// The index of the first number that is not whole and in range, or −1.
function firstOutside(numbers: Target, least: number, bound: number): number {
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    if ((number | 0) !== number || number < least || number >= bound) return i;
  }
  return -1;
}

/** All elements of a view, each checked to be a whole number from `least` and below `bound`. */
export function readWholeNumbers(
  view: View,
  least: number,
  bound: number,
  boundIs: string,
  whole: Int32Array = new Int32Array(view.length),
): Int32Array {
  const check = (numbers: Target, start: number): void => {
    const bad = firstOutside(numbers, least, bound);
    if (bad < 0) return;
    throw new RangeError(
      `${view.locate(start + bad)} is ${describe(view.get(start + bad))}, ` +
        `but must be a whole number from ${least} and below ${bound}, ${boundIs}`,
    );
  };
  if (view.store.int32Safe) {
    view.read(whole, 0, view.length);
    check(whole, 0);
    return whole;
  }
  forEachNumberBlock(view, (numbers, start) => {
    check(numbers, start);
    whole.set(numbers, start);
  });
  return whole;
}
