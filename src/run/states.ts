import { SPARE } from "../engines/memory-map.js";
import type { Workspace } from "../engines/workspace.js";

/** Sets the cells from `from` to the end of a state to the identity. */
export function resetCells(state: Float64Array, identity: readonly number[], from: number): void {
  const width = identity.length;
  const start = from * width;
  if (identity.every((slot) => slot === identity[0])) {
    state.fill(identity[0], start);
    return;
  }
  if (start < state.length) state.set(identity, start);
  for (let done = width; start + done < state.length; done *= 2) {
    state.copyWithin(start + done, start, start + done);
  }
}

/** The states of one pass, side by side in a workspace. Each has `SPARE` cells after its capacity. */
export class States {
  arrays: Float64Array[] = [];
  /** The cells in use. */
  cells = 0;
  /** The cells there is room for, and so the first spare one; negative before the first `resize`. */
  capacity = -1;

  constructor(
    readonly workspace: Workspace,
    readonly identities: readonly (readonly number[])[],
  ) {}

  /** Makes `cells` usable, keeping those in use. If that takes more room, it takes `slack` extra. */
  resize(cells: number, slack = 0): void {
    const kept = this.cells;
    this.cells = cells;
    if (cells <= this.capacity) return;
    const oldSpan = kept > 0 ? this.capacity + SPARE : 0;
    // A multiple of 8 cells keeps every state on a cache line of its own.
    this.capacity = (cells + slack + 7) & -8;
    const span = this.capacity + SPARE;
    let slots = 0;
    for (const identity of this.identities) slots += identity.length;
    const { workspace } = this;
    workspace.reserve(slots * span, slots * oldSpan);
    // Last first, so that no state is moved over one that has yet to move.
    for (let i = this.identities.length - 1; i >= 0; i--) {
      const width = this.identities[i].length;
      slots -= width;
      this.arrays[i] = workspace.state(slots * span, width * span);
      if (slots > 0 && kept > 0) this.arrays[i].set(workspace.state(slots * oldSpan, width * kept));
      resetCells(this.arrays[i], this.identities[i], kept);
    }
  }
}
