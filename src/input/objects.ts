import { describe, TEXT_REMEDY } from "./describe.js";
import { forEachNumberBlock } from "./numbers.js";
import { toNumber } from "./plain.js";
import { computedStore } from "./typed.js";
import { denseView, type View } from "./view.js";

// Strings and objects go through the kernels as their positions or ordinals, and are looked up afterwards.

/** Whether a fill suits results that are numbers. */
export const isNumericFill = (fillValue: unknown): boolean =>
  ["undefined", "number", "bigint", "boolean"].includes(typeof fillValue);
export const isMissing = (item: unknown): boolean => Number.isNaN(toNumber(item));

/**
 * Whether a view holds anything that is not number-like. A view with only missing elements, such as a column that a
 * filter emptied, counts as objects if `fillValue` is no number.
 */
export function holdsObjects(view: View, fillValue: unknown): boolean {
  if (view.store.text) return true;
  let blank = !isNumericFill(fillValue);
  try {
    forEachNumberBlock(view, (numbers) => {
      blank &&= numbers.every(Number.isNaN);
    });
    return blank;
  } catch (error) {
    if (error instanceof TypeError) return true;
    throw error;
  }
}

/** Each element's position in place of the element; NaN for a missing one if `markMissing`. */
export function positionsOf(view: View, markMissing: boolean): View {
  const store = computedStore((position) => (markMissing && isMissing(view.get(position)) ? NaN : position));
  return denseView(store, view.shape, view.origin);
}

/**
 * Whether the first element that is present is a string. With nothing present, `fillValue` decides, as in
 * `holdsObjects`.
 */
export function holdsStrings(view: View, fillValue: unknown): boolean {
  if (view.store.text) return true;
  for (let position = 0; position < view.length; position++) {
    const item = view.get(position);
    if (!isMissing(item)) return typeof item === "string";
  }
  return !isNumericFill(fillValue);
}

/** The error for the item at `where`, in a column that began with a string. */
export const notAString = (item: unknown, where: string): TypeError =>
  new TypeError(
    `${where} must be a string, as the first one is, or missing; got ${describe(item)}${TEXT_REMEDY}`,
  );
