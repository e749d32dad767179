import type { Fold, Partitioned, Task } from "../functions/declaration.js";
import { methodOf, type QuantileMethod, roundingFor } from "../functions/quantiles.js";
import { EMPTY, type RawResult } from "../functions/result.js";
import { BLOCK } from "../input/block-size.js";
import { forEachWindowBlock, type Reach, type Windows } from "./bounds.js";
import { SlidingFold } from "./folds.js";
import { SlidingQuantile } from "./heaps.js";
import { SlidingWeightedQuantile } from "./weight-tree.js";

/** The checked options of `rolling` itself. */
export interface Rolling {
  readonly reach: Reach;
  /** A window with fewer values gets the fill. */
  readonly fewest: number;
  /** Windows with too few values are also marked `EMPTY`, so that the output step writes the exact fill. */
  readonly marksShort: boolean;
}

/** Gives the results of each block of windows in turn. */
type Slider = (windows: Windows) => RawResult;

interface QuantileOptions {
  q?: number | readonly number[];
  method?: QuantileMethod;
  accuracy?: number;
  weights?: boolean;
}

function quantileSlider(
  groups: Partitioned,
  reach: Reach,
  { options, skipNaN, largest }: Task,
  leadingIndex: number,
): Slider {
  const { q = 0.5, accuracy, weights } = options as QuantileOptions;
  const longest = Math.min(groups.longest(), "length" in reach ? reach.length : Infinity);
  const own = [q].flat()[leadingIndex];
  const sliding = weights
    ? new SlidingWeightedQuantile(groups, own, skipNaN)
    : new SlidingQuantile(groups, longest, own, methodOf(options), skipNaN, roundingFor(accuracy, largest));
  const values = new Float64Array(Math.min(groups.values.length, BLOCK));
  return (windows) => {
    sliding.advance(windows, values);
    return { values };
  };
}

function sliderFor(groups: Partitioned, reach: Reach, task: Task, leadingIndex: number): Slider {
  if (task.declaration.kind !== "fold") return quantileSlider(groups, reach, task, leadingIndex);
  const sliding = new SlidingFold(groups, task as Task<Fold>);
  return (windows) => sliding.advance(windows);
}

/**
 * Finds the windows with too few values. A value of weight 0 does not count, nor does a value that a nan-form skips.
 */
class ShortWindows {
  /** The places of the latest block's short windows. */
  readonly places: Int32Array;
  #low = 0;
  #high = 0;
  #skipped = 0;

  constructor(
    readonly groups: Partitioned,
    readonly fewest: number,
    readonly skipNaN: boolean,
  ) {
    this.places = new Int32Array(Math.min(groups.values.length, BLOCK));
  }

  /** Lists the next windows that are short or `empty`, and returns the count. */
  list({ count, lows, highs }: Windows, empty: Uint8Array | undefined): number {
    const { places, fewest } = this;
    const maySkip = this.skipNaN || this.groups.second.weights !== undefined;
    let found = 0;
    for (let i = 0; i < count; i++) {
      if (maySkip) {
        while (this.#high < highs[i]) this.#skipped += this.#skips(this.#high++);
        while (this.#low < lows[i]) this.#skipped -= this.#skips(this.#low++);
      }
      if (highs[i] - lows[i] - this.#skipped < fewest || (empty !== undefined && empty[i] !== 0))
        places[found++] = i;
    }
    return found;
  }

  #skips(at: number): number {
    const { values, second } = this.groups;
    const isMissing =
      Number.isNaN(values[at]) || (second.other !== undefined && Number.isNaN(second.other[at]));
    return (this.skipNaN && isMissing) || (second.weights !== undefined && second.weights[at] === 0) ? 1 : 0;
  }
}

/** The result of each element's window, parallel to the partition's values. */
export function roll(groups: Partitioned, { reach, fewest, marksShort }: Rolling, task: Task): RawResult {
  const { length } = groups.values;
  const { leadingLength = 1 } = task;
  const [fill] = task.fill;
  // A weighted quantile's `Argsort` takes the spare room.
  const isSpareFree = leadingLength === 1 && (task.declaration.kind === "fold" || !task.options.weights);
  const values = isSpareFree ? groups.spare : new Float64Array(leadingLength * length);
  const rest = task.wide ? new Float64Array(leadingLength * length) : undefined;
  const empty = marksShort ? new Uint8Array(leadingLength * length) : undefined;
  for (let leadingIndex = 0; leadingIndex < leadingLength; leadingIndex++) {
    const slide = sliderFor(groups, reach, task, leadingIndex);
    const short = new ShortWindows(groups, fewest, task.skipNaN);
    forEachWindowBlock(groups, reach, (windows) => {
      const raw = slide(windows);
      const first = leadingIndex * length + windows.start;
      values.set(raw.values.subarray(0, windows.count), first);
      if (raw.rest) rest?.set(raw.rest, first);
      for (let i = short.list(windows, raw.empty) - 1; i >= 0; i--) {
        const at = first + short.places[i];
        values[at] = fill;
        if (rest) rest[at] = 0;
        if (empty) empty[at] = EMPTY;
      }
    });
  }
  return { values, rest, empty };
}
