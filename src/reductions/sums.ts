import * as kernels from "../engines/js/folds.js";
import {
  addWide,
  byMerging,
  multiplyWide,
  wideSquares,
  wideSum,
  wideWeightedSum,
} from "../engines/js/wide.js";
import { eachSlot, leadingSlot } from "./slots.js";
import type { Fold, Merge, Params, Tally } from "./types.js";

const add = (a: number, b: number): number => a + b;

export const mergeWideSums: Merge = (into, at, from, fromAt) => {
  addWide(into, at, from[fromAt], from[fromAt + 2]);
  into[at + 1] += from[fromAt + 1];
};

export const mergeWideProducts: Merge = (into, at, from, fromAt) => {
  multiplyWide(into, at, from[fromAt], from[fromAt + 2]);
  into[at + 1] += from[fromAt + 1];
};

// [total]
const single = { identity: [0], merge: eachSlot(1, add) };
const SUM: Tally = { ...single, name: "sum", kernel: kernels.sum };
const SQUARES: Tally = { ...single, name: "squares", kernel: kernels.squares };
export const COUNT: Tally = {
  ...single,
  name: "count",
  kernel: kernels.count,
  count: 0,
  ignoresValues: true,
};
const PRODUCT: Tally = {
  name: "product",
  identity: [1],
  kernel: kernels.product,
  merge: eachSlot(1, (a, b) => a * b),
};

// [sum, count or sum of weights]
const pair = { identity: [0, 0], merge: eachSlot(2, add), count: 1 };
const SUM_COUNT: Tally = { ...pair, name: "sumCount", kernel: kernels.sumCount };
const WEIGHTED_SUM: Tally = { ...pair, name: "weightedSum", kernel: kernels.weightedSum, weighted: true };

// [total, count or sum of weights, rest]
const wide = { identity: [0, 0, 0], merge: mergeWideSums, count: 1, rest: 2 };
const WIDE_SUM: Tally = { ...wide, name: "wideSum", kernel: wideSum };
const WIDE_WEIGHTED_SUM: Tally = {
  ...wide,
  name: "wideWeightedSum",
  kernel: wideWeightedSum,
  weighted: true,
};
const WIDE_SQUARES: Tally = { ...wide, name: "wideSquares", kernel: wideSquares };
const WIDE_PRODUCT: Tally = {
  ...wide,
  name: "wideProduct",
  identity: [1, 0, 0],
  kernel: byMerging(mergeWideProducts, "count"),
  merge: mergeWideProducts,
};

/** The tally whose first two slots are a sum and what to divide it by. */
export function sumAndCount({ wide, weighted }: Pick<Params, "wide" | "weighted">): Tally {
  if (wide) return weighted ? WIDE_WEIGHTED_SUM : WIDE_SUM;
  return weighted ? WEIGHTED_SUM : SUM_COUNT;
}

const total = { kind: "fold", finalize: leadingSlot, blindToEmpty: true } as const;

export const sum: Fold = {
  ...total,
  fill: 0,
  type: "value",
  options: ["weights", "compensated"],
  takesScalar: true,
  tally: (params) => (params.wide || params.weighted || params.counted ? sumAndCount(params) : SUM),
};

export const sumofsquares: Fold = {
  ...total,
  fill: 0,
  type: "value",
  tally: ({ wide }) => (wide ? WIDE_SQUARES : SQUARES),
};

export const prod: Fold = {
  ...total,
  fill: 1,
  type: "value",
  takesScalar: true,
  tally: ({ wide }) => (wide ? WIDE_PRODUCT : PRODUCT),
};

export const len: Fold = {
  ...total,
  fill: 0,
  type: "int32",
  takesScalar: true,
  takesObjects: true,
  tally: () => COUNT,
};

export const mean: Fold = {
  kind: "fold",
  fill: NaN,
  type: "float",
  options: ["weights", "compensated"],
  tally: sumAndCount,
  blindToEmpty: true,
  finalize(state, cells, tally) {
    const width = tally.identity.length;
    const values = new Float64Array(cells);
    for (let cell = 0, at = 0; cell < cells; cell++, at += width) values[cell] = state[at] / state[at + 1];
    return { values };
  },
};
