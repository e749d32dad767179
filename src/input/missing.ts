import { isBigInt, isFloat, type NumberArray, newArray } from "./dtypes.js";
import { refusal } from "./rules.js";
import type { Store } from "./store.js";
import { splitNumber } from "./typed.js";
import { View } from "./view.js";

/** A view that reads NaN wherever the given one holds `missingValue`, compared in its own type. */
export function withMissingValue(view: View, missingValue: number | bigint): View {
  const { store } = view;
  const { type } = store;
  if (isBigInt(type) && typeof missingValue === "number" && Math.abs(missingValue) >= 2 ** 53)
    throw refusal("missingValue", missingValue, "a bigint, since a number this large may have lost digits");
  let [value, valueRest] = splitNumber(missingValue);
  if (isFloat(type)) value = (newArray(type, 1) as NumberArray).fill(value)[0];
  const read: Store["read"] = (target, at, from, count, asked) => {
    const rest = isBigInt(type) ? (asked ?? new Float64Array(at + count)) : undefined;
    const copied = store.read(target, at, from, count, rest);
    for (let i = at; i < at + copied; i++) {
      if (target[i] !== value || (rest && rest[i] !== valueRest)) continue;
      target[i] = NaN;
      if (rest) rest[i] = 0;
    }
    return copied;
  };
  const marked: Store = {
    // Narrow integers have no NaN.
    type: isFloat(type) || isBigInt(type) ? type : "float64",
    isBlank: store.isBlank,
    marks: isBigInt(type) ? undefined : { view, value },
    read,
    get: (index) => store.get(index),
    refusal: store.refusal,
    digitsAt: store.digitsAt,
    losesDigits: store.losesDigits,
  };
  return new View(marked, view.geometry, view.origin);
}
