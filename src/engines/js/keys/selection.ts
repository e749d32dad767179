import { wordsOf } from "../../../input/typed.js";
import type { Block } from "../../block.js";
import type { KeyKernels } from "../../keys/kernels.js";

export function selectionKernels({
  codes,
  sideCodes: places,
  values,
}: Block): Pick<KeyKernels, "select" | "pick" | "unpick"> {
  const halves = wordsOf(values);
  return {
    select(count, low, high, outside, isWhole) {
      let kept = 0;
      for (let i = 0; i < count; i++) {
        const place = isWhole ? i : places[i];
        const value = values[place];
        places[kept] = place;
        kept += outside ? +(value < low) | +(value > high) : +(value >= low) & +(value <= high);
      }
      return kept;
    },
    pick(count, inCodes) {
      for (let i = 0; i < count; i++) {
        if (inCodes) codes[i] = codes[places[i]];
        else {
          halves[2 * i] = halves[2 * places[i]];
          halves[2 * i + 1] = halves[2 * places[i] + 1];
        }
      }
    },
    unpick(count, length) {
      halves.fill(-1, 0, length);
      for (let i = 0; i < count; i++) halves[places[i]] = codes[i];
      codes.set(halves.subarray(0, length));
    },
  };
}
