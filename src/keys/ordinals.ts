import { describe, TEXT_REMEDY } from "../input/describe.js";
import { checkItemLimit } from "../input/limits.js";
import { isMissing } from "../input/objects.js";
import { typedStore } from "../input/typed.js";
import { denseView, type View } from "../input/view.js";
import { ItemTable } from "./items.js";

/** The distinct strings in ascending order, and each element's index among them; NaN for a missing one. */
export function ordinalsOf(view: View): { strings: string[]; ordinals: View } {
  const table = new ItemTable((count) =>
    checkItemLimit(count, "values has too many distinct strings", "pass the codes of factorize"),
  );
  const ordinals = new Float64Array(view.length);
  for (let position = 0; position < view.length; position++) {
    const item = view.get(position);
    if (typeof item !== "string" && !isMissing(item))
      throw new TypeError(
        `${view.locate(position)} must be a string, as the first one is, or missing; got ${describe(item)}${TEXT_REMEDY}`,
      );
    ordinals[position] = typeof item === "string" ? table.code(item) : NaN;
  }
  const strings = table.keys.slice().sort() as string[];
  const ranks = new Int32Array(strings.length);
  for (let rank = 0; rank < strings.length; rank++) ranks[table.code(strings[rank])] = rank;
  for (let i = 0; i < ordinals.length; i++) if (ordinals[i] >= 0) ordinals[i] = ranks[ordinals[i]];
  return { strings, ordinals: denseView(typedStore("values", ordinals, "float64"), view.shape, view.origin) };
}
