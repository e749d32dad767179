import type { Task } from "../functions/declaration.js";
import { expectResultsOf } from "../input/allocation.js";
import { describe } from "../input/describe.js";
import {
  type ElementType,
  isBigInt,
  isFloat,
  newArray,
  type TypedArray,
  typeOfArray,
} from "../input/dtypes.js";
import { refusal } from "../input/rules.js";
import type { Inputs } from "../layout/forms.js";
import type { Call } from "./call.js";
import type { Settings } from "./settings.js";
import { isPlain, resultType } from "./tasks.js";

// A result with an entry per element is as large as the input, so it is written once, in its final type.

/** Refuses an `out` that shares memory with an input, or that has no single result to take. */
export function checkOut({ out, func }: Settings, { layout, values, second }: Inputs): void {
  if (!out) return;
  if (Array.isArray(func))
    throw new TypeError("out takes one result, but func is a list; make one call for each");
  for (const { store, origin } of [values, ...layout.groupIdx, ...Object.values(second)]) {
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
  if (isPlain(type)) throw new TypeError(`out has no effect on ${key}, which gives a plain array; omit it`);
  if (typeOfArray(out) !== type)
    throw refusal("out", out, `${describe(newArray(type as ElementType, 0))}, as the result of ${key} is`);
  if (out.length === length) return out;
  throw new RangeError(`out has length ${out.length}, but the result of ${key} has ${length} elements`);
}

/** The array for a task's results by element, if each can be stored as it is worked out. */
export function targetFor(
  { inputs, settings, type: given }: Call,
  task: Task,
  layers = 1,
): TypedArray | undefined {
  const type = resultType(task.declaration, settings, given);
  const length = layers * inputs.values.length;
  const out = settings.out && fittingOut(settings.out, task.key, type, length);
  if (isPlain(type) || !(isFloat(type) || (!settings.dtype && (isBigInt(given) || !isBigInt(type)))))
    return undefined;
  expectResultsOf(length);
  // Where axes are to be moved, that takes a second array.
  const moves = settings.order === "F" || inputs.values.origin.axes?.some((axis, i) => axis !== i);
  return (!moves && out) || newArray(type, length);
}
