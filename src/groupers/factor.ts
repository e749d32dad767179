import { isContainer } from "../input/read.js";
import { isObject } from "../input/rules.js";
import type { View } from "../input/view.js";
import { shapedAs } from "../output/ndarray.js";
import type { IsShaped, Numbers } from "../types/inputs.js";
import type { Wrapped } from "../types/results.js";

/**
 * Groups as codes that index a list of labels; −1 means "in no group". Every grouper returns one,
 * and `groupBy` takes any object of this shape.
 *
 * @example
 * const parity: Factor<string> = { codes: Int32Array.of(1, 0, 1), labels: ["even", "odd"] };
 */
export interface Factor<Label = unknown, Codes extends Numbers = Int32Array> {
  codes: Codes;
  labels: Label[];
}

/**
 * The factor of keys `K`. The codes are shaped as the keys.
 *
 * @example
 * const months: FactorOf<string[], number> = datePart(["2024-01-31"], "month");
 */
export type FactorOf<K, Label> = Factor<Label, Wrapped<Int32Array, IsShaped<K>>>;

export function toFactor<K, Label>(keys: View, codes: Int32Array, labels: Label[]): FactorOf<K, Label> {
  return { codes: shapedAs(keys, codes), labels } as FactorOf<K, Label>;
}

export function isFactor(value: unknown): value is Factor {
  return isObject(value) && isContainer(value.codes) && Array.isArray(value.labels);
}
