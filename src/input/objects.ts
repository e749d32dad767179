import { checkLabelLimit } from "./limits.js";
import { forEachNumberBlock } from "./numbers.js";
import { toNumber } from "./plain.js";
import { refusal } from "./rules.js";
import { computedStore, typedStore } from "./typed.js";
import { denseView, type View } from "./view.js";

// Strings and objects go through the kernels as their positions or ordinals, and are looked up afterwards.

const isNumeric = (fillValue: unknown): boolean =>
  /^(undefined|number|bigint|boolean)$/.test(typeof fillValue);
const isMissing = (item: unknown): boolean => Number.isNaN(toNumber(item));

/**
 * Whether a view holds anything that is not number-like. A plain array with nothing present, such as
 * a column that a filter emptied, does if its `fillValue` is no number.
 */
export function holdsObjects(view: View, fillValue: unknown): boolean {
  if (view.store.isText) return true;
  let blank = !isNumeric(fillValue);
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

/** Whether the first element that is present is a string. With none present, it is as in `holdsObjects`. */
export function holdsStrings(view: View, fillValue: unknown): boolean {
  if (view.store.isText) return true;
  for (let position = 0; position < view.length; position++) {
    const item = view.get(position);
    if (!isMissing(item)) return typeof item === "string";
  }
  return !isNumeric(fillValue);
}

/** The distinct strings in ascending order, and each element's index among them; NaN for a missing one. */
export function ordinalsOf(view: View): { strings: string[]; ordinals: View } {
  const seen = new Map<string, number>();
  const ordinals = new Float64Array(view.length);
  for (let position = 0; position < view.length; position++) {
    const item = view.get(position);
    if (typeof item !== "string") {
      if (!isMissing(item))
        throw refusal(view.locate(position), item, "a string, as the first one is, or missing");
      ordinals[position] = NaN;
      continue;
    }
    ordinals[position] = seen.get(item) ?? seen.size;
    if (ordinals[position] < seen.size) continue;
    checkLabelLimit(seen.size + 1, "values has too many distinct strings", "pass the codes of factorize");
    seen.set(item, seen.size);
  }
  const strings = [...seen.keys()].sort();
  const ranks = new Int32Array(strings.length);
  for (let rank = 0; rank < strings.length; rank++) ranks[seen.get(strings[rank]) as number] = rank;
  for (let i = 0; i < ordinals.length; i++) if (ordinals[i] >= 0) ordinals[i] = ranks[ordinals[i]];
  return { strings, ordinals: denseView(typedStore("values", ordinals, "float64"), view.shape, view.origin) };
}
