import type { ElementType, TypedArray } from "./dtypes.js";

/** Where numbers are copied to. An `Int32Array` is offered only to a store that is `int32Safe`, and a `Float32Array` to one of that type. */
export type Target = Float64Array | Int32Array | Float32Array;

export interface Bits {
  readonly signed: boolean;
  read(words: Int32Array, from: number, count: number): void;
  /** Present where some may be missing: writes NaN in their places. */
  blank?: ((target: Float64Array, from: number, count: number) => void) | undefined;
}

/** Flat storage of any kind, read as numbers a stretch at a time. */
export interface Store {
  readonly type: ElementType;
  /** Every element is a whole number that fits 32 signed bits. */
  readonly int32Safe?: boolean;
  /** Some elements may have no double, though they are not 64-bit integers. `read` then fills `rest` too. */
  readonly rounds?: boolean | undefined;
  /** Every element is missing, so `type` is only a guess. */
  readonly isBlank?: boolean | undefined;
  /** Present for an Arrow column of strings, which only `get` reads: that column. */
  readonly text?: object;
  /** The typed array that is the whole store, if there is one. */
  readonly array?: TypedArray;
  /**
   * Copies `count` elements, from index `from`, to `target` at `at`. Returns how many it copied:
   * fewer if it met one that is no number. A 64-bit integer arrives as its nearest double, and
   * what that leaves out goes to `rest`.
   */
  read(target: Target, at: number, from: number, count: number, rest?: Float64Array): number;
  /** For 64-bit integers: a way to copy their bits, which a kernel converts much faster than `read` does. */
  readonly bits?: Bits | undefined;
  /** The typed arrays that hold the elements, where `array` is not the one. */
  arrays?(): readonly TypedArray[];
  /** A faster way to copy scattered elements than one `read` each. */
  gather?(target: Target, at: number, indices: Float64Array, count: number): void;
  /** An element as the user would see it. */
  get(index: number): unknown;
  /** For Arrow times and decimals: the integer that an element is stored as. */
  readonly digitsAt?: ((index: number) => bigint) | undefined;
  /** For the same: whether any element has more digits than its double. */
  readonly losesDigits?: (() => boolean) | undefined;
  /** Why `read` stopped at `index`. Only a store whose reading can fail has this. */
  refusal?(index: number, where: string, hint: string): Error;
}
