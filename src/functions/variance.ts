import { deviations } from "../engines/js/folds.js";
import { notNegative } from "../input/rules.js";
import { declare, EMPTY, type Fold, option } from "./declaration.js";
import { copyCell, type Merge, type State, state } from "./state.js";
import { sumAndCount } from "./sums.js";
import { WEIGHTS, weighted } from "./weights.js";

// During the second pass a cell is [pivot, count, Σ deviation, Σ deviation²]. Once finished it is
// [pivot, count, mean − pivot, Σ (value − mean)²]. The mean stays in two parts so that merging
// keeps its digits when it dwarfs the spread.

function prepare(slots: Float64Array, sums: Float64Array, cells: number, width: number): void {
  for (let cell = 0; cell < cells; cell++) {
    const count = sums[cell * width + 1];
    slots[4 * cell] = sums[cell * width] / (count + +(count === 0));
    slots[4 * cell + 1] = count;
  }
}

// Whether the pivot is so far from the mean, for the spread, that the correction loses digits.
function pivotIsOff(slots: Float64Array, at: number): boolean {
  // Nearly always it is so near that no division is needed to tell.
  if (slots[at + 2] === 0 && slots[at + 3] === 0) return false;
  if (
    2 * slots[at + 2] * slots[at + 2] <= slots[at + 3] * slots[at + 1] &&
    slots[at + 3] < 1e200 &&
    slots[at + 3] > 1e-200
  )
    return false;
  const shift = slots[at + 2] / slots[at + 1];
  const spread = slots[at + 3] - slots[at + 2] * shift;
  return (
    spread !== 0 &&
    !(spread > slots[at + 3] / 1024) &&
    slots[at] + shift !== slots[at] &&
    Number.isFinite(shift)
  );
}

function finish(slots: Float64Array, cells: number, mayRepeat: boolean): boolean {
  let repeat = false;
  for (let at = 0; mayRepeat && at < 4 * cells; at += 4) {
    if (!pivotIsOff(slots, at)) continue;
    slots[at] += slots[at + 2] / slots[at + 1];
    repeat = true;
  }
  for (let at = 0; repeat && at < 4 * cells; at += 4) slots.fill(0, at + 2, at + 4);
  for (let at = 0; !repeat && at < 4 * cells; at += 4) {
    // An empty cell has no deviations, so any divisor but 0 will do.
    const shift = slots[at + 2] / (slots[at + 1] + +(slots[at + 1] === 0));
    const correction = slots[at + 2] * shift;
    if (slots[at + 3] !== Infinity)
      slots[at + 3] = correction > slots[at + 3] ? 0 : slots[at + 3] - correction;
    slots[at + 2] = shift;
  }
  return !repeat;
}

// The pairwise update of Chan, Golub and LeVeque.
const merge: Merge = (into, at, from, fromAt) => {
  const ours = into[at + 1];
  const theirs = from[fromAt + 1];
  if (theirs === 0) return;
  if (ours === 0) {
    copyCell(into, at, from, fromAt, 4);
    return;
  }
  const gap = from[fromAt] - into[at] + (from[fromAt + 2] - into[at + 2]);
  const share = theirs / (ours + theirs);
  const shift = into[at + 2] + gap * share;
  // The pivot follows the mean, so that an early outlier does not cost later merges their digits.
  const pivot = into[at] + shift;
  into[at + 3] += from[fromAt + 3] + gap * gap * (ours * share);
  into[at + 2] = shift - (pivot - into[at]);
  into[at + 1] = ours + theirs;
  into[at] = pivot;
};

function moments(name: string, isWide: boolean, isWeighted: boolean): State {
  const basis = sumAndCount(isWide, isWeighted);
  const width = basis.identity.length;
  return state({
    name,
    slots: { pivot: 0, count: 0, shift: 0, squares: 0 },
    kernel: deviations(isWeighted, isWide),
    merge,
    reads: isWeighted ? WEIGHTS : undefined,
    after: { basis, prepare: (slots, sums, cells) => prepare(slots, sums, cells, width), finish },
  });
}

const MOMENTS = moments("moments", false, false);
const WEIGHTED_MOMENTS = moments("weightedMoments", false, true);
const WIDE_MOMENTS = moments("wideMoments", true, false);
const WIDE_WEIGHTED_MOMENTS = moments("wideWeightedMoments", true, true);

export const degreesOfFreedom = {
  /** `var`, `std` and `sem` divide by the count minus this. Default: 0. */
  ddof: option<number>(notNegative, 0),
} as const;

function fromVariance(
  result: (variance: number, count: number) => number,
): Fold<typeof degreesOfFreedom>["finalize"] {
  return (slots, cells, _state, { options: { ddof } }) => {
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    for (let cell = 0; cell < cells; cell++) {
      const count = slots[4 * cell + 1];
      values[cell] = result(slots[4 * cell + 3] / (count - ddof), count);
      if (count <= ddof) empty[cell] = EMPTY;
    }
    return { values, empty };
  };
}

const spread = {
  kind: "fold",
  fill: NaN,
  type: "float",
  options: { ...degreesOfFreedom, ...weighted },
  state({ exact, options }: { exact: boolean; options: { weights?: boolean } }): State {
    if (exact) return options.weights ? WIDE_WEIGHTED_MOMENTS : WIDE_MOMENTS;
    return options.weights ? WEIGHTED_MOMENTS : MOMENTS;
  },
} as const;

export const variance = declare({ ...spread, name: "var", finalize: fromVariance((variance) => variance) });
export const std = declare({ ...spread, name: "std", finalize: fromVariance(Math.sqrt) });
export const sem = declare({
  ...spread,
  name: "sem",
  options: degreesOfFreedom,
  finalize: fromVariance((variance, count) => Math.sqrt(variance) / Math.sqrt(count)),
});
