import { describe } from "../input/describe.js";
import { MAX_ELEMENTS } from "../input/limits.js";
import type { View } from "../input/view.js";

/** All elements of a view, each checked to be a whole number from 0 and below `bound`. */
export function readWholeNumbers(view: View, bound = MAX_ELEMENTS + 1, boundIs = "the limit"): Int32Array {
  const whole = new Int32Array(view.length);
  const scratch = new Float64Array(Math.min(view.length, 4096));
  for (let start = 0; start < view.length; start += scratch.length) {
    const count = Math.min(scratch.length, view.length - start);
    view.read(scratch, start, count);
    for (let i = 0; i < count; i++) {
      whole[start + i] = scratch[i];
      if (whole[start + i] === scratch[i] && scratch[i] >= 0 && scratch[i] < bound) continue;
      throw new RangeError(
        `${view.locate(start + i)} is ${describe(view.get(start + i))}, ` +
          `but must be a whole number from 0 and below ${bound}, ${boundIs}`,
      );
    }
  }
  return whole;
}
