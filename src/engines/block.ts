/** The scratch arrays that kernels work on. Only the first `count` elements of each are meaningful. */
export interface Block {
  /** Each element's cell in the state. */
  readonly codes: Int32Array;
  readonly values: Float64Array;
  /** A second list of integers, for one step: the codes along one axis of the result, a copy of the codes, or places. */
  readonly sideCodes: Int32Array;
  /** A second input, such as weights. */
  readonly second: Float64Array;
  /** What rounding a 64-bit integer to `values` left out; zeros for other inputs. */
  readonly rest: Float64Array;
  /** The rests of a second input that is read exactly. */
  readonly secondRest: Float64Array;
}

/**
 * Adds a block to the state, in input order. `start` is the position of its first element.
 * A scan's kernel also replaces each value with its running result. A kernel that refuses a value returns its index.
 */
export type Kernel = (block: Block, state: Float64Array, count: number, start: number) => unknown;

/** The steps that convert a block, and make and mask its codes. Each engine has its own. */
export interface CodeKernels {
  /** The largest of the codes or side codes. Unless `signed`, the result is negative if any code is. */
  highest(inSideCodes: boolean, count: number, signed: boolean): number;
  /** Appends the side codes to the codes as a last axis of `size`. A negative code stays negative. */
  combine(count: number, size: number): void;
  /**
   * Expands the side codes, one per row of `inner` elements, into `count` codes from index `at`. Each code is `base` +
   * side code × `inner` + column, or negative if the side code is. The walk starts at `row` and `column`. After `rows`
   * rows the side codes repeat, and `base` grows by `slab`.
   */
  spread(
    at: number,
    count: number,
    row: number,
    rows: number,
    column: number,
    inner: number,
    base: number,
    slab: number,
  ): void;
  /**
   * Writes `runs` runs of codes that rise from `code`, from index `at` up to at most `count`, and returns the next index.
   * The block's values hold where each run ends, as int32 that count from `origin`.
   */
  fillRuns(
    inSideCodes: boolean,
    at: number,
    count: number,
    runs: number,
    code: number,
    origin: number,
  ): number;
  /** Copies the values to the codes or side codes. Returns false unless all are int32, and none is −0. */
  narrowFloats(inSideCodes: boolean, count: number): boolean;
  /** As `narrowFloats`, for values that hold the bits of 64-bit integers. */
  narrowIntegers(inSideCodes: boolean, count: number, signed: boolean): boolean;
  /** Turns the bits of 64-bit integers into the nearest doubles and their rests. */
  splitIntegers(count: number, signed: boolean): void;
  /** The inverse of `splitIntegers`. Returns false for NaN, or for a value near or past the type's limits. */
  joinIntegers(count: number, signed: boolean): boolean;
  /**
   * Whether every value's magnitude is below `limit`, a power of two or Infinity. With `inSecond`, tests `second`
   * instead, and a negative element fails too.
   */
  allBelow(inSecond: boolean, count: number, limit: number): boolean;
  /** Subtracts `from` from each code, and sends the codes outside `width` to the spare cells at `spare`. */
  discard(count: number, from: number, width: number, spare: number): void;
  /** Turns the values that equal `missing` into NaN. */
  blank(count: number, missing: number): void;
  /** Multiplies each value by `factor`, and then adds `offset`. */
  rescale(count: number, factor: number, offset: number): void;
  /** Sends NaN values to the spare cells. */
  skipNaN(count: number, spare: number): void;
  /** Sends the elements whose `second` is 0 or NaN to the spare cells. */
  skipFalse(count: number, spare: number): void;
}

/** The inner loops of partitioning, selection and sorting. Indices count doubles of state memory. */
export interface SortKernels {
  /**
   * Writes each of the block's values, or rests, at the int32 cursor of its cell. The cursors begin at `cursors`. Only
   * the first `cells` cursors advance, so dropped elements overwrite each other. Returns whether any value was NaN.
   */
  place(fromRest: boolean, count: number, cursors: number, cells: number): boolean;
  /** Moves the values below `pivot` (or up to it) to the front, and returns where the others begin. */
  split(from: number, to: number, pivot: number, orEqual: boolean): number;
  sortShort(from: number, to: number): void;
}
