import type { Partitioned, QuantileMethod, Task } from "../functions/declaration.js";
import { methodOf, roundingFor } from "../functions/quantiles.js";
import type { RawResult } from "../functions/result.js";
import type { Windows } from "./bounds.js";
import { SlidingQuantile } from "./heaps.js";
import { SlidingWeightedQuantile } from "./weight-tree.js";
import { fillShort, type Windowing } from "./window-task.js";

interface QuantileOptions {
  q?: number | readonly number[];
  method?: QuantileMethod;
  accuracy?: number;
  weights?: boolean;
}

/** Counts the values in each window. A value of weight 0 does not count, nor does a value that a nan-form skips. */
class SlidingCount {
  #low = 0;
  #high = 0;
  #skipped = 0;

  constructor(
    readonly groups: Partitioned,
    readonly skipNaN: boolean,
  ) {}

  /** The counts of the next windows. */
  advance({ start, count, lows, highs }: Windows): Float64Array {
    const counts = new Float64Array(count);
    const maySkip = this.skipNaN || this.groups.second.weights !== undefined;
    for (let i = 0; i < count; i++) {
      while (maySkip && this.#high < start + highs[i]) this.#skipped += this.#skips(this.#high++);
      while (maySkip && this.#low < start + lows[i]) this.#skipped -= this.#skips(this.#low++);
      counts[i] = highs[i] - lows[i] - this.#skipped;
    }
    return counts;
  }

  #skips(at: number): number {
    const { values, second } = this.groups;
    return +((this.skipNaN && Number.isNaN(values[at])) || second.weights?.[at] === 0);
  }
}

/**
 * A function that gives one of a task's quantiles for each block of windows in turn. The windows are stretches of a
 * partition, of at most `longest` elements.
 */
export function quantileSlider(
  groups: Partitioned,
  longest: number,
  windowing: Windowing,
  task: Task,
  leadingIndex: number,
): (windows: Windows) => RawResult {
  const { options, skipNaN, largest } = task;
  const { q = 0.5, accuracy, weights } = options as QuantileOptions;
  const own = [q].flat()[leadingIndex];
  const sliding = weights
    ? new SlidingWeightedQuantile(groups, own, skipNaN)
    : new SlidingQuantile(groups, longest, own, methodOf(options), skipNaN, roundingFor(accuracy, largest));
  const counter = new SlidingCount(groups, skipNaN);
  return (windows) => {
    const values = new Float64Array(windows.count);
    sliding.advance(windows, values);
    return fillShort({ values }, counter.advance(windows), 1, windowing, task);
  };
}
