import type { Block, Kernel } from "../engines/block.js";
import { SPARE } from "../engines/memory-map.js";
import type { KernelName } from "../engines/wasm/binary.js";
import type { Workspace } from "../engines/workspace.js";
import type { View } from "../input/view.js";
import type { RawResult } from "./result.js";

/** Merges the cell at index `fromAt` into the cell at `at`. A merge must be commutative and associative. */
export type Merge = (into: Float64Array, at: number, from: Float64Array, fromAt: number) => void;

/** An array that is read into `block.second`, beside the values. */
export interface SecondInput {
  readonly name: string;
  /** A nan-form also skips an element whose second input is NaN. */
  readonly isPaired?: true;
  /** The input's rests are read too, into `block.secondRest`. */
  readonly isExact?: true;
  /** Refuses a block's bad elements. Elements with codes from `spare` on are dropped or skipped, and go unchecked. */
  check?(workspace: Workspace, view: View, start: number, count: number, spare: number): void;
}

/** The data of a state whose size differs from cell to cell. In a partial result, the entries follow the last cell. */
export interface Entries {
  /** Adds a block's elements, except the elements with codes from `spare` on. */
  add(block: Block, count: number, spare: number): void;
  /** Adds the entries of a partial result, whose cell `i` is `cells[i]` here. */
  merge(from: Float64Array, cells: Int32Array): void;
  /** The partial result for `slots`, whose cell `i` is `cells[i]` here. Unless `sorted`, it serves only for a merge. */
  appendTo(slots: Float64Array, cells: Int32Array, sorted: boolean): Float64Array;
}

/** The `position` of a cell that has met a NaN. An empty cell's is −1. */
export const MET_NAN = -2;

/** The WebAssembly kernels of a state. Each gives the same bits as the state's JavaScript kernel. */
export interface WasmKernels {
  readonly kernel: KernelName;
  /** Present for a kernel that a query's bundle leaves out: its binary. */
  readonly binary?: string | undefined;
  /** A kernel for the nan-form that skips NaN itself, which is faster than sending NaN to the spare cells. */
  readonly nanKernel?: KernelName;
}

/** Replaces each value that the `cells` of a partial result hold. */
export type MapValues = (
  slots: Float64Array,
  cells: number,
  map: (value: number, cell: number) => number,
) => void;

/** How a pass must drive a kernel, beyond giving it each block in turn. */
interface PassRules {
  /** The state is an unweighted float sum, with or without a count after it, for which some shortcuts have kernels. */
  readonly isPlainSum?: true;
  /** The kernel does not read the block's `rest`, though the state has a slot of that name. */
  readonly ignoresRests?: true;
  /** Present if the kernel may refuse a value: the error for the value at `where`. */
  refusal?(where: string, value: unknown): Error;
  /** A larger state that begins with the same slots. A pass that has the larger state leaves this state out. */
  readonly within?: State;
  /** Blocks should come last to first. A fold's kernel accepts either order. */
  readonly backward?: boolean;
  /** Whether no later block can change a cell. Once all cells are decided, the values go unread. */
  isDecided?(slots: Float64Array, cell: number): boolean;
  /** Brings the slots into the form that `merge` takes, once the kernel has seen the last block. */
  finish?(slots: Float64Array, cells: number): void;
  /** Present on a state that runs in a later pass, on the results of a `basis` state. */
  readonly after?:
    | {
        readonly basis: State;
        prepare(slots: Float64Array, basis: Float64Array, cells: number): void;
        /** Makes the slots mergeable, or prepares the slots for another pass and returns false. */
        finish(slots: Float64Array, cells: number, mayRepeat: boolean): boolean;
      }
    | undefined;
}

/** What merging and storing a state take, beyond its `merge`. */
interface MergeRules {
  /** The first format version of stored bytes that has this state. Default: 1. */
  readonly version?: 2 | 3 | 4;
  /**
   * Present if `merge` applies one operation to each slot, and all slots start alike. Many cells then merge in one fast
   * loop.
   */
  readonly slotwise?: "add" | "min";
  /** A cell is [value, position], and the earlier position wins between equal values. */
  readonly breaksTies?: true;
  /** The kernel and `merge` run a user's code. */
  readonly mayThrow?: true;
  /** Present on a state whose cells differ in size. The kernel and `merge` then keep only the fixed slots. */
  readonly entries?: {
    open(): Entries;
    /** How many of the stored numbers belong to `cells`; NaN if the stored counts are inconsistent. */
    storedLength(slots: Float64Array, cells: number): number;
  };
  /**
   * For a state of 64-bit integers: the slots of a cell whose values were all missing, from the cell's count or
   * position.
   */
  ofMissing?(countOrPosition: number): readonly number[];
}

/** How a state holds values that are the indices of strings. */
interface StringRules {
  readonly mapValues: MapValues;
  /** `"order"`: the cells are [least, −greatest]. `"equality"`: any keys will do. Absent if values are not compared. */
  readonly comparedBy?: "order" | "equality";
}

export interface StateDefinition {
  /** The state's name in stored bytes. */
  readonly name: string;
  /**
   * The doubles of an empty cell, by name. The core knows three names: `count` counts values or sums weights;
   * `position` is a place in the input, or negative; and `rest` is the remainder that the first slot cannot hold. A
   * kernel with a `rest` slot reads the block's `rest`.
   */
  readonly slots: Readonly<Record<string, number | readonly number[]>>;
  readonly kernel: Kernel;
  readonly merge?: Merge | undefined;
  readonly wasm?: WasmKernels | undefined;
  /** By default the kernel reads the codes and the values. `"nothing"`: only the codes. A second input: all three. */
  readonly reads?: "nothing" | SecondInput | undefined;
  readonly pass?: PassRules;
  readonly merging?: MergeRules;
  /** Present on a state that only counts or picks values, and so takes strings. */
  readonly strings?: StringRules | undefined;
}

/** What a kernel keeps for each cell. Functions that need the same state share one. */
export interface State extends StateDefinition {
  readonly pass: PassRules;
  readonly merging: MergeRules;
  /** The slots of an empty cell, and the index of each by name. */
  readonly identity: readonly number[];
  readonly at: Readonly<Partial<Record<string, number>>>;
  /** The same state over the values that are not NaN. Absent on a state that skips NaN already. */
  readonly withoutNaN?: State | undefined;
}

export function state(definition: StateDefinition): State {
  const { slots, pass = {}, merging = {} } = definition;
  const identity = Object.values(slots).flat();
  const at = Object.fromEntries(Object.keys(slots).map((name, slot) => [name, slot]));
  const after = pass.after && { ...pass.after, basis: pass.after.basis.withoutNaN as State };
  const withoutNaN = {
    ...definition,
    merging,
    identity,
    at,
    pass: { ...pass, after },
    withoutNaN: undefined,
  };
  return { ...withoutNaN, pass, withoutNaN };
}

/** An equal state that a plan will not share with the original. */
export const copyOf = (original: State): State => state(original);

export const skipsNaN = ({ withoutNaN }: State): boolean => !withoutNaN;

/** The WebAssembly kernel that skips NaN for a nan-form's state, if there is one. */
export const nanKernelOf = (state: State): KernelName | undefined =>
  skipsNaN(state) ? state.wasm?.nanKernel : undefined;

/** Sets the cells from `from` to the end to the identity. */
export function resetCells(slots: Float64Array, { identity }: State, from = 0): Float64Array {
  const start = from * identity.length;
  if (identity.every((slot) => Object.is(slot, identity[0]))) return slots.fill(identity[0], start);
  if (start < slots.length) slots.set(identity, start);
  for (let done = identity.length; start + done < slots.length; done *= 2) {
    slots.copyWithin(start + done, start, start + done);
  }
  return slots;
}

/** One slot of every cell, as a new array. */
export function slotOf(slots: Float64Array, cells: number, { identity }: State, slot: number): Float64Array {
  const width = identity.length;
  if (width === 1) return slots.slice(0, cells);
  const values = new Float64Array(cells);
  for (let cell = 0; cell < cells; cell++) values[cell] = slots[cell * width + slot];
  return values;
}

/** The results of a state that keeps its result in the first slot. */
export function firstSlot(slots: Float64Array, cells: number, state: State): RawResult {
  const { rest } = state.at;
  return {
    values: slotOf(slots, cells, state, 0),
    rest: rest ? slotOf(slots, cells, state, rest) : undefined,
  };
}

/** A merge that joins two cells slot by slot. */
export function eachSlot(width: number, join: (a: number, b: number) => number): Merge {
  return (into, at, from, fromAt) => {
    for (let slot = 0; slot < width; slot++) into[at + slot] = join(into[at + slot], from[fromAt + slot]);
  };
}

/** A merge for cells with a count. `join` runs only if both cells have values, and must leave the count alone. */
export function unlessEmpty(width: number, count: number, join: Merge): Merge {
  return (into, at, from, fromAt) => {
    if (from[fromAt + count] === 0) return;
    if (into[at + count] === 0) return copyCell(into, at, from, fromAt, width);
    join(into, at, from, fromAt);
    into[at + count] += from[fromAt + count];
  };
}

export function copyCell(
  into: Float64Array,
  at: number,
  from: Float64Array,
  fromAt: number,
  width: number,
): void {
  for (let slot = 0; slot < width; slot++) into[at + slot] = from[fromAt + slot];
}

/** A copy of a state whose kernel also updates the state's entries. */
export function withEntries(state: State, entries: Entries): State {
  const kernel: Kernel = (block, slots, count, start) => {
    state.kernel(block, slots, count, start);
    entries.add(block, count, slots.length / state.identity.length - SPARE);
  };
  return { ...state, kernel };
}
