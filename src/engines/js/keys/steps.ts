import type { Block } from "../../block.js";
import type { KeyKernels } from "../../keys/kernels.js";

/** The bucket of one value. Ties round to even, as in the WebAssembly kernel. */
export function bucketOf(value: number, low: number, scale: number, top: number): number {
  const scaled = (value - low) * scale;
  return scaled > 0 ? Math.min(scaled, top) + 2 ** 52 - 2 ** 52 : 0;
}

export function stepKernels(
  { codes, values }: Block,
  words: Int32Array,
): Pick<KeyKernels, "bucket" | "advance" | "choose" | "cycle"> {
  const doubles = new Float64Array(values.buffer);
  return {
    bucket(count, low, scale, top) {
      for (let i = 0; i < count; i++) codes[i] = bucketOf(values[i], low, scale, top);
    },
    advance(count, edges, step) {
      const before = edges / 2 + step - 1;
      for (let i = 0; i < count; i++) codes[i] += step * +(values[i] >= doubles[before + codes[i]]);
    },
    choose(count, forks) {
      for (let i = 0; i < count; i++) {
        const fork = forks + 4 * codes[i];
        codes[i] = words[fork + 2 + +(values[i] >= doubles[fork / 2])];
      }
    },
    cycle(count, unit, cycle) {
      for (let i = 0; i < count; i++) {
        const whole = Math.floor((Math.floor(values[i]) + codes[i]) / unit);
        codes[i] = Number.isNaN(whole) ? -1 : whole - Math.floor(whole / cycle) * cycle;
      }
    },
  };
}
