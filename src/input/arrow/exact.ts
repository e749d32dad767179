import type { Store } from "../store.js";
import { bitsIn, wordsOf } from "../typed.js";
import { type ArrowColumn, Chunks } from "./column.js";
import { bitsOf, isOfFamily } from "./type.js";

// Times and decimals may have more digits than the doubles that they are read as.

/** The signed integer of `width` words that is element `index` of an array. */
function integerAt(words: Int32Array, width: number, index: number): bigint {
  let exact = BigInt(words[(index + 1) * width - 1]);
  for (let i = (index + 1) * width - 2; i >= index * width; i--)
    exact = (exact << 32n) + BigInt(words[i] >>> 0);
  return exact;
}

/** Returns a function that spells a decimal or a 64-bit time with every digit. Times are spelt in milliseconds. */
export function exactText(column: ArrowColumn): (position: number) => string {
  const { type } = column;
  const chunks = new Chunks(column, "column");
  const scale = isOfFamily(type, "decimal") ? (type.scale ?? 0) : 3 * ((type.unit ?? 1) - 1);
  return (position) => {
    const chunk = chunks.find(position);
    const integer = integerAt(
      wordsOf(chunks.list[chunk].values),
      bitsOf(type) / 32,
      position - chunks.starts[chunk],
    );
    if (scale <= 0) return String(integer * 10n ** BigInt(-scale));
    const digits = String(integer < 0n ? -integer : integer).padStart(scale + 1, "0");
    return `${integer < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(
      /\.?0*$/,
      "",
    );
  };
}

function storeOf(words: Int32Array, width: number, read: Store["read"]): Store {
  const one = new Float64Array(1);
  return {
    type: "float64",
    read,
    get: (index) => read(one, 0, index, 1) && one[0],
    bits: width === 2 ? bitsIn(words, true) : undefined,
    digitsAt: (index) => integerAt(words, width, index),
  };
}

/** 64-bit counts of seconds, milli-, micro- or nanoseconds (units 0 to 3), as milliseconds. */
export function ticksStore(words: Int32Array, unit: number): Store {
  const perMillisecond = 1000 ** (unit - 1);
  return storeOf(words, 2, (target, at, from, count, rest) => {
    for (let i = 0; i < count; i++) {
      const high = words[2 * (from + i) + 1] * 2 ** 32;
      const low = words[2 * (from + i)] >>> 0;
      if (unit < 2) {
        const factor = unit === 0 ? 1000 : 1;
        target[at + i] = (high + low) * factor;
        if (rest && Math.abs(target[at + i]) >= 2 ** 53)
          rest[at + i] = Number(integerAt(words, 2, from + i) * BigInt(factor) - BigInt(target[at + i]));
        continue;
      }
      // Dividing the high and low words separately keeps whole milliseconds exact past 2^53 ticks.
      const ticks = (high % perMillisecond) + low;
      const whole = Math.round((high - (high % perMillisecond)) / perMillisecond);
      const nearest = whole + ticks / perMillisecond;
      target[at + i] = nearest;
      // The tick that is nearest to a double counts as equal to the double, as 1 µs equals 0.001 ms.
      if (rest) rest[at + i] = (ticks - Math.round((nearest - whole) * perMillisecond)) / perMillisecond;
    }
    return count;
  });
}

// `digits` × 10^−`scale` − `number`. A fractional `number` counts as its shortest decimal, such as 0.1.
function restOf(digits: bigint, scale: number, number: number): number {
  const [mantissa, exponent = 0] = (Number.isInteger(number) ? `${BigInt(number)}` : `${number}`).split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const shift = scale + Number(exponent) - fraction.length;
  const ours = digits * 10n ** BigInt(Math.max(-shift, 0));
  const theirs = BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  return Number(ours - theirs) / 10 ** (scale + Math.max(-shift, 0));
}

/** Decimals of `width` words each.  */
export function decimalStore(words: Int32Array, width: number, scale: number): Store {
  const divisor = scale >= 0 && scale <= 22 ? Number(`1e${scale}`) : undefined;
  return storeOf(words, width, (target, at, from, count, rest) => {
    for (let i = 0; i < count; i++) {
      const first = (from + i) * width;
      let near = words[first + width - 1];
      for (let word = first + width - 2; word >= first; word--) near = near * 2 ** 32 + (words[word] >>> 0);
      // Both operands are exact, so the quotient is the nearest double. A double keeps 15 digits, so there is no rest.
      if (divisor && Math.abs(near) < 1e15) {
        target[at + i] = near / divisor;
        continue;
      }
      const digits = integerAt(words, width, from + i);
      target[at + i] = Number(`${digits}e${-scale}`);
      if (rest && Number.isFinite(target[at + i])) rest[at + i] = restOf(digits, scale, target[at + i]);
    }
    return count;
  });
}
