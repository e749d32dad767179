import { MAX_CELLS, product } from "../input/limits.js";
import { rowMajor } from "../input/view.js";
import { copyCell } from "../reductions/slots.js";
import type { Merge } from "../reductions/types.js";
import type { Job } from "../run/plan.js";
import { resetCells } from "../run/states.js";

/** The states of some jobs over one part of the input, as `outer` × groups × `inner` cells. */
export interface Part {
  /** The length of each group axis. */
  readonly sizes: readonly number[];
  /** Where only some groups have cells: their row-major indices in `sizes`. */
  readonly groups?: Int32Array | undefined;
  readonly states: readonly Float64Array[];
}

/** The index in a grid of `room` of each of the groups of a grid of `sizes`. */
function placeGroups(sizes: readonly number[], room: readonly number[], groups?: Int32Array): Int32Array {
  const places = groups?.slice() ?? new Int32Array(product(sizes)).map((_, group) => group);
  if (sizes.length === 1) return places;
  const from = rowMajor(sizes);
  const to = rowMajor(room);
  return places.map((group) =>
    sizes.reduce((place, size, axis) => place + (Math.floor(group / from[axis]) % size) * to[axis], 0),
  );
}

/** The merged states of many parts. Its group axes grow as parts need. */
export class Totals {
  sizes: readonly number[];
  // The lengths that there is room for, so that growing is rare.
  #room: readonly number[];
  #states: Float64Array[];

  constructor(
    readonly jobs: readonly Job[],
    readonly outer: number,
    readonly inner: number,
    axes: number,
  ) {
    this.sizes = this.#room = new Array(axes).fill(0);
    this.#states = this.#blank(0);
  }

  /** Merges a part in. If that throws, nothing has changed. */
  absorb(part: Part): void {
    const sizes = this.sizes.map((size, axis) => Math.max(size, part.sizes[axis]));
    const room = this.#roomFor(sizes);
    let states = this.#states;
    if (room !== this.#room) {
      states = this.#blank(product(room));
      const places = placeGroups(this.#room, room);
      states.forEach((state, job) => {
        this.#pair(job, state, room, places, this.#states[job], this.#copier(job));
      });
    }
    const places = placeGroups(part.sizes, room, part.groups);
    // A user's merge may throw, so it works on copies of the cells, which are put back at the end.
    const drafts = this.jobs.map(({ tally }, job) => {
      if (!tally.foreign) return undefined;
      const draft = this.#gather(job, states[job], room, places);
      for (let at = 0; at < draft.length; at += tally.identity.length)
        tally.merge?.(draft, at, part.states[job], at);
      return draft;
    });
    drafts.forEach((draft, job) => {
      const join = draft ? this.#copier(job) : (this.jobs[job].tally.merge as Merge);
      this.#pair(job, states[job], room, places, draft ?? part.states[job], join);
    });
    this.sizes = sizes;
    this.#room = room;
    this.#states = states;
  }

  /** A copy of the states without spare room, with the groups in `order` if that is given. */
  extract(order?: Int32Array): Float64Array[] {
    const places = placeGroups(this.sizes, this.#room, order);
    return this.#states.map((state, job) => this.#gather(job, state, this.#room, places));
  }

  #gather(job: number, spaced: Float64Array, room: readonly number[], places: Int32Array): Float64Array {
    const width = this.jobs[job].tally.identity.length;
    const packed = new Float64Array(this.outer * places.length * this.inner * width);
    this.#pair(job, spaced, room, places, packed, (from, fromAt, into, at) =>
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
    return this.jobs.map(({ tally: { identity } }) => {
      const state = new Float64Array(this.outer * groups * this.inner * identity.length);
      resetCells(state, identity, 0);
      return state;
    });
  }

  #copier(job: number): Merge {
    const width = this.jobs[job].tally.identity.length;
    return (into, at, from, fromAt) => copyCell(into, at, from, fromAt, width);
  }

  // Joins each cell of `packed`, which holds one group per place, with its cell in `spaced`.
  #pair(
    job: number,
    spaced: Float64Array,
    room: readonly number[],
    places: Int32Array,
    packed: Float64Array,
    join: Merge,
  ): void {
    const width = this.jobs[job].tally.identity.length;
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
