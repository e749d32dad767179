import type { Kernel } from "../engines/block.js";
import type { Sorter } from "../engines/sorter.js";
import type { QuantileMethod } from "../input/options.js";

/** The state that a kernel keeps per cell. */
export interface Stateful {
  /** Names the WebAssembly twin of the kernel, if there is one, and the state in stored bytes. */
  readonly name: string;
  /** The slots of a cell that has seen nothing. */
  readonly identity: readonly number[];
  readonly kernel: Kernel;
  /** The slot for what slot 0 could not hold. Such a kernel reads the block's `rest`. */
  readonly rest?: number;
}

/** Merges the cell at index `fromAt` into the one at `at`. Neither order nor grouping may matter. */
export type Merge = (into: Float64Array, at: number, from: Float64Array, fromAt: number) => void;

/** A mergeable state. Reductions that need the same tally share one. */
export interface Tally extends Stateful {
  readonly merge: Merge | undefined;
  /** The slot that counts the values, or sums their weights. */
  readonly count?: number;
  /** The slot that holds a position in the input, or a negative number for none. */
  readonly position?: number;
  readonly ignoresValues?: boolean;
  readonly weighted?: boolean;
  /** The kernel and the merge call a user's code, which may throw. */
  readonly foreign?: boolean;
  /** Whether no later value can change a cell. Once all are settled, the values go unread. */
  isSettled?(state: Float64Array, cell: number): boolean;
  /** It settles when the blocks come last to first. Its kernel takes them in either order. */
  readonly backward?: boolean;
  /** Its kernel takes a slow branch at each NaN, even in a spare cell. */
  readonly slowOnNaN?: boolean;
  /** Present on a tally that runs in a pass of its own, after another. */
  readonly after?: {
    readonly basis: Tally;
    prepare(state: Float64Array, basis: Float64Array, cells: number): void;
    /** Brings the state to its mergeable form, or readies it for another pass and returns false. */
    finish(state: Float64Array, cells: number, mayRepeat: boolean): boolean;
  };
}

/** A cell of a group that counts as empty. */
export const EMPTY = 1;
/** The place of an element that is in no group. */
export const DROPPED = 2;

/** One function's results, before they get their fill and type. */
export interface Column {
  values: Float64Array;
  /** What `values` leave out of exact integer results. */
  rest?: Float64Array | undefined;
  /** Results that are not numbers. They take the place of `values`. */
  items?: unknown[] | undefined;
  /** `EMPTY`, `DROPPED` or 0 for each result. */
  empty?: Uint8Array | undefined;
}

/** What a call asks of one function. It is plain data, so it can be sent to a worker. */
export interface Params {
  readonly skipNaN: boolean;
  /** The values are 64-bit integers. */
  readonly exact: boolean;
  /** Arithmetic must carry its rounding errors: for 64-bit values or results, or when compensated. */
  readonly wide: boolean;
  readonly weighted: boolean;
  /** Empty groups must be told apart even where their result is the default fill anyway. */
  readonly counted: boolean;
  readonly minCount: number;
  readonly ddof: number;
  readonly reverse: boolean;
  readonly q: number | readonly number[] | undefined;
  readonly method: QuantileMethod;
}

/** The values of each cell, side by side. */
export interface Groups {
  readonly cells: number;
  readonly values: Float64Array;
  readonly rest: Float64Array | undefined;
  /** Cell `c` runs from `starts[c]` to `starts[c + 1]`. */
  readonly starts: Int32Array;
  /** Where each cell's numbers end and its NaN begin. Meaningless in input order. */
  readonly ends: Int32Array;
  readonly sorter: Sorter;
  /** The value at an index, as a user's code should see it. */
  item(index: number): unknown;
  /** The group that a cell belongs to. */
  group(cell: number): number;
}

export type OptionalOption = "ddof" | "reverse" | "q" | "method" | "weights" | "compensated";

interface Declaration {
  /** The default result for an empty group. */
  readonly fill: number;
  /**
   * `"value"`: float32, bigint64 and biguint64 stay, all else is float64. `"float"`: only float32
   * stays. `"input"`: every type stays. `"plain"`: a plain array.
   */
  readonly type: "value" | "float" | "input" | "float64" | "int32" | "uint8" | "plain";
  readonly options?: readonly OptionalOption[];
  readonly noNanForm?: boolean;
  readonly takesScalar?: boolean;
  readonly takesObjects?: boolean;
}

/** A reduction that needs only a fixed state per group, and so can be split and merged. */
export interface Fold extends Declaration {
  readonly kind: "fold";
  tally(params: Params): Tally;
  /** A column without `empty` has the default fill in its empty cells already. */
  finalize(state: Float64Array, cells: number, tally: Tally, params: Params): Column;
  /** `finalize` sets no `empty`; where that matters, a count is kept beside the tally. */
  readonly blindToEmpty?: boolean;
}

/** A function that gives each element its group's running result. */
export interface Scan extends Declaration {
  readonly kind: "scan";
  runner(params: Params): Stateful;
  readonly backward?: boolean;
  readonly ignoresValues?: boolean;
}

/** A function that needs all of a group's values at once. */
export interface Whole extends Declaration {
  readonly kind: "whole";
  /** With `"unordered"`, NaN come last and the function may shuffle the numbers. */
  readonly needs: "input order" | "sorted" | "unordered";
  compute(groups: Groups, params: Params): Column;
  /** The column is aligned with the groups' values, and each goes back to one of its group's places. */
  readonly inPlace?: boolean;
  /** Runs a user's code or returns objects, so it cannot move to a worker. */
  readonly foreign?: boolean;
}

/** A reduction worked out from the results of others. */
export interface Derived extends Declaration {
  readonly kind: "derived";
  readonly uses: readonly unknown[];
  finalize(results: number[]): number;
}

export type Reduction = Fold | Scan | Whole | Derived;
