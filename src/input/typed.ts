import {
  type BigIntArray,
  type ElementType,
  fromFloat16,
  isBigInt,
  isFloat,
  type NumberArray,
  newArray,
  type TypedArray,
} from "./dtypes.js";
import type { Bits, Store, Target } from "./store.js";

/** A store over a typed array of the given type. */
export function typedStore(name: string, data: TypedArray, type: ElementType): Store {
  checkAttached(name, data);
  return isBigInt(type) ? int64Store(data as BigIntArray, type) : new NumberStore(data as NumberArray, type);
}

/** Refuses an array whose buffer was transferred away, which would otherwise pass for an empty array. */
export function checkAttached(name: string, data: TypedArray): void {
  if (data.length > 0) return;
  try {
    new Uint8Array(data.buffer, 0, 0);
  } catch {
    throw new TypeError(`${name} has a detached buffer: its data was transferred elsewhere`);
  }
}

class NumberStore implements Store {
  readonly int32Safe: boolean;
  #staging: { bits: NumberArray; raw: NumberArray; typed: NumberArray } | undefined;

  constructor(
    readonly array: NumberArray,
    readonly type: ElementType,
  ) {
    this.int32Safe = !isFloat(type) && type !== "uint32";
  }

  read(target: Target, at: number, from: number, count: number): number {
    const { array } = this;
    target.set(count === array.length ? array : array.subarray(from, from + count), at);
    return count;
  }

  // Moves raw bits and lets `set` convert them. The loop then meets four array types, not ten, and so stays off V8's
  // slow generic path.
  gather(target: Target, at: number, indices: Float64Array, count: number): void {
    // Several views may share the store, each with a list of its own length.
    if (!this.#staging || this.#staging.raw.length < count) {
      const { buffer, byteOffset, length, BYTES_PER_ELEMENT } = this.array;
      const Raw = [Uint8Array, Uint16Array, Int32Array, Float64Array][Math.log2(BYTES_PER_ELEMENT)];
      const raw = new Raw(indices.length);
      const bits = new Raw(buffer as ArrayBuffer, byteOffset, length);
      this.#staging = { bits, raw, typed: newArray(this.type, raw.buffer) as NumberArray };
    }
    const { bits, raw, typed } = this.#staging;
    for (let i = 0; i < count; i++) raw[i] = bits[indices[i]];
    target.set(typed.subarray(0, count), at);
  }

  get(index: number): number {
    return this.array[index];
  }
}

/** A number or a bigint as its nearest double and its rest. */
export function splitNumber(number: number | bigint): [nearest: number, rest: number] {
  const nearest = Number(number);
  return [
    nearest,
    typeof number === "bigint" && Number.isFinite(nearest) ? Number(number - BigInt(nearest)) : 0,
  ];
}

/** Splits `count` 64-bit integers, starting at integer `from`, into their nearest doubles and their rests. */
export function splitIntegers(
  words: Int32Array,
  from: number,
  count: number,
  signed: boolean,
  target: Target,
  at: number,
  rest?: Float64Array,
): void {
  for (let i = 0; i < count; i++) {
    const word = words[2 * (from + i) + 1];
    const high = (signed ? word : word >>> 0) * 2 ** 32;
    const low = words[2 * (from + i)] >>> 0;
    target[at + i] = high + low;
    if (rest) rest[at + i] = high - (high + low) + low;
  }
}

/** The inverse of `splitIntegers`. Returns whether all numbers were whole, and well inside the limits of the type. */
export function joinIntegers(
  values: Float64Array,
  rest: Float64Array | undefined,
  count: number,
  signed: boolean,
  words: Int32Array,
): boolean {
  let fits = true;
  for (let i = 0; i < count; i++) {
    const high = Math.floor(values[i] / 2 ** 32);
    const low = values[i] - high * 2 ** 32 + (rest ? rest[i] : 0);
    fits &&=
      Number.isInteger(low) &&
      (signed ? Math.abs(values[i]) < 2 ** 63 : values[i] >= 0 && values[i] < 2 ** 64);
    words[2 * i] = low;
    words[2 * i + 1] = high + Math.floor(low / 2 ** 32);
  }
  return fits;
}

/** The `bits` of a store whose 64-bit integers are these words. */
export function bitsIn(words: Int32Array, signed: boolean): Bits {
  return { signed, read: (target, from, count) => target.set(words.subarray(2 * from, 2 * (from + count))) };
}

function int64Store(array: BigIntArray, type: ElementType): Store {
  const words = wordsOf(array);
  const signed = type === "bigint64";
  return {
    type,
    array,
    bits: bitsIn(words, signed),
    read(target, at, from, count, rest) {
      splitIntegers(words, from, count, signed, target, at, rest);
      return count;
    },
    get: (index) => array[index],
  };
}

/** The 32-bit words of an array, least significant first. Reading words allocates no BigInt. */
export function wordsOf(array: TypedArray): Int32Array {
  return new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4);
}

/** The bits of 64-bit integers, to be copied as if they were doubles. */
export function asDoubles(array: TypedArray): Float64Array {
  return new Float64Array(array.buffer, array.byteOffset, array.length);
}

/** A store whose numbers are worked out one at a time. */
export function computedStore(get: (index: number) => number): Store {
  return {
    type: "float64",
    read(target, at, from, count) {
      for (let i = 0; i < count; i++) target[at + i] = get(from + i);
      return count;
    },
    get,
  };
}

/** A store over half-precision floats kept as raw bits. */
export function float16Store(bits: ArrayLike<number>): Store {
  return { ...computedStore((index) => fromFloat16(bits[index])), isHalf: true };
}
