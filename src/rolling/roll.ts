import { Buckets } from "../functions/buckets.js";
import type { Fold, Groups, Task } from "../functions/declaration.js";
import type { QuantileMethod } from "../functions/quantiles.js";
import type { Column } from "../functions/result.js";
import { EMPTY } from "../functions/result.js";
import { BLOCK } from "../input/block-size.js";
import { forEachWindows, type Reach, type Windows } from "./bounds.js";
import { SlidingFold } from "./folds.js";
import { SlidingQuantile } from "./heaps.js";
import { SlidingWeightedQuantile } from "./weight-tree.js";

/** What `rolling`'s own options come to. */
export interface Rolling {
  readonly reach: Reach;
  /** A window with fewer values gets the fill. */
  readonly fewest: number;
  /** Such windows are marked, and the fill is left to the output. */
  readonly marksShort: boolean;
}

/** Gives the results of each block of windows in turn. */
type Slider = (windows: Windows) => Column;

interface QuantileOptions {
  q?: number | readonly number[];
  method?: QuantileMethod;
  accuracy?: number;
  weights?: boolean;
}

function quantileSlider(
  groups: Groups,
  reach: Reach,
  { options, skipNaN, largest }: Task,
  layer: number,
): Slider {
  const { q = 0.5, accuracy, method = accuracy ? "lower" : "linear", weights } = options as QuantileOptions;
  const longest = Math.min(groups.longest(), "length" in reach ? reach.length : Infinity);
  const own = [q].flat()[layer];
  const sliding = weights
    ? new SlidingWeightedQuantile(groups, own, skipNaN)
    : new SlidingQuantile(groups, longest, own, method, skipNaN);
  const [values, buckets] = [
    new Float64Array(Math.min(groups.values.length, BLOCK)),
    accuracy && new Buckets(accuracy),
  ];
  return (windows) => {
    sliding.advance(windows, values);
    return { values: buckets ? values.map((value) => buckets.middle(buckets.of(value), largest)) : values };
  };
}

function sliderFor(groups: Groups, reach: Reach, task: Task, layer: number): Slider {
  if (task.declaration.kind !== "fold") return quantileSlider(groups, reach, task, layer);
  const sliding = new SlidingFold(groups, task as Task<Fold>);
  return (windows) => sliding.advance(windows);
}

/** Finds the windows with too few values. Those of weight 0 do not count, nor those that a nan-form skips. */
class ShortWindows {
  /** The places of the latest block's short windows. */
  readonly places: Int32Array;
  #low = 0;
  #high = 0;
  #skipped = 0;

  constructor(
    readonly groups: Groups,
    readonly fewest: number,
    readonly skipNaN: boolean,
  ) {
    this.places = new Int32Array(Math.min(groups.values.length, BLOCK));
  }

  /** Lists the short ones among the next windows, and those that are `empty`. Returns how many there are. */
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

/** The result of each element's window, in step with the groups' values. */
export function roll(groups: Groups, { reach, fewest, marksShort }: Rolling, task: Task): Column {
  const { length } = groups.values;
  const { layers = 1 } = task;
  const [fill] = task.fill;
  // The search for weighted quantiles takes the spare room.
  const isSpareFree = layers === 1 && (task.declaration.kind === "fold" || !task.options.weights);
  const values = isSpareFree ? groups.spare : new Float64Array(layers * length);
  const rest = task.wide ? new Float64Array(layers * length) : undefined;
  const empty = marksShort ? new Uint8Array(layers * length) : undefined;
  for (let layer = 0; layer < layers; layer++) {
    const [slide, short] = [
      sliderFor(groups, reach, task, layer),
      new ShortWindows(groups, fewest, task.skipNaN),
    ];
    forEachWindows(groups, reach, (windows) => {
      const [column, first] = [slide(windows), layer * length + windows.start];
      values.set(column.values.subarray(0, windows.count), first);
      if (column.rest) rest?.set(column.rest, first);
      for (let i = short.list(windows, column.empty) - 1; i >= 0; i--) {
        const at = first + short.places[i];
        values[at] = fill;
        if (rest) rest[at] = 0;
        if (empty) empty[at] = EMPTY;
      }
    });
  }
  return { values, rest, empty };
}
