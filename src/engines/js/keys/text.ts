import { wordsOf } from "../../../input/typed.js";
import type { Block } from "../../block.js";
import type { KeyKernels } from "../../keys/kernels.js";
import { mix } from "./numbering.js";

export function textKernels(
  { codes, sideCodes, values }: Block,
  words: Int32Array,
): Pick<KeyKernels, "hashText" | "keepText"> {
  const halves = wordsOf(values);
  // A large memory is too long for one `Uint8Array`, so each call views only the bytes that it needs.
  const bytesAt = (address: number, length: number): Uint8Array =>
    new Uint8Array(words.buffer, 4 * address, length);
  return {
    hashText(count, text, seed) {
      const bytes = bytesAt(text, sideCodes[count - 1]);
      for (let i = 0, at = 0; i < count; i++) {
        let low = seed;
        let high = mix(sideCodes[i] - at + seed);
        for (; at < sideCodes[i]; at += 4) {
          let word = bytes[at];
          for (let k = 1; k < 4 && at + k < sideCodes[i]; k++) word |= bytes[at + k] << (8 * k);
          low = mix(low ^ word) ^ high;
          high = mix(high ^ low);
        }
        at = sideCodes[i];
        halves[2 * i] = low;
        halves[2 * i + 1] = high;
      }
    },
    keepText(count, text, kept, offsets, known) {
      const ours = bytesAt(text, sideCodes[count - 1]);
      const theirs = bytesAt(kept, words[offsets + known] + ours.length);
      for (let i = 0, from = 0; i < count; from = sideCodes[i++]) {
        if (codes[i] < 0) continue;
        const length = sideCodes[i] - from;
        const offset = words[offsets + codes[i]];
        if (codes[i] === known) {
          for (let at = 0; at < length; at++) theirs[offset + at] = ours[from + at];
          words[offsets + ++known] = offset + length;
        }
        if (words[offsets + codes[i] + 1] - offset !== length) return false;
        for (let at = 0; at < length; at++) if (theirs[offset + at] !== ours[from + at]) return false;
      }
      return true;
    },
  };
}
