import {
  chooseEngine,
  type Engine,
  FEWEST_FOR_OWN,
  noteOwner,
  type Owner,
  withWorkspace,
} from "../../engines/lending.js";
import { Workspace } from "../../engines/workspace.js";
import { type Entries, type State, withEntries } from "../../functions/state.js";
import { MAX_CELLS, product } from "../../input/limits.js";
import { rowMajor } from "../../input/view.js";
import { identity, isIdentity } from "../../keys/codes.js";
import type { Inputs } from "../../layout/forms.js";
import { cellCount } from "../../layout/layout.js";
import { Cells, type SlotMemory } from "../../run/cells.js";
import { mergeCells } from "../../run/merge-cells.js";
import { foldArray } from "../../run/shortcuts/by-rows.js";
import { type Commit, gatherCells, mergeInDraft } from "./drafts.js";
import { addInPlace, chooseInPlace } from "./in-place.js";
import { onOwnGroups } from "./own-groups.js";

/** The slots of some states over one piece of the input, as `outer` × groups × `inner` cells. */
export interface PartialResult {
  /** The length of each group axis. */
  readonly sizes: readonly number[];
  /** Present if the cells cover only some groups: the row-major index in `sizes` of each group. */
  readonly groups?: Int32Array | undefined;
  readonly arrays: readonly Float64Array[];
}

const FEWEST_TO_MOVE = 2 ** 16;
const FIRST_ROOM = 2 ** 22;
class OwnMemory implements SlotMemory {
  #slots = new Float64Array(0);

  reserve(length: number, kept: number): void {
    const old = this.#slots;
    this.#slots = new Float64Array(length);
    this.#slots.set(old.subarray(0, kept));
  }

  slots(offset: number, length: number): Float64Array {
    return this.#slots.subarray(offset, offset + length);
  }
}

/**
 * A state table that outlives a call: chunks are added, and partial results merged in. A group's cells lie together, so
 * that new groups only lengthen the table.
 */
export class RunningTable implements Owner {
  sizes: readonly number[];
  // The capacity of each group axis after the first. Spare capacity makes moving the cells rare.
  #room: readonly number[];
  #cells!: Cells<SlotMemory>;
  // How many elements the JavaScript kernels have added in place; −Infinity once the table must stay with those.
  #added = 0;
  #entries!: (Entries | undefined)[];
  #identity: Int32Array = new Int32Array(0);

  constructor(
    readonly states: readonly State[],
    readonly outer: number,
    readonly inner: number,
    axes: number,
  ) {
    this.sizes = new Array(axes).fill(0);
    this.#room = this.sizes.slice(1);
    this.#clear();
  }

  /**
   * Adds a chunk whose codes have been checked. The chunk's `states` may have other kernels than the table's, but the
   * same slots.
   */
  add(inputs: Inputs, states: readonly State[], engine: Engine): Commit {
    const given = inputs.layout.sizes as readonly number[];
    const isInPlace = chooseInPlace(inputs, states, this.#cells.workspace instanceof Workspace);
    if (states.some(({ merging }, i) => isInPlace[i] && !merging.entries))
      this.#moveIfWorthwhile(inputs, engine);
    const sizes = this.#fit(given);
    const hasSameCells = this.outer === 1 && sizes.length === 1;
    const folded = states.filter((_, i) => !isInPlace[i]);
    const own = folded.length > 0 || !hasSameCells ? onOwnGroups(inputs) : undefined;
    const cells = own && this.#cellsOf(given, own.groups);
    const merges = withWorkspace(engine, inputs.values.length, (workspace) => {
      if (!own || folded.length === 0) return [];
      const { layout, values, second } = own.inputs;
      const table = foldArray({ layout, values, second }, folded, workspace);
      return folded.map((state, i) =>
        this.#mergeState(
          states.indexOf(state),
          table.arrays[i].slice(0, table.count * state.identity.length),
          cells as Int32Array,
        ),
      );
    });
    return () => {
      for (const commit of merges) commit();
      if (folded.length < states.length)
        this.#addInPlace(
          hasSameCells ? inputs : (own?.inputs as Inputs),
          states,
          isInPlace,
          hasSameCells ? undefined : cells,
        );
      this.sizes = sizes;
    };
  }

  /** Merges a partial result in. A partial result without arrays only lengthens the axes. */
  merge(partial: PartialResult): Commit {
    const sizes = this.#fit(partial.sizes);
    const cells = partial.arrays.length > 0 ? this.#cellsOf(partial.sizes, partial.groups) : undefined;
    const merges = partial.arrays.map((slots, index) => this.#mergeState(index, slots, cells as Int32Array));
    return () => {
      for (const commit of merges) commit();
      this.sizes = sizes;
    };
  }

  /** A copy of the states, of only these `groups` if given. */
  toArrays(groups?: Int32Array, sorted = true): Float64Array[] {
    const cells = this.#cellsOf(this.sizes, groups);
    const isInOrder = isIdentity(cells);
    return this.states.map(({ identity }, index) => {
      const all = this.#cells.arrays[index];
      const slots =
        isInOrder && all
          ? all.slice(0, cells.length * identity.length)
          : gatherCells(all, cells, identity.length);
      return this.#entries[index]?.appendTo(slots, cells, sorted) ?? slots;
    });
  }

  /** The table's current slots of one state, for the cells of a partial result. */
  slotsUnder({ sizes, groups }: PartialResult, index: number): Float64Array {
    this.#fit(sizes);
    return gatherCells(
      this.#cells.arrays[index],
      this.#cellsOf(sizes, groups),
      this.states[index].identity.length,
    );
  }

  leaveWasm(): boolean {
    if (this.#cells.workspace instanceof Workspace) this.#moveTo(new OwnMemory(), this.#cells.count);
    this.#added = -Infinity;
    return true;
  }

  #clear(): void {
    this.#cells = new Cells(new OwnMemory(), this.states);
    this.#entries = this.states.map(({ merging }) => merging.entries?.open());
  }

  #mergeState(index: number, from: Float64Array, cells: Int32Array): Commit {
    const state = this.states[index];
    const slots = (): Float64Array => this.#cells.arrays[index];
    if (state.merging.mayThrow) return mergeInDraft(slots, cells, from, state);
    return () => {
      mergeCells(slots(), cells, from, state);
      this.#entries[index]?.merge(from, cells);
    };
  }

  #addInPlace(
    inputs: Inputs,
    states: readonly State[],
    chosen: boolean[],
    cells: Int32Array | undefined,
  ): void {
    const { count, capacity } = this.#cells;
    const [own, arrays]: [State[], Float64Array[]] = [[], []];
    for (let index = 0; index < states.length; index++) {
      if (!chosen[index]) continue;
      const entries = this.#entries[index];
      own.push(entries ? withEntries(states[index], entries) : states[index]);
      arrays.push(this.#cells.arrays[index]);
    }
    if (count === 0) return;
    const add = (workspace: Workspace): void =>
      addInPlace(inputs, own, { arrays, count, capacity }, cells, workspace);
    // JavaScript's kernels can work on slots anywhere.
    if (this.#cells.workspace instanceof Workspace) add(this.#cells.workspace);
    else withWorkspace("js", 0, add);
  }

  // A large table that takes many elements in place moves into a workspace of its own, where the kernels are faster.
  #moveIfWorthwhile({ layout, values }: Inputs, engine: Engine): void {
    const { count, workspace } = this.#cells;
    const needed = Math.max(count, layout.sizes?.length === 1 ? cellCount(layout) : 0);
    if (needed < FEWEST_FOR_OWN || workspace instanceof Workspace) return;
    this.#added += values.length;
    if (this.#added < Math.max(needed, FEWEST_TO_MOVE) || chooseEngine(engine, this.#added) === "js") return;
    // Memory that is never touched costs nothing, and spares a growing table some copying.
    this.#moveTo(new Workspace("wasm", FIRST_ROOM), needed);
    noteOwner(this);
  }

  #moveTo(memory: SlotMemory, needed: number): void {
    const { count, arrays } = this.#cells;
    this.#cells = new Cells(memory, this.states);
    this.#cells.resize(needed, needed >> 3);
    for (const [i, slots] of arrays.entries())
      this.#cells.arrays[i].set(slots.subarray(0, count * this.states[i].identity.length));
  }

  // Makes room for groups of the given sizes, without changing any result. Returns the table's sizes after the merge.
  #fit(theirs: readonly number[]): readonly number[] {
    const sizes = this.sizes.map((size, axis) => Math.max(size, theirs[axis]));
    if (sizes.length > 1) this.#fitLaterAxes(sizes);
    const count = this.#cellCount(sizes[0], this.#room);
    if (count > this.#cells.count) this.#cells.resize(count, this.#cells.count >> 2);
    return sizes;
  }

  #fitLaterAxes([first, ...later]: readonly number[]): void {
    const ample = this.#room.map((room, axis) =>
      later[axis] > room ? Math.max(later[axis], Math.ceil(1.5 * room)) : room,
    );
    const room = this.#cellCount(first, ample) <= MAX_CELLS ? ample : later;
    if (room.every((length, axis) => length === this.#room[axis])) return;
    const part = { sizes: this.sizes, arrays: this.toArrays() };
    this.#room = room;
    this.#clear();
    this.#cells.resize(this.#cellCount(first, room));
    const cells = this.#cellsOf(part.sizes);
    for (const [index, slots] of part.arrays.entries()) this.#mergeState(index, slots, cells)();
  }

  #cellCount(first: number, room: readonly number[]): number {
    return first * product(room) * this.outer * this.inner;
  }

  // The table's cell for each cell of a partial result.
  #cellsOf(sizes: readonly number[], groups?: Int32Array): Int32Array {
    const { outer, inner } = this;
    if (!groups && this.#identity.length < product(sizes))
      this.#identity = identity(Math.max(product(sizes), 2 * this.#identity.length));
    let places = groups ?? this.#identity.subarray(0, product(sizes));
    if (sizes.length > 1) {
      const from = rowMajor(sizes);
      const to = rowMajor([1, ...this.#room]);
      places = places.map((group) =>
        sizes.reduce((place, size, axis) => place + (Math.floor(group / from[axis]) % size) * to[axis], 0),
      );
    }
    if (outer * inner === 1) return places;
    const cells = new Int32Array(outer * places.length * inner);
    for (let slab = 0, at = 0; slab < outer; slab++) {
      for (const place of places)
        for (let j = 0; j < inner; j++) cells[at++] = (place * outer + slab) * inner + j;
    }
    return cells;
  }
}
