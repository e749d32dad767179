import type { Sorter } from "../engines/sorter.js";
import type { KernelName } from "../engines/wasm/binary.js";
import type { Precision } from "../input/missing.js";
import type { Rule } from "../input/rules.js";
import type { RawResult } from "./result.js";
import type { SecondInput, State } from "./state.js";

/** An option that belongs to some functions. Users give a `Given`, and a task holds a `Held`. */
export interface Option<Given = unknown, Held = Given> {
  readonly rule: Rule;
  readonly fallback: Held;
  /** Present if the option is required: a description of the option, for the error. */
  readonly needs?: string;
  /**
   * Present if the option is an array that is read beside the values. A task holds only whether the array was given.
   */
  readonly input?: SecondInput;
  readonly given?: Given;
}

export type InputOption<Given> = Option<Given, boolean> & { readonly input: SecondInput };

export function option<T>(rule: Rule, fallback: T): Option<T> {
  return { rule, fallback };
}

export function required<T>(rule: Rule, needs: string): Option<T> {
  return { rule, fallback: undefined as T, needs };
}

type Options = Readonly<Record<string, Option<unknown, unknown>>>;
type Held<O extends Options> = { readonly [Name in keyof O]: O[Name]["fallback"] };

/** A function as one call uses it. All fields but `declaration` and `uses` can be posted to a worker. */
export interface Task<D = Declaration, O extends Options = Options> {
  readonly declaration: D;
  /** `key` names the result in a record of results. `name` is the function's own name, never an alias. */
  readonly key: string;
  readonly name: string;
  readonly skipNaN: boolean;
  readonly options: Held<O>;
  /** The length of the result's leading axis, if there is one. */
  readonly leadingLength: number | undefined;
  /** For a derived function: the tasks whose results the function reads. */
  readonly uses: readonly Task[];
  readonly minCount: number;
  /** For a function that pads: `fillValue` or NaN, as a double and its rest. */
  readonly fill: readonly [value: number, rest: number];
  /** The state must count values, to tell empty groups apart even where their result equals the default fill. */
  readonly counted: boolean;
  /** The values are 64-bit integers. */
  readonly exact: boolean;
  /** The values or the results are 64-bit integers, so the arithmetic must be double-double. */
  readonly wide: boolean;
  /** The largest finite number that both the values and the results can hold. */
  readonly largest: number;
}

/** The values of each cell, side by side: what a function of whole groups works on. */
export interface Partitioned {
  readonly cells: number;
  readonly values: Float64Array;
  readonly rest: Float64Array | undefined;
  /** Cell `c` runs from `starts[c]` to `starts[c + 1]`. */
  readonly starts: Int32Array;
  /** For each cell, the index where the numbers end and the NaN begin. Meaningless in input order. */
  readonly ends: Int32Array;
  /** The tasks' second inputs by name. They run parallel to `values` while `values` is in input order. */
  readonly second: Readonly<Record<string, Float64Array>>;
  /** The rests of `orderBy`, if its doubles may be rounded. */
  readonly orderRest: Float64Array | undefined;
  readonly weightType: Precision | undefined;
  readonly engine: "js" | "wasm";
  readonly sorter: Sorter;
  /**
   * Scratch room, and the room's index in the sorter's list. The room is as long as `values` for an `inPlace` function
   * in input order, and as long as the longest cell for a function with a second input.
   */
  readonly spare: Float64Array;
  readonly spareAt: number;
  /** The most values that any cell has. */
  longest(): number;
  /** The value at an index, as a user's code should see it. */
  item(index: number): unknown;
  /** The group that a cell belongs to. */
  group(cell: number): number;
}

interface Common<O extends Options> {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** The default result for an empty group. */
  readonly fill: number;
  /**
   * The result's element type. `"value"`: float32, bigint64 and biguint64 stay, all else is float64. `"float"`: only
   * float32 stays. `"input"`: every type stays. `"plain"`: a plain array. `"lists"`: a plain array of arrays.
   */
  readonly type: "value" | "float" | "input" | "float64" | "int32" | "uint8" | "plain" | "lists";
  readonly options?: O;
  /** Refuses options that pass their rules but do not go together. */
  check?(options: Held<O>): void;
  /** The length of the axis that the function puts in front of its result, if any. */
  leadingLength?(options: Held<O>): number | undefined;
  readonly noNanForm?: true;
  /** What the function takes besides arrays of numbers. Objects, strings among them, are passed on unchanged. */
  readonly takes?: readonly ("scalar" | "strings" | "objects")[];
  /** Unless NaN is skipped, the result does not depend on the values, so a query reads none. */
  readonly countsElements?: true;
  /** The function only tells values apart, and so takes a mix of strings and other keys. */
  readonly takesKeys?: true;
  /** The result is one of the group's own values, so a query gives a `Date` for a column of times. */
  readonly picks?: true;
  /** The function must tell apart values that round to one double, or its result would be off by more than rounding. */
  readonly comparesExactly?: true;
  /** Every bit of a result matters, so a float type must hold the result exactly. */
  readonly keepsBits?: true;
  /** The function writes the task's `fill` itself, where an element has no result. */
  readonly pads?: true;
  /** Another declaration to run, if the task's options allow or need one. */
  variant?(task: Task<unknown, O>): Scan | Whole | undefined;
  /** `rolling` accepts the function. */
  readonly rolls?: true;
  /**
   * A WebAssembly kernel that gives the same result on the bits of signed 64-bit integers, and the kernel's identity.
   */
  readonly onIntegers?: { readonly kernel: KernelName; readonly identity: bigint };
  /** The function may throw, and cannot move to a worker. */
  readonly runsUserCode?: true;
}

/** A reduction that needs only a fixed state per group, and so can be split and merged. */
export interface Fold<O extends Options = Options> extends Common<O> {
  readonly kind: "fold";
  state(task: Task<unknown, O>): State;
  finalize(slots: Float64Array, cells: number, state: State, task: Task<unknown, O>): RawResult;
  /**
   * `finalize` gives an empty cell the default fill and no `empty` flag. Another fill therefore needs a count of the
   * values.
   */
  readonly needsCountForEmpty?: true;
  /** What `finalize` makes of a state that merges slot by slot, so that a kernel can do the same for windows. */
  readonly readout?: "firstSlot" | "ratio" | "minusSecond";
  /** For a function that picks by size: whether a string is a better pick than another. */
  readonly beats?: ((string: string, other: string) => boolean) | undefined;
}

/** A function that gives each element its group's running result. */
export interface Scan<O extends Options = Options> extends Common<O> {
  readonly kind: "scan";
  state(task: Task<unknown, O>): State;
}

export type QuantileMethod = "linear" | "lower" | "higher" | "nearest" | "midpoint";

/** The quantiles to read from a sketch of this accuracy. */
export interface Sketch {
  readonly accuracy: number | undefined;
  readonly qs: readonly number[];
  readonly method: QuantileMethod;
}

/** A function that needs all of a group's values at once. */
export interface Whole<O extends Options = Options> extends Common<O> {
  readonly kind: "whole";
  /**
   * `"input order"` is that of `orderBy`, if there is one. With `"sorted"` and `"unordered"`, NaN come last. With
   * `"unordered"`, the function may shuffle the numbers.
   */
  readonly needs: "input order" | "sorted" | "unordered";
  compute(groups: Partitioned, task: Task<unknown, O>): RawResult;
  /** What the function gives of a tally of the values, from which it runs where partial results must merge. */
  readonly ofTally?: "distinct" | "commonest";
  /** As `ofTally`, for a function that gives quantiles of a sketch if its options have an accuracy. */
  ofSketch?(task: Task<unknown, O>): Sketch;
  /** The result runs parallel to the partition's values, and each entry goes back to one of its group's places. */
  readonly inPlace?: true;
}

/** A reduction worked out from the results of others. */
export interface Derived extends Common<Options> {
  readonly kind: "derived";
  readonly uses: readonly unknown[];
  finalize(results: number[]): number;
}

/** Everything that the core needs to know about a function. */
export type Declaration = Fold | Scan | Whole | Derived;

/** Fields that several declarations spread in. This type catches a misspelt field, which a spread would hide. */
export type Shared<Kind extends Declaration> = { readonly [Field in keyof Kind]?: unknown };

/** Declares a function. The literal types are kept, since the public types follow from the literals. */
export function declare<const D, O extends Options = Record<never, never>>(
  declaration: D & (Fold<O> | Scan<O> | Whole<O>),
): D {
  return declaration;
}

export function isElementwise(declaration: Declaration): boolean {
  return declaration.kind === "scan" || (declaration.kind === "whole" && declaration.inPlace === true);
}

/** The task to run: with the function's variant, if there is one. */
export function variantOf(task: Task): Task {
  const declaration = task.declaration.variant?.(task);
  return declaration ? { ...task, declaration } : task;
}
