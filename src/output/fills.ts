import { isElementwise, type Task } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { type ElementType, isFloat } from "../input/dtypes.js";
import { refusal } from "../input/rules.js";
import type { Settings } from "../run/settings.js";

/** The numbers for a function's empty groups and for its elements in no group. */
export function numericFills(
  { key, declaration }: Task,
  { fillValue, minCount, dtype }: Settings,
  type: ElementType,
): [empty: number | bigint, dropped: number | bigint] {
  if (fillValue === undefined) {
    const fill = minCount !== undefined && isFloat(type) ? NaN : declaration.fill;
    // An element in no group has no sum, which is not the same as a sum of 0.
    const hasNone = !isElementwise(declaration) && (isFloat(type) || declaration.type === "value");
    return [fill, hasNone ? NaN : fill];
  }
  const fill = typeof fillValue === "boolean" ? Number(fillValue) : fillValue;
  if (typeof fill !== "number" && typeof fill !== "bigint") {
    throw refusal("fillValue", fillValue, `a number, for the ${type} result of ${key}`);
  }
  if (declaration.type === "uint8" && !dtype && Number(fill) !== 0 && Number(fill) !== 1) {
    throw refusal("fillValue", fillValue, `a boolean, 0 or 1 for ${key}, unless dtype is given`, true);
  }
  return [fill, fill];
}

/** The items of a plain-array result, with the empty groups filled. */
export function fillItems(
  { items = [], empty }: RawResult,
  type: "plain" | "lists",
  { fillValue }: Settings,
): unknown[] {
  for (let i = 0; empty && i < items.length; i++) {
    if (empty[i]) items[i] = fillValue === undefined && type === "lists" ? [] : fillValue;
  }
  return items;
}
