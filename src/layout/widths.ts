import { bracket } from "../input/describe.js";
import { listOf, type Rule, refusal } from "../input/rules.js";
import type { View } from "../input/view.js";
import { valueView } from "./forms.js";

/** The values of `coarsen` or `moving` as a view, checked to have an axis for each of `widths`. */
export function gridView(values: unknown, widths: readonly number[], width: Rule): View {
  const view = valueView(values);
  if (!view?.shape.length) throw refusal("values", values, "an array with at least one axis");
  listOf(width)(widths, "widths");
  if (widths.length === view.shape.length) return view;
  throw new RangeError(
    `widths is ${bracket(widths)}, but values of shape ${bracket(view.shape)} needs one per axis; 1 keeps an axis as it is`,
  );
}
