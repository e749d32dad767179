import { describe } from "../input/describe.js";
import { type ElementType, newArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { toView } from "../input/read.js";
import { refusal } from "../input/rules.js";
import type { Inputs } from "../layout/forms.js";
import type { Settings } from "./settings.js";
import { isPlainArrayType } from "./tasks.js";

/** Refuses an `out` that shares memory with an input, or that has no single result to take. */
export function checkOut({ out, func, take }: Settings, { layout, values, second }: Inputs): void {
  if (!out) return;
  if (Array.isArray(func))
    throw new TypeError("out takes one result, but func is a list; make one call for each");
  const indices = take === undefined ? [] : [toView(take, "take")];
  for (const { store, origin } of [values, ...indices, ...layout.groupIdx, ...Object.values(second)]) {
    const overlaps = ({ buffer, byteOffset, byteLength }: TypedArray): boolean =>
      buffer === out.buffer &&
      byteOffset < out.byteOffset + out.byteLength &&
      out.byteOffset < byteOffset + byteLength;
    if ((store.array ? [store.array] : store.arrays?.())?.some(overlaps))
      throw new RangeError(
        `out overlaps ${origin.name}, which is still to be read; pass an array of its own`,
      );
  }
}

/** `out`, checked to suit a result. */
export function fittingOut(out: TypedArray, key: string, type: string, length: number): TypedArray {
  if (isPlainArrayType(type))
    throw new TypeError(`out has no effect on ${key}, which gives a plain array; omit it`);
  if (typeOfArray(out) !== type && typeOfArray(out) !== `${type}_clamped`)
    throw refusal("out", out, `${describe(newArray(type as ElementType, 0))}, as the result of ${key} is`);
  if (out.length === length) return out;
  throw new RangeError(`out has length ${out.length}, but the result of ${key} has ${length} elements`);
}
