import { describe } from "../input/describe.js";
import type { SecondInput } from "./state.js";

export const WEIGHTS: SecondInput = {
  name: "weights",
  check({ block: { second: weights, codes }, codeKernels }, view, start, count, spare) {
    if (codeKernels.allBelow(true, count, Infinity)) return;
    for (let i = 0; i < count; i++) {
      if ((weights[i] >= 0 && weights[i] < Infinity) || codes[i] >= spare) continue;
      throw new RangeError(
        `${view.locate(start + i)} is ${describe(view.get(start + i))}, but weights must be finite ` +
          "and not negative; a weight of 0 leaves a value out",
      );
    }
  },
};
