import { copyCell, type Merge, resetCells, type State } from "../functions/state.js";
import { MAX_CELLS, product } from "../input/limits.js";
import { rowMajor } from "../input/view.js";
import { BucketLists } from "./buckets.js";

/** The slots of some states over one part of the input, as `outer` × groups × `inner` cells. */
export interface PartialResult {
  /** The length of each group axis. */
  readonly sizes: readonly number[];
  /** Where only some groups have cells: their row-major indices in `sizes`. */
  readonly groups?: Int32Array | undefined;
  readonly arrays: readonly Float64Array[];
}

/** The index in a grid of `room` of each of the groups of a grid of `sizes`. */
function placeGroups(sizes: readonly number[], room: readonly number[], groups?: Int32Array): Int32Array {
  const places = groups ?? new Int32Array(product(sizes));
  for (let group = 0; !groups && group < places.length; group++) places[group] = group;
  if (sizes.length === 1) return places;
  const from = rowMajor(sizes);
  const to = rowMajor(room);
  return places.map((group) =>
    sizes.reduce((place, size, axis) => place + (Math.floor(group / from[axis]) % size) * to[axis], 0),
  );
}

/** The merged states of many parts. Its group axes grow as parts need. */
export class MergedPartials {
  sizes: readonly number[];
  // The lengths that there is room for, so that growing is rare.
  #room: readonly number[];
  #arrays: Float64Array[];
  readonly #buckets = new BucketLists();

  constructor(
    readonly states: readonly State[],
    readonly outer: number,
    readonly inner: number,
    axes: number,
    readonly mayThrow = false,
  ) {
    this.sizes = this.#room = new Array(axes).fill(0);
    this.#arrays = this.#blank(0);
  }

  /** Merges a part in. `check` first sees both sides' cells. If anything throws, nothing has changed. */
  merge(part: PartialResult, check?: (state: State, ours: Float64Array, theirs: Float64Array) => void): void {
    const sizes = this.sizes.map((size, axis) => Math.max(size, part.sizes[axis]));
    const room = this.#roomFor(sizes);
    let arrays = this.#arrays;
    if (room !== this.#room) {
      arrays = this.#blank(product(room));
      const places = placeGroups(this.#room, room);
      arrays.forEach((slots, index) => {
        this.#join(index, slots, room, places, this.#arrays[index], this.#copier(index));
      });
    }
    const places = placeGroups(part.sizes, room, part.groups);
    for (const [index, state] of check ? this.states.entries() : [])
      check?.(state, this.#gather(index, arrays[index], room, places), part.arrays[index]);
    // A user's merge may throw, so it works on copies of the cells, which are put back at the end.
    const drafts = (this.mayThrow ? this.states : []).map(({ identity, merge, collect }, index) => {
      if (collect) return undefined;
      const draft = this.#gather(index, arrays[index], room, places);
      for (let at = 0; at < draft.length; at += identity.length) merge?.(draft, at, part.arrays[index], at);
      return draft;
    });
    this.states.forEach((state, index) => {
      const merge = state.collect
        ? this.#buckets.merger(state, this.outer * places.length * this.inner)
        : state.merge;
      const join = drafts[index] ? this.#copier(index) : (merge as Merge);
      this.#join(index, arrays[index], room, places, drafts[index] ?? part.arrays[index], join);
    });
    this.sizes = sizes;
    this.#room = room;
    this.#arrays = arrays;
  }

  /** A copy of the states without spare room, of these `groups` if they are given. */
  toArrays(groups?: Int32Array): Float64Array[] {
    const places = placeGroups(this.sizes, this.#room, groups);
    return this.states.map((state, index) => {
      const slots = this.#gather(index, this.#arrays[index], this.#room, places);
      return state.collect ? this.#buckets.withPairs(state, slots) : slots;
    });
  }

  #gather(index: number, spaced: Float64Array, room: readonly number[], places: Int32Array): Float64Array {
    const width = this.states[index].identity.length;
    const packed = new Float64Array(this.outer * places.length * this.inner * width);
    this.#join(index, spaced, room, places, packed, (from, fromAt, into, at) =>
      copyCell(into, at, from, fromAt, width),
    );
    return packed;
  }

  #roomFor(sizes: readonly number[]): readonly number[] {
    if (sizes.every((size, axis) => size <= this.#room[axis])) return this.#room;
    const ample = this.#room.map((room, axis) =>
      sizes[axis] > room ? Math.max(sizes[axis], Math.ceil(1.5 * room)) : room,
    );
    return this.outer * product(ample) * this.inner <= MAX_CELLS
      ? ample
      : this.#room.map((room, axis) => Math.max(room, sizes[axis]));
  }

  #blank(groups: number): Float64Array[] {
    const cells = this.outer * groups * this.inner;
    return this.states.map((state) => resetCells(new Float64Array(cells * state.identity.length), state));
  }

  #copier(index: number): Merge {
    const width = this.states[index].identity.length;
    return (into, at, from, fromAt) => copyCell(into, at, from, fromAt, width);
  }

  // Joins each cell of `packed`, which holds one group per place, with its cell in `spaced`.
  #join(
    index: number,
    spaced: Float64Array,
    room: readonly number[],
    places: Int32Array,
    packed: Float64Array,
    join: Merge,
  ): void {
    const width = this.states[index].identity.length;
    const row = this.inner * width;
    const groups = product(room);
    let from = 0;
    for (let slab = 0; slab < this.outer; slab++) {
      for (let i = 0; i < places.length; i++) {
        const start = (slab * groups + places[i]) * row;
        for (let at = start; at < start + row; at += width, from += width) join(spaced, at, packed, from);
      }
    }
  }
}
