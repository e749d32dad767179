import type { Task } from "../functions/declaration.js";
import { expectResultsOf } from "../input/allocation.js";
import { isBigInt, isFloat, newArray, type TypedArray } from "../input/dtypes.js";
import type { Call } from "./call.js";
import { fittingOut } from "./out.js";
import { isPlainArrayType, resultType } from "./tasks.js";

// A result with an entry per element is as large as the input, so such a result is written once, in its final type.

/** The final array for a task's results by element, if each result can be stored as soon as it is computed. */
export function targetFor(
  { inputs, settings, type: given }: Call,
  task: Task,
  leadingLength = 1,
): TypedArray | undefined {
  const type = resultType(task.declaration, settings, given);
  const length = leadingLength * inputs.values.length;
  const out = settings.out && fittingOut(settings.out, task.key, type, length);
  // Without a `dtype`, an integer type is the function's own choice, and holds its results.
  const isOwnType = !settings.dtype && (isBigInt(given) || !isBigInt(type));
  if (isPlainArrayType(type) || !(isFloat(type) || isOwnType)) return undefined;
  expectResultsOf(length);
  // Moving axes takes a second array.
  const moves = settings.order === "F" || inputs.values.origin.axes?.some((axis, i) => axis !== i);
  return (!moves && out) || newArray(type, length);
}
