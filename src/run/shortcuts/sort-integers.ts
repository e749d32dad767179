import type { Task } from "../../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../../functions/result.js";
import { flatView } from "../../input/read.js";
import type { Store } from "../../input/store.js";
import { wordsOf } from "../../input/typed.js";
import type { Inputs } from "../../layout/forms.js";
import type { Call } from "../call.js";

// An integer written as a sign and a magnitude has the bits of a double that sorts as the integer does.

const HIGH_WORD_OF_INFINITY = 0x7ff00000;

// Turns two's complement into sign and magnitude, or back. Returns whether every result is a finite double with its
// integer's sign.
function swapForms(words: Int32Array, signed: boolean): boolean {
  let areFinite = true;
  for (let at = 0; at < words.length; at += 2) {
    const high = words[at + 1];
    if (high < 0) {
      words[at + 1] = -(2 ** 31) - high - +(words[at] !== 0);
      words[at] = -words[at];
      areFinite &&= signed && words[at + 1] < 0;
    }
    if ((words[at + 1] & 0x7fffffff) >= HIGH_WORD_OF_INFINITY) areFinite = false;
  }
  return areFinite;
}

/**
 * Tries a lone `sort` of 64-bit integers as a sort of doubles, which moves half the memory. `undefined` if the call
 * does not suit.
 */
export function trySortingBits(
  { inputs, tasks: [task], settings }: Call,
  run: (inputs: Inputs, task: Task) => RawResult,
): RawResult | undefined {
  const { bits, length, origin } = inputs.values;
  if (!bits || task.declaration.type !== "input" || settings.dtype || settings.out) return undefined;
  let fits = true;
  const read: Store["read"] = (target, at, from, count) => {
    const words = wordsOf((target as Float64Array).subarray(at, at + count));
    bits.read(words, from, count);
    fits = swapForms(words, bits.signed) && fits;
    return count;
  };
  const values = flatView({ type: "float64", read, get: () => NaN }, length, origin);
  const raw = run({ ...inputs, values }, { ...task, exact: false, wide: false });
  if (!fits) return undefined;
  swapForms(wordsOf(raw.values), bits.signed);
  const typed = new (bits.signed ? BigInt64Array : BigUint64Array)(raw.values.buffer as ArrayBuffer);
  return { values: NO_VALUES, typed, empty: raw.empty };
}
