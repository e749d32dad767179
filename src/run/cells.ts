import { SPARE } from "../engines/memory-map.js";
import type { Workspace } from "../engines/workspace.js";
import { resetCells, type State } from "../functions/state.js";

/** Where slots lie: a workspace, or a memory that outlives the call. */
export type SlotMemory = Pick<Workspace, "reserve" | "slots">;

/** The slots of some states, side by side in one memory. Each state has `SPARE` cells after its capacity. */
export class Cells<Memory extends SlotMemory = Workspace> {
  arrays: Float64Array[] = [];
  /** The cells in use. */
  count = 0;
  /**
   * How many cells there is room for, which is also the index of the first spare cell. Negative before the first
   * `resize`.
   */
  capacity = -1;

  constructor(
    readonly workspace: Memory,
    readonly states: readonly State[] = [],
  ) {}

  of(state: State): Float64Array {
    return this.arrays[this.states.indexOf(state)];
  }

  /** Takes the slots of other cells for its own, so that kernels update those. The cells must not be resized afterwards. */
  adopt({ arrays, count, capacity }: Pick<Cells, "arrays" | "count" | "capacity">): this {
    this.arrays = arrays;
    this.count = count;
    this.capacity = capacity;
    return this;
  }

  /** Makes `count` cells usable, keeping the cells in use. A growing capacity gets `slack` extra cells. */
  resize(count: number, slack = 0): void {
    const kept = this.count;
    this.count = count;
    if (count <= this.capacity) return;
    const oldSpan = kept > 0 ? this.capacity + SPARE : 0;
    // With a multiple of 8 cells, each state fills whole cache lines.
    this.capacity = (count + slack + 7) & -8;
    const span = this.capacity + SPARE;
    const { workspace, states } = this;
    let slots = 0;
    for (const { identity } of states) slots += identity.length;
    workspace.reserve(slots * span, slots * oldSpan);
    // The last state moves first, so that no state overwrites a state that has yet to move.
    for (let i = states.length - 1; i >= 0; i--) {
      const width = states[i].identity.length;
      slots -= width;
      this.arrays[i] = workspace.slots(slots * span, width * span);
      if (slots > 0 && kept > 0) this.arrays[i].set(workspace.slots(slots * oldSpan, width * kept));
      resetCells(this.arrays[i], states[i], kept);
    }
  }
}
