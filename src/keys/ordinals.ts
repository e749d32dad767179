import { notAString } from "../input/objects.js";
import { refusal } from "../input/rules.js";
import { typedStore } from "../input/typed.js";
import { denseView, type View } from "../input/view.js";
import type { Key } from "../types/inputs.js";
import { ascending, checkStringCount, ItemTable, MISSING } from "./items.js";

/**
 * The distinct strings in ascending order, and each element's index among them; NaN for a missing one. With
 * `takesKeys`, keys of other kinds may be among the strings.
 */
export function ordinalsOf(view: View, takesKeys: boolean): { strings: Key[]; ordinals: View } {
  const table = new ItemTable(checkStringCount);
  const ordinals = new Float64Array(view.length);
  for (let position = 0; position < view.length; position++) {
    const item = view.get(position);
    const code = table.code(item);
    if (!takesKeys && typeof item !== "string" && code !== MISSING)
      throw notAString(item, view.locate(position));
    if (code < MISSING)
      throw refusal(view.locate(position), item, "a string, number, bigint, boolean or Date, or missing");
    ordinals[position] = code === MISSING ? NaN : code;
  }
  const { keys } = table;
  const strings = keys.every((key) => typeof key === "string")
    ? keys.slice().sort()
    : ascending(keys).map((code) => keys[code]);
  const ranks = new Int32Array(strings.length);
  for (let rank = 0; rank < strings.length; rank++) ranks[table.code(strings[rank])] = rank;
  for (let i = 0; i < ordinals.length; i++) if (ordinals[i] >= 0) ordinals[i] = ranks[ordinals[i]];
  return { strings, ordinals: denseView(typedStore("values", ordinals, "float64"), view.shape, view.origin) };
}
