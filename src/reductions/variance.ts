import type { Kernel } from "../engines/block.js";
import { deviations, generalDeviations } from "../engines/js/folds.js";
import { copyCell } from "./slots.js";
import { sumAndCount } from "./sums.js";
import { EMPTY, type Fold, type Merge, type Tally } from "./types.js";

// During the second pass a cell is [pivot, count, Σ deviation, Σ deviation²]. Once finished it is
// [pivot, count, mean − pivot, Σ (value − mean)²]. The mean stays in two parts so that merging
// keeps its digits when it dwarfs the spread.

function prepare(state: Float64Array, sums: Float64Array, cells: number, width: number): void {
  for (let cell = 0; cell < cells; cell++) {
    const count = sums[cell * width + 1];
    state[4 * cell] = count === 0 ? 0 : sums[cell * width] / count;
    state[4 * cell + 1] = count;
  }
}

// Whether the pivot is so far from the mean, for the spread, that the correction loses digits.
function pivotIsOff(state: Float64Array, at: number): boolean {
  const shift = state[at + 2] / state[at + 1];
  const spread = state[at + 3] - state[at + 2] * shift;
  return (
    spread !== 0 &&
    !(spread > state[at + 3] / 1024) &&
    state[at] + shift !== state[at] &&
    Number.isFinite(shift)
  );
}

function finish(state: Float64Array, cells: number, mayRepeat: boolean): boolean {
  let repeat = false;
  for (let at = 0; mayRepeat && at < 4 * cells; at += 4) {
    if (!pivotIsOff(state, at)) continue;
    state[at] += state[at + 2] / state[at + 1];
    repeat = true;
  }
  for (let at = 0; at < 4 * cells; at += 4) {
    const shift = repeat || state[at + 1] === 0 ? 0 : state[at + 2] / state[at + 1];
    const squares = state[at + 3];
    state[at + 3] = repeat
      ? 0
      : squares === Infinity
        ? squares
        : Math.max(squares - state[at + 2] * shift, 0);
    state[at + 2] = shift;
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

function moments(name: string, kernel: Kernel, wide: boolean, weighted: boolean): Tally {
  const basis = sumAndCount({ wide, weighted });
  const width = basis.identity.length;
  return {
    name,
    identity: [0, 0, 0, 0],
    kernel,
    merge,
    count: 1,
    after: { basis, prepare: (state, sums, cells) => prepare(state, sums, cells, width), finish },
  };
}

const MOMENTS = moments("moments", deviations, false, false);
const WEIGHTED_MOMENTS = moments("weightedMoments", generalDeviations(true, false), false, true);
const WIDE_MOMENTS = moments("wideMoments", generalDeviations(false, true), true, false);
const WIDE_WEIGHTED_MOMENTS = moments("wideWeightedMoments", generalDeviations(true, true), true, true);

function spread(root: boolean): Fold {
  return {
    kind: "fold",
    fill: NaN,
    type: "float",
    options: ["ddof", "weights"],
    tally({ exact, weighted }) {
      if (exact) return weighted ? WIDE_WEIGHTED_MOMENTS : WIDE_MOMENTS;
      return weighted ? WEIGHTED_MOMENTS : MOMENTS;
    },
    finalize(state, cells, _tally, { ddof }) {
      const values = new Float64Array(cells);
      const empty = new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        const divisor = state[4 * cell + 1] - ddof;
        const variance = state[4 * cell + 3] / divisor;
        values[cell] = root ? Math.sqrt(variance) : variance;
        if (divisor <= 0) empty[cell] = EMPTY;
      }
      return { values, empty };
    },
  };
}

export const variance = spread(false);
export const std = spread(true);
