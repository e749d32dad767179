import type { Sorter } from "../engines/sorter.js";
import type { KernelName } from "../engines/wasm/binary.js";
import type { Rule } from "../input/rules.js";
import type { RawResult } from "./result.js";
import type { SecondInput, State } from "./state.js";

/** An option that belongs to some functions. Users give a `Given`, and a task holds a `Held`. */
export interface Option<Given = unknown, Held = Given> {
  readonly rule: Rule;
  readonly fallback: Held;
  /** Present if it must be given: what it is, for the error. */
  readonly needs?: string;
  /** Present if it is an array that is read beside the values. A task holds whether it was given. */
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

/** A function as one call uses it. But for `declaration` and `uses`, it can be posted to a worker. */
export interface Task<D = Declaration, O extends Options = Options> {
  readonly declaration: D;
  /** Its name in a record of results; and its own, which is never an alias. */
  readonly key: string;
  readonly name: string;
  readonly skipNaN: boolean;
  readonly options: Held<O>;
  /** The length of its result's leading axis, if it has one. */
  readonly leadingLength: number | undefined;
  /** The tasks that it is derived from. */
  readonly uses: readonly Task[];
  readonly minCount: number;
  /** For a function that pads: `fillValue` or NaN, as a double and its rest. */
  readonly fill: readonly [value: number, rest: number];
  /** Empty groups must be told apart even where their result is the default fill anyway. */
  readonly counted: boolean;
  /** The values are 64-bit integers. */
  readonly exact: boolean;
  /** They or the results are, so arithmetic must carry its rounding errors. */
  readonly wide: boolean;
  /** The largest finite number that both the values and the results can hold. */
  readonly largest: number;
}

/** The values of each cell, side by side. */
export interface Partitioned {
  readonly cells: number;
  readonly values: Float64Array;
  readonly rest: Float64Array | undefined;
  /** Cell `c` runs from `starts[c]` to `starts[c + 1]`. */
  readonly starts: Int32Array;
  /** Where each cell's numbers end and its NaN begin. Meaningless in input order. */
  readonly ends: Int32Array;
  /** The second inputs that the tasks take, by name, in step with `values` while those are in input order. */
  readonly second: Readonly<Record<string, Float64Array>>;
  /** What the doubles of `orderBy` leave out, if they may leave out anything. */
  readonly orderRest: Float64Array | undefined;
  readonly engine: "js" | "wasm";
  readonly sorter: Sorter;
  /** Room to work in, and where the sorter's list has it. It is as long as `values` for an `inPlace` function in input order, and as the longest cell for one with a second input. */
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
   * `"value"`: float32, bigint64 and biguint64 stay, all else is float64. `"float"`: only float32
   * stays. `"input"`: every type stays. `"plain"`: a plain array. `"lists"`: one of arrays.
   */
  readonly type: "value" | "float" | "input" | "float64" | "int32" | "uint8" | "plain" | "lists";
  readonly options?: O;
  /** Refuses options that pass their rules but do not go together. */
  check?(options: Held<O>): void;
  /** The length of an axis that it puts in front of its result. */
  leadingLength?(options: Held<O>): number | undefined;
  readonly noNanForm?: true;
  /** What it takes for values, beside arrays of numbers. Objects, strings among them, are handed on as they are. */
  readonly takes?: readonly ("scalar" | "strings" | "objects")[];
  /** The result is one of the group's own values, so a query gives a `Date` for a column of times. */
  readonly picks?: true;
  /** Taking two different values for equal would change its result by more than their rounding. */
  readonly comparesExactly?: true;
  /** It writes its task's `fill` itself, where an element has no result. */
  readonly pads?: true;
  /** Another way to run it, which the task's options allow or need. */
  variant?(task: Task<unknown, O>): Scan | Whole | undefined;
  /** `rolling` takes it. */
  readonly rolls?: true;
  /** A WebAssembly kernel that gives the same for signed 64-bit integers, and what its cells start from. */
  readonly onIntegers?: { readonly kernel: KernelName; readonly identity: bigint };
  /** It may throw, and cannot move to a worker. */
  readonly runsUserCode?: true;
}

/** A reduction that needs only a fixed state per group, and so can be split and merged. */
export interface Fold<O extends Options = Options> extends Common<O> {
  readonly kind: "fold";
  state(task: Task<unknown, O>): State;
  finalize(slots: Float64Array, cells: number, state: State, task: Task<unknown, O>): RawResult;
  /** `finalize` sets no `empty`, and leaves the default fill there. Where that matters, values are counted. */
  readonly needsCountForEmpty?: true;
}

/** A function that gives each element its group's running result. */
export interface Scan<O extends Options = Options> extends Common<O> {
  readonly kind: "scan";
  state(task: Task<unknown, O>): State;
}

/** A function that needs all of a group's values at once. */
export interface Whole<O extends Options = Options> extends Common<O> {
  readonly kind: "whole";
  /** `"input order"` is that of `orderBy`, if there is one. With `"unordered"`, NaN come last and the function may shuffle the numbers. */
  readonly needs: "input order" | "sorted" | "unordered";
  compute(groups: Partitioned, task: Task<unknown, O>): RawResult;
  /** The column is aligned with the groups' values, and each goes back to one of its group's places. */
  readonly inPlace?: true;
}

/** A reduction worked out from the results of others. */
export interface Derived extends Common<Options> {
  readonly kind: "derived";
  readonly uses: readonly unknown[];
  finalize(results: number[]): number;
}

/** All that there is to say of a function. */
export type Declaration = Fold | Scan | Whole | Derived;

/** Declares a function. Its literal types stay, since the public types follow from them. */
export function declare<const D, O extends Options = Record<never, never>>(
  declaration: D & (Fold<O> | Scan<O> | Whole<O>),
): D {
  return declaration;
}

export function isElementwise(declaration: Declaration): boolean {
  return declaration.kind === "scan" || (declaration.kind === "whole" && declaration.inPlace === true);
}

/** The task as it is to be run: by its function's variant, if there is one. */
export function variantOf(task: Task): Task {
  const declaration = task.declaration.variant?.(task);
  return declaration ? { ...task, declaration } : task;
}
