import type { SortKernels } from "./block.js";

const SHORT = 16;

function middleOf(a: number, b: number, c: number): number {
  if (a < b === b < c) return b;
  return a < b === c < a ? a : c;
}

/** Quickselect and quicksort on stretches [from, to) of `list` that hold no NaN. */
export class Sorter {
  constructor(
    readonly list: Float64Array,
    readonly kernels: SortKernels,
  ) {}

  /** Puts the values of ranks `first` to `last` in their sorted places, with all smaller values before them. */
  select(from: number, to: number, first: number, last: number): void {
    this.#arrange(from, to, first, last, 3 * (32 - Math.clz32(to - from)));
  }

  /** Sorts ascending, with −0 before 0 as in a typed array's `sort`. */
  sort(from: number, to: number): void {
    const { list } = this;
    this.select(from, to, from, to - 1);
    let zero = from;
    while (zero < to && list[zero] < 0) zero++;
    for (let i = zero; i < to && list[i] === 0; i++) {
      if (!Object.is(list[i], -0)) continue;
      list[i] = 0;
      list[zero++] = -0;
    }
  }

  /** Moves NaN to the end of a stretch, and returns the index of the first NaN. */
  moveNaNLast(from: number, to: number): number {
    return this.kernels.split(from, to, Infinity, true);
  }

  #pivot(from: number, to: number): number {
    const { list } = this;
    const step = (to - from) >> 3;
    if (step < 8) return middleOf(list[from + step], list[from + 4 * step], list[to - 1 - step]);
    const three = (at: number): number => middleOf(list[at], list[at + step], list[at + 2 * step]);
    return middleOf(three(from), three(from + 3 * step), three(to - 1 - 2 * step));
  }

  #arrange(from: number, to: number, first: number, last: number, budget: number): void {
    const { kernels } = this;
    while (to - from > SHORT) {
      // After too many bad pivots, the built-in sort bounds the worst case.
      if (budget-- === 0) {
        this.list.subarray(from, to).sort();
        return;
      }
      const pivot = this.#pivot(from, to);
      let edge = kernels.split(from, to, pivot, false);
      // No value is below the pivot, so the values that equal the pivot are in their final places at the front.
      if (edge === from) edge = kernels.split(from, to, pivot, true);
      else if (first < edge) this.#arrange(from, edge, first, last, budget);
      if (last < edge) return;
      from = edge;
    }
    kernels.sortShort(from, to);
  }
}
