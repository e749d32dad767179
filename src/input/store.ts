import type { ElementType, TypedArray } from "./dtypes.js";

/**
 * Where numbers are copied to. An `Int32Array` is offered only to an `int32Safe` store or to uint32 codes, and a
 * `Float32Array` only to a float32 store.
 */
export type Target = Float64Array | Int32Array | Float32Array;

export interface Bits {
  readonly signed: boolean;
  read(words: Int32Array, from: number, count: number): void;
  /** Present if some elements may be missing: writes NaN in the places of the missing elements. */
  blank?: ((target: Float64Array, from: number, count: number) => void) | undefined;
}

/** Flat storage of any kind, read as numbers a stretch at a time. */
export interface Store {
  readonly type: ElementType;
  /** Every element is a whole number that fits 32 signed bits. */
  readonly int32Safe?: boolean;
  /** Some elements may have no exact double, though the type is no 64-bit integer. `read` then fills `rest` too. */
  readonly rounds?: boolean | undefined;
  /** The elements are half-precision floats, though `type` is a wider one. */
  readonly isHalf?: boolean | undefined;
  /** Every element is missing, so `type` is only a guess. */
  readonly isBlank?: boolean | undefined;
  /** Present for a column that is known to hold strings: the column. Only `get` can read such a store. */
  readonly text?: object;
  /** The typed array that is the whole store, if there is one. */
  readonly array?: TypedArray;
  /**
   * Copies `count` elements, from index `from`, to `target` at `at`. Stops at an element that is no number, and returns
   * the count copied. A 64-bit integer arrives as its nearest double, and the remainder goes to `rest`.
   */
  read(target: Target, at: number, from: number, count: number, rest?: Float64Array): number;
  /** For 64-bit integers: copies the raw bits, which a kernel converts much faster than `read` does. */
  readonly bits?: Bits | undefined;
  /** The typed arrays that hold the elements, for a store without a single `array`. */
  arrays?(): readonly TypedArray[];
  /** Copies scattered elements faster than one `read` per element. */
  gather?(target: Target, at: number, indices: Float64Array, count: number): void;
  /** An element as the user would see it. */
  get(index: number): unknown;
  /** For Arrow times and decimals: an element's stored integer. */
  readonly digitsAt?: ((index: number) => bigint) | undefined;
  /** For Arrow times and decimals: whether any element has more digits than its double. */
  readonly losesDigits?: (() => boolean) | undefined;
  /** For a store that refuses integers past 2^53: the store in which these, of 2^53 or more in size, are missing. */
  readonly without?: ((missing: readonly (number | bigint)[]) => Store) | undefined;
  /** Why `read` stopped at `index`. Only a store whose reading can fail has this. */
  refusal?(index: number, where: string, hint: string): Error;
}
