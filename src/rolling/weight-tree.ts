import { Argsort } from "../functions/argsort.js";
import type { Partitioned } from "../functions/declaration.js";
import { interpolate } from "../functions/quantiles.js";
import { roundingIn, slackFor } from "../functions/weighted.js";
import type { Windows } from "./bounds.js";

/**
 * A weighted quantile of each window. A tree has one leaf per value of the group, in ascending order. A leaf holds the
 * value's weight while the value is in the window. A node is summed anew from its children, so nothing is subtracted.
 */
export class SlidingWeightedQuantile {
  readonly #argsort: Argsort;
  readonly #tree: Float64Array;
  // The leaf of each element of the current group, from the group's start.
  readonly #leaves: Int32Array;
  #firstLeaf = 1;
  #cell = -1;
  #low = 0;
  #high = 0;
  #nans = 0;
  #rounding = 0;

  constructor(
    readonly groups: Partitioned,
    readonly q: number,
    readonly skipNaN: boolean,
  ) {
    this.#argsort = new Argsort(groups, groups.values, undefined);
    this.#leaves = new Int32Array(groups.longest());
    this.#tree = new Float64Array(2 * leavesFor(this.#leaves.length));
  }

  /** Writes the results of the next windows. */
  advance({ start, count, lows, highs }: Windows, results: Float64Array): void {
    for (let i = 0; i < count; i++) {
      while (this.groups.starts[this.#cell + 1] < start + highs[i]) this.#begin(++this.#cell);
      for (; this.#high < start + highs[i]; this.#high++) this.#weigh(this.#high, 1);
      for (; this.#low < start + lows[i]; this.#low++) this.#weigh(this.#low, -1);
      const total = this.#tree[1];
      results[i] =
        total > 0 && total < Infinity && (this.skipNaN || this.#nans === 0) ? this.#quantile(total) : NaN;
    }
  }

  #begin(cell: number): void {
    const from = this.groups.starts[cell];
    const to = this.groups.starts[cell + 1];
    const count = this.#argsort.sort(from, to);
    this.#rounding = roundingIn(this.groups, cell);
    this.#firstLeaf = leavesFor(count);
    this.#tree.fill(0, 0, 2 * this.#firstLeaf);
    for (let rank = 0; rank < count; rank++)
      this.#leaves[this.#argsort.indices[rank] - from] = this.#firstLeaf + rank;
    [this.#low, this.#high, this.#nans] = [from, from, 0];
  }

  // Adds an element to the window, or removes the element for a `step` of −1.
  #weigh(at: number, step: 1 | -1): void {
    const { values, second, starts } = this.groups;
    const tree = this.#tree;
    if (Number.isNaN(values[at])) {
      if (second.weights[at] > 0) this.#nans += step;
      return;
    }
    let node = this.#leaves[at - starts[this.#cell]];
    tree[node] = step > 0 ? second.weights[at] : 0;
    for (node >>= 1; node > 0; node >>= 1) tree[node] = tree[2 * node] + tree[2 * node + 1];
  }

  // Where a cumulative weight exactly meets the goal, searching just below and just above the goal finds two
  // neighbours.
  #quantile(total: number): number {
    const { q } = this;
    const goal = q === 1 ? Infinity : q * total;
    const weight = this.#rounding > 0 ? this.#tree[this.#reaching(goal)] : 0;
    const slack = q > 0 && q < 1 ? slackFor(total, this.#rounding, weight) : 0;
    return (
      interpolate(
        this.#valueAt(this.#reaching(goal - slack)),
        this.#valueAt(this.#reaching(goal + slack)),
        0.5,
      ) + 0
    );
  }

  #valueAt(leaf: number): number {
    return this.groups.values[this.#argsort.indices[leaf - this.#firstLeaf]];
  }

  // The leaf of the first value whose cumulative weight reaches `goal`, or else the last.
  #reaching(goal: number): number {
    const tree = this.#tree;
    let node = 1;
    let left = goal;
    while (node < this.#firstLeaf) {
      node *= 2;
      if (tree[node + 1] === 0 || (tree[node] > 0 && tree[node] >= left)) continue;
      left -= tree[node++];
    }
    return node;
  }
}

const leavesFor = (count: number): number => 2 ** (32 - Math.clz32(Math.max(count - 1, 0)));
