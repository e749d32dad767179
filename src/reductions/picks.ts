import type { Kernel } from "../engines/block.js";
import * as kernels from "../engines/js/folds.js";
import { byMerging } from "../engines/js/wide.js";
import { copyCell, eachSlot, leadingSlot, slotOf, withoutPosition } from "./slots.js";
import { EMPTY, type Fold, type Merge, type Tally } from "./types.js";

// Reductions that pick one of a group's values. A cell is [value, position], and for 64-bit
// integers [value, position, rest]. Position −1 means nothing yet, and −2 that a NaN was met:
// that comes with the value −Infinity, so it wins every comparison and every tie. A wide cell keeps
// the NaN itself.

/** Negative if the second cell is the better pick, positive if the first is, 0 for a tie. */
type Ranking = (a: Float64Array, at: number, b: Float64Array, bAt: number) => number;

function keepBest(width: number, rank: Ranking): Merge {
  return (into, at, from, fromAt) => {
    const ours = into[at + 1];
    const theirs = from[fromAt + 1];
    if (theirs === -1) return;
    if (ours === -1 || (rank(into, at, from, fromAt) || theirs - ours) < 0) {
      copyCell(into, at, from, fromAt, width);
    }
  };
}

const earliest: Ranking = () => 0;
const latest: Ranking = (a, at, b, bAt) => a[at + 1] - b[bAt + 1];
const smallest: Ranking = (a, at, b, bAt) => b[bAt] - a[at];
const byWideValue =
  (sign: 1 | -1): Ranking =>
  (a, at, b, bAt) =>
    +Number.isNaN(a[at]) - +Number.isNaN(b[bAt]) || sign * (b[bAt] - a[at] || b[bAt + 2] - a[at + 2]);

function pick(name: string, kernel: Kernel, rank: Ranking): Tally {
  return { name, identity: [NaN, -1], kernel, merge: keepBest(2, rank), position: 1 };
}

function widePick(name: string, rank: Ranking): Tally & { merge: Merge } {
  const merge = keepBest(3, rank);
  return { name, identity: [0, -1, 0], kernel: byMerging(merge, "position"), merge, position: 1, rest: 2 };
}

const isSettled = (state: Float64Array, cell: number): boolean => state[2 * cell + 1] >= 0;
const FIRST: Tally = { ...pick("first", kernels.first, earliest), isSettled };
const LAST: Tally = { ...pick("last", kernels.last, latest), isSettled, backward: true };
// The kernel for argmax stores the values negated, so both keep the smallest.
const ARGMIN: Tally = { ...pick("argmin", kernels.argExtreme(1), smallest), slowOnNaN: true };
const ARGMAX: Tally = { ...pick("argmax", kernels.argExtreme(-1), smallest), slowOnNaN: true };
const WIDE_FIRST = widePick("wideFirst", earliest);
const WIDE_LAST = widePick("wideLast", latest);
export const WIDE_MIN = widePick("wideMin", byWideValue(1));
export const WIDE_MAX = widePick("wideMax", byWideValue(-1));

// [min, −max]. One instruction updates both, and only an empty cell has Infinity in both.
const EXTREMES: Tally = {
  name: "extremes",
  identity: [Infinity, Infinity],
  kernel: kernels.extremes,
  merge: eachSlot(2, Math.min),
};

const pickedValue: Fold["finalize"] = (state, cells, tally) => ({
  ...leadingSlot(state, cells, tally),
  empty: withoutPosition(state, cells, tally, false),
});

function end(narrow: Tally, wide: Tally): Fold {
  const tally: Fold["tally"] = ({ exact }) => (exact ? wide : narrow);
  return { kind: "fold", fill: NaN, type: "value", takesObjects: true, tally, finalize: pickedValue };
}

function extreme(slot: 0 | 1, wide: Tally): Fold {
  return {
    kind: "fold",
    fill: NaN,
    type: "value",
    tally: ({ exact }) => (exact ? wide : EXTREMES),
    finalize(state, cells, tally, params) {
      if (tally === wide) return pickedValue(state, cells, tally, params);
      const values = new Float64Array(cells);
      const empty = new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        values[cell] = slot === 0 ? state[2 * cell] : -state[2 * cell + 1];
        if (state[2 * cell] === Infinity && state[2 * cell + 1] === Infinity) empty[cell] = EMPTY;
      }
      return { values, empty };
    },
  };
}

function position(narrow: Tally, wide: Tally): Fold {
  return {
    kind: "fold",
    fill: -1,
    type: "int32",
    tally: ({ exact }) => (exact ? wide : narrow),
    finalize: (state, cells, tally) => ({
      values: slotOf(state, cells, tally, 1),
      empty: withoutPosition(state, cells, tally, true),
    }),
  };
}

export const first = end(FIRST, WIDE_FIRST);
export const last = end(LAST, WIDE_LAST);
export const min = extreme(0, WIDE_MIN);
export const max = extreme(1, WIDE_MAX);
export const argmin = position(ARGMIN, WIDE_MIN);
export const argmax = position(ARGMAX, WIDE_MAX);
