import { wordsOf } from "../../../input/typed.js";
import type { Block } from "../../block.js";
import type { KeyKernels } from "../../keys/kernels.js";
import { ENTRY } from "../../keys/memory-map.js";

/** Spreads every bit of a word over the high bits. A single multiplication would leave patterns in the high bits. */
export function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  return Math.imul(once ^ (once >>> 15), 0x735a2d97);
}

// The entry that holds a key, or else the free entry where the key belongs.
function probe(words: Int32Array, table: number, bits: number, low: number, high: number): number {
  const mask = ~(-1 << bits);
  for (let slot = mix(mix(high) ^ low) >>> (32 - bits); ; slot = (slot + 1) & mask) {
    const entry = table + ENTRY * slot;
    if (words[entry + 2] === 0 || (words[entry] === low && words[entry + 1] === high)) return entry;
  }
}

export function numberingKernels(
  { codes, values }: Block,
  words: Int32Array,
): Pick<KeyKernels, "numberByIndex" | "numberByHash" | "rehash"> {
  const halves = wordsOf(values);
  const put = (entry: number, low: number, high: number, codeAbove: number): void => {
    words[entry] = low;
    words[entry + 1] = high;
    words[entry + 2] = codeAbove;
  };
  return {
    numberByIndex(count, table, distinct, entries) {
      for (let i = 0; i < count; i++) {
        const slot = (table + codes[i]) | 0;
        if (words[slot] === 0) {
          put(entries + ENTRY * distinct, codes[i], codes[i] >> 31, distinct + 1);
          words[slot] = ++distinct;
        }
        codes[i] = words[slot] - 1;
      }
      return distinct;
    },
    numberByHash(count, table, bits, distinct, entries) {
      for (let i = 0; i < count; i++) {
        const entry = probe(words, table, bits, halves[2 * i], halves[2 * i + 1]);
        if (words[entry + 2] === 0) {
          put(entries + ENTRY * distinct, halves[2 * i], halves[2 * i + 1], distinct + 1);
          put(entry, halves[2 * i], halves[2 * i + 1], ++distinct);
        }
        codes[i] = words[entry + 2] - 1;
      }
      return distinct;
    },
    rehash(entries, count, table, bits) {
      for (let from = entries; from < entries + ENTRY * count; from += ENTRY) {
        const entry = probe(words, table, bits, words[from], words[from + 1]);
        for (let word = 0; word < ENTRY; word++) words[entry + word] = words[from + word];
      }
    },
  };
}
