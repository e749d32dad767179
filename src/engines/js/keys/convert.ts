import { wordsOf } from "../../../input/typed.js";
import type { Block } from "../../block.js";
import type { KeyKernels } from "../../keys/kernels.js";
import { BOUNDS, NULLS } from "../../keys/memory-map.js";

type Name = "recode" | "subtract" | "pack" | "tidyFloats" | "widen" | `bound${string}`;

export function convertKernels(
  { codes, sideCodes, values }: Block,
  words: Int32Array,
): Pick<KeyKernels, keyof KeyKernels & Name> {
  const halves = wordsOf(values);
  const bounds = new Float64Array(words.buffer, BOUNDS, 2);
  const bound = (numbers: Int32Array | Float64Array, count: number, beyond: number): void => {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < count; i++) {
      if (Math.abs(numbers[i]) === beyond) continue;
      if (numbers[i] < low) low = numbers[i];
      if (numbers[i] > high) high = numbers[i];
    }
    bounds.set([low, high]);
  };
  return {
    recode(count, table) {
      for (let i = 0; i < count; i++) codes[i] = words[table + codes[i]];
    },
    subtract(count, amount) {
      for (let i = 0; i < count; i++) codes[i] -= amount;
    },
    boundCodes: (count) => bound(codes, count, NaN),
    boundValues: (count, finite) => bound(values, count, finite ? Infinity : NaN),
    pack(count, bits) {
      for (let i = 0; i < count; i++) {
        const low = halves[2 * i];
        const high = halves[2 * i + 1];
        const missing = (high | sideCodes[i]) >> 31;
        halves[2 * i] = (low << bits) | (sideCodes[i] & ~(-1 << bits)) | missing;
        halves[2 * i + 1] = (high << bits) | ((low >>> 1) >>> (31 - bits)) | missing;
      }
    },
    tidyFloats(count) {
      let nulls = 0;
      for (let i = 0; i < count; i++) {
        if (values[i] === 0) values[i] = 0;
        else if (Number.isNaN(values[i])) words[NULLS / 4 + nulls++] = i;
      }
      return nulls;
    },
    widen(count) {
      for (let i = 0; i < count; i++) {
        halves[2 * i] = codes[i];
        halves[2 * i + 1] = codes[i] >> 31;
      }
    },
  };
}
