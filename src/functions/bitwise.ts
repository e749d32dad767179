import { SPARE } from "../engines/memory-map.js";
import { describe } from "../input/describe.js";
import { declare, type Fold } from "./declaration.js";
import { EMPTY } from "./result.js";
import { type Merge, state } from "./state.js";

// A cell is a number in two's complement of 65 bits, which covers both 64-bit types. The slots are 2^52 plus its low 52
// bits, and 2^52 plus the other 13. The bits are then a double's own, so a kernel needs no conversion.
const BASE = 2 ** 52;
const HIGH_BITS = 0x1fff;
// No value has this bit, so `bitand` keeps it only in an empty cell.
const UNTOUCHED = 0x2000;

type Operator = (a: number, b: number) => number;

// JavaScript's operators take the low 32 bits of any whole number.
const joinSlots = (operator: Operator, a: number, b: number): number =>
  BASE +
  (operator(a, b) >>> 0) +
  (operator(Math.floor(a / 2 ** 32), Math.floor(b / 2 ** 32)) & 0xfffff) * 2 ** 32;

const finalize: Fold["finalize"] = (slots, cells) => {
  const [values, rest] = [new Float64Array(cells), new Float64Array(cells)];
  const empty = new Uint8Array(cells);
  for (let cell = 0; cell < cells; cell++) {
    const [low, bits] = [slots[2 * cell] - BASE, slots[2 * cell + 1]];
    const high = Number.isNaN(bits) ? NaN : ((bits << 19) >> 19) * BASE;
    values[cell] = high + low;
    rest[cell] = low - (values[cell] - high) || 0;
    if (bits & UNTOUCHED) empty[cell] = EMPTY;
  }
  return { values, rest, empty };
};

function bitwise(
  name: "bitor" | "bitxor" | "bitand",
  operator: Operator,
  slots = { low: BASE, high: BASE },
): Pick<Fold, "kind" | "state" | "finalize" | "needsCountForEmpty" | "keepsBits"> & {
  kind: "fold";
  type: "value";
} {
  const join = (into: Float64Array, at: number, low: number, high: number): void => {
    into[at] = joinSlots(operator, into[at], low);
    into[at + 1] = Number.isNaN(into[at + 1] + high) ? NaN : joinSlots(operator, into[at + 1], high);
  };
  const merge: Merge = (into, at, from, fromAt) => join(into, at, from[fromAt], from[fromAt + 1]);
  const [narrow, exact] = [false, true].map((hasRests) =>
    state({
      name,
      slots,
      kernel({ codes, values, rest }, cells, count) {
        const spare = cells.length / 2 - SPARE;
        for (let i = 0; i < count; i++) {
          const value = values[i];
          const isBad = value % 1 || (!hasRests && (value >= 2 ** 64 || value < -(2 ** 63)));
          if (isBad && codes[i] < spare) return i;
          const high = Math.floor(value / BASE);
          const low = value - high * BASE + (hasRests ? rest[i] : 0);
          join(
            cells,
            2 * codes[i],
            low,
            Number.isNaN(value) ? NaN : (high + Math.floor(low / BASE)) & HIGH_BITS,
          );
        }
        return undefined;
      },
      wasm: { kernel: name },
      pass: {
        refusal: (where, value) =>
          new RangeError(
            `${where} is ${describe(value)}, but ${name} takes only whole numbers that fit 64 bits`,
          ),
      },
      merge,
      merging: { version: 4 },
    }),
  );
  return {
    kind: "fold",
    type: "value",
    state: (task) => (task.exact ? exact : narrow),
    finalize,
    needsCountForEmpty: true,
    keepsBits: true,
  };
}

export const bitor = declare({ ...bitwise("bitor", (a, b) => a | b), name: "bitor", fill: 0 });
export const bitxor = declare({ ...bitwise("bitxor", (a, b) => a ^ b), name: "bitxor", fill: 0 });
export const bitand = declare({
  ...bitwise("bitand", (a, b) => a & b, { low: 2 * BASE - 1, high: BASE + HIGH_BITS + UNTOUCHED }),
  name: "bitand",
  fill: NaN,
});
