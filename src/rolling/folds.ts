import { withWorkspace } from "../engines/lending.js";
import type { Fold, Partitioned, Task } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { copyCell, type Merge, type State } from "../functions/state.js";
import { BLOCK } from "../input/block-size.js";
import { typedStore } from "../input/typed.js";
import { identity } from "../keys/codes.js";
import { fold } from "../run/fold.js";
import { inputsOf } from "../run/on-groups.js";
import { Plan } from "../run/plan.js";
import type { Windows } from "./bounds.js";

/**
 * Any fold over any windows, by the two stacks of Tangwongsan, Hirzel and Schneider. Each element starts as a cell of
 * its own. Each cell before `middle` then holds the merge of all cells from itself up to `middle`, and one extra cell
 * holds the merge of all cells from `middle` on. So any window is the merge of two cells, and nothing is ever
 * subtracted. `middle` moves to the start of each group, so no group's rounding depends on another group.
 */
export class SlidingFold {
  readonly #states: readonly State[];
  readonly #state: State;
  readonly #width: number;
  readonly #codes: Int32Array;
  readonly #blank: Float64Array;
  readonly #recent: Float64Array;
  readonly #results: Float64Array;
  // The cells of the elements from `#first` up to `#made`.
  #cells = new Float64Array(0);
  #first = 0;
  #made = 0;
  #middle = 0;
  // `#recent` holds the elements from `#middle` up to here.
  #end = 0;

  constructor(
    readonly groups: Partitioned,
    readonly task: Task<Fold>,
  ) {
    // The task's own state comes after any basis state.
    this.#states = new Plan([task]).states;
    this.#state = this.#states[this.#states.length - 1];
    this.#width = this.#state.identity.length;
    this.#codes = identity(Math.min(groups.values.length, BLOCK));
    this.#blank = Float64Array.from(this.#state.identity);
    this.#recent = this.#blank.slice();
    this.#results = new Float64Array(this.#width * this.#codes.length);
  }

  /** The results of the next windows. */
  advance(windows: Windows): RawResult {
    const { count, lows, highs } = windows;
    this.#makeCells(lows[0], highs[count - 1]);
    const { slotwise } = this.#state;
    const middle = this.#middle;
    const end = this.#end;
    this.#end = highs[count - 1];
    if (slotwise && this.#width <= 2) this.#slideSlotwise(windows, slotwise === "add", middle, end);
    else this.#slide(windows, middle, end);
    return this.task.declaration.finalize(this.#results, count, this.#state, this.task);
  }

  #slide({ count, lows, highs }: Windows, middle: number, end: number): void {
    const cells = this.#cells;
    const results = this.#results;
    const recent = this.#recent;
    const blank = this.#blank;
    const width = this.#width;
    const first = this.#first;
    const merge = this.#state.merge as Merge;
    for (let i = 0; i < count; i++) {
      const low = lows[i];
      const high = highs[i];
      if (low > middle) {
        copyCell(recent, 0, blank, 0, width);
        for (let at = width * (end - 1 - first); at >= width * (low - first); at -= width) {
          merge(recent, 0, cells, at);
          copyCell(cells, at, recent, 0, width);
        }
        this.#middle = middle = end = Math.max(end, low);
        copyCell(recent, 0, blank, 0, width);
      }
      for (; end < high; end++) merge(recent, 0, cells, width * (end - first));
      copyCell(
        results,
        width * i,
        low < middle ? cells : blank,
        low < middle ? width * (low - first) : 0,
        width,
      );
      merge(results, width * i, recent, 0);
    }
  }

  // As `#slide`, for a state that merges slot by slot: several times faster, since the merge is inlined. A state of one
  // slot runs as two equal slots.
  #slideSlotwise({ count, lows, highs }: Windows, adds: boolean, middle: number, end: number): void {
    const cells = this.#cells;
    const results = this.#results;
    const recent = this.#recent;
    const width = this.#width;
    const other = width - 1;
    const first = this.#first;
    const blank = this.#blank[0];
    let a = recent[0];
    let b = recent[other];
    for (let i = 0; i < count; i++) {
      const low = width * (lows[i] - first);
      const high = highs[i];
      if (lows[i] > middle) {
        a = b = blank;
        for (let at = width * (end - 1 - first); at >= low; at -= width) {
          a = join(adds, cells[at], a);
          b = join(adds, cells[at + other], b);
          cells[at] = a;
          cells[at + other] = b;
        }
        this.#middle = middle = end = Math.max(end, lows[i]);
        a = b = blank;
      }
      for (; end < high; end++) {
        a = join(adds, a, cells[width * (end - first)]);
        b = join(adds, b, cells[width * (end - first) + other]);
      }
      const hasOlder = lows[i] < middle;
      results[width * i] = hasOlder ? join(adds, cells[low], a) : a;
      results[width * i + other] = hasOlder ? join(adds, cells[low + other], b) : b;
      // Saved inside the loop: V8 optimizes a long loop while it runs, and would deoptimize at a statement after it.
      recent[0] = a;
      recent[other] = b;
    }
  }

  // Drops the cells before `from` if room is short, and runs the kernels for the cells up to `to`.
  #makeCells(from: number, to: number): void {
    const width = this.#width;
    if (width * (to - this.#first) > this.#cells.length) {
      const kept = this.#cells.subarray(width * (from - this.#first), width * (this.#made - this.#first));
      if (2 * width * (to - from) > this.#cells.length)
        this.#cells = new Float64Array(3 * width * (to - from));
      this.#cells.set(kept);
      [this.#first, this.#made] = [from, Math.max(from, this.#made)];
    }
    withWorkspace(this.groups.engine, 0, (workspace) => {
      for (let count = 0; this.#made < to; this.#made += count) {
        count = Math.min(to - this.#made, this.#codes.length);
        const inputs = inputsOf(
          this.groups,
          this.#made,
          count,
          typedStore("groupIdx", this.#codes, "int32"),
          count,
        );
        const table = fold(
          inputs.layout,
          [{ values: inputs.values, second: inputs.second, states: this.#states }],
          workspace,
        );
        this.#cells.set(table.of(this.#state).subarray(0, width * count), width * (this.#made - this.#first));
      }
    });
  }
}

function join(adds: boolean, a: number, b: number): number {
  return adds ? a + b : Math.min(a, b);
}
