import type { Block, Kernel } from "../engines/block.js";
import type { KernelName } from "../engines/wasm/binary.js";
import type { Workspace } from "../engines/workspace.js";
import type { View } from "../input/view.js";
import type { RawResult } from "./result.js";

/** Merges the cell at index `fromAt` into the one at `at`. Neither sequence nor grouping may matter. */
export type Merge = (into: Float64Array, at: number, from: Float64Array, fromAt: number) => void;

/** An array that is read into `block.second`, beside the values. */
export interface SecondInput {
  readonly name: string;
  /** A nan-form skips an element where this is NaN, too. */
  readonly isPaired?: true;
  /** Its rests are read too, into `block.secondRest`. */
  readonly isExact?: true;
  /** Refuses a block's bad elements. Elements with codes from `spare` on are dropped or skipped, and go unchecked. */
  check?(workspace: Workspace, view: View, start: number, count: number, spare: number): void;
}

/** The part of a state that differs in size from cell to cell. In a partial result it follows the last cell. */
export interface Entries {
  /** Adds a block's elements, but for those with codes from `spare` on. */
  add(block: Block, count: number, spare: number): void;
  /** Adds the entries of a partial result, whose cell `i` is `cells[i]` here. */
  merge(from: Float64Array, cells: Int32Array): void;
  /** The partial result for `slots`, whose cell `i` is `cells[i]` here. */
  appendTo(slots: Float64Array, cells: Int32Array): Float64Array;
}

/** The `position` of a cell that has met a NaN. An empty cell's is −1. */
export const MET_NAN = -2;

/** The WebAssembly kernels of a state. Each gives the same bits as the state's JavaScript kernel. */
export interface WasmKernels {
  readonly kernel: KernelName;
  /** A kernel for the nan-form, which skips NaN faster than sending them to spare cells does. */
  readonly nanKernel?: KernelName;
  /** Both kernels can also take whole rows or slabs, with no code per element. */
  readonly takesRows?: true;
}

/** Replaces each value that the `cells` of a partial result hold. */
export type MapValues = (slots: Float64Array, cells: number, map: (value: number) => number) => void;

interface Definition {
  /** The state's name in stored bytes. */
  readonly name: string;
  /**
   * The doubles of a cell, as they are while it is empty. Three names mean something to the core:
   * `count` counts values or sums weights; `position` is a place in the input, or negative; and
   * `rest` is what the first slot could not hold, for which the kernel reads the block's `rest`.
   */
  readonly slots: Readonly<Record<string, number | readonly number[]>>;
  readonly kernel: Kernel;
  readonly wasm?: WasmKernels | undefined;
  /** The kernel does not read the block's `rest`, though the state has a slot of that name. */
  readonly ignoresRests?: true;
  /** The first format version of stored bytes that has this state. Default: 1. */
  readonly version?: 2 | 3;
  /** Present on a state whose cells differ in size. The kernel and `merge` then keep only the fixed slots. */
  readonly entries?: {
    open(): Entries;
    /** How many stored numbers, from the first, belong to `cells`; NaN if the numbers do not add up. */
    storedLength(slots: Float64Array, cells: number): number;
  };
  /** Present on a state that only counts or picks values, which may therefore be the indices of strings. */
  readonly mapValues?: MapValues | undefined;
  /** For a state of 64-bit integers: the slots of a cell whose values were all missing, from the cell's count or position. */
  ofMissing?(countOrPosition: number): readonly number[];
  /** Present if `merge` only joins slot to slot and all slots start alike, which a loop over many cells then does faster. */
  readonly slotwise?: "add" | "min";
  /** The kernel and `merge` run a user's code. */
  readonly mayThrow?: true;
  readonly merge?: Merge | undefined;
  /** What the kernel reads beside the codes, if not just the values. */
  readonly reads?: "nothing" | SecondInput | undefined;
  /** A state that begins with these very slots. Where a pass has that one too, it serves both. */
  readonly within?: State;
  /** Blocks should come last to first. A fold's kernel takes them either way. */
  readonly backward?: boolean;
  /** Whether no later block can change a cell. Once all are decided, the values go unread. */
  isDecided?(slots: Float64Array, cell: number): boolean;
  /** Brings the slots from the form that the kernel leaves them in to the one that merges. */
  finish?(slots: Float64Array, cells: number): void;
  /** Present on a state that runs in a pass of its own, after another. */
  readonly after?: {
    readonly basis: State;
    prepare(slots: Float64Array, basis: Float64Array, cells: number): void;
    /** Brings the slots to their mergeable form, or readies them for another pass and returns false. */
    finish(slots: Float64Array, cells: number, mayRepeat: boolean): boolean;
  };
}

/** What a kernel keeps for each cell. Functions that need the same state share one. */
export interface State extends Definition {
  /** The slots of an empty cell, and the index of each by name. */
  readonly identity: readonly number[];
  readonly at: Readonly<Partial<Record<string, number>>>;
  /** The same state over the values that are not NaN; absent on that one itself. */
  readonly withoutNaN?: State | undefined;
}

export function state(definition: Definition): State {
  const identity = Object.values(definition.slots).flat();
  const at = Object.fromEntries(Object.keys(definition.slots).map((name, slot) => [name, slot]));
  const after = definition.after && {
    ...definition.after,
    basis: definition.after.basis.withoutNaN as State,
  };
  return {
    ...definition,
    identity,
    at,
    withoutNaN: { ...definition, identity, at, after },
  };
}

/** An equal state that is not shared with the original's users. */
export const copyOf = ({ withoutNaN, ...definition }: State): State => state(definition);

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

/** The column of a state that keeps its result in its first slot. */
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

/** A merge for cells with a count, where `join` is needed only if both have values. It leaves the count alone. */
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
