import * as kernels from "../engines/js/folds.js";
import * as wide from "../engines/js/wide.js";
import { anything, boolean } from "../input/rules.js";
import type { Numbers } from "../types/inputs.js";
import { declare, type Fold, type InputOption, option, type Shared } from "./declaration.js";
import { copyOf, eachSlot, firstSlot, type Merge, type State, skipsNaN, state } from "./state.js";
import { WEIGHTS } from "./weights.js";

const add = (a: number, b: number): number => a + b;

const mergeWideSums: Merge = (into, at, from, fromAt) => {
  wide.addWide(into, at, from[fromAt], from[fromAt + 2]);
  into[at + 1] += from[fromAt + 1];
};

export const mergeWideProducts: Merge = (into, at, from, fromAt) => {
  wide.multiplyWide(into, at, from[fromAt], from[fromAt + 2]);
  into[at + 1] += from[fromAt + 1];
};

const single = { slots: { sum: 0 }, merge: eachSlot(1, add), merging: { slotwise: "add" } } as const;
const SQUARES = state({ ...single, name: "squares", kernel: kernels.squares, wasm: { kernel: "squares" } });
export const COUNT = state({
  ...single,
  name: "count",
  slots: { count: 0 },
  kernel: kernels.count,
  wasm: { kernel: "count", nanKernel: "nancount" },
  strings: { mapValues() {} },
  reads: "nothing",
});
const PRODUCT = state({
  name: "product",
  slots: { product: 1 },
  kernel: kernels.product,
  wasm: { kernel: "product", nanKernel: "nanproduct" },
  merge: eachSlot(1, (a, b) => a * b),
});

const pair = { slots: { sum: 0, count: 0 }, merge: eachSlot(2, add), merging: { slotwise: "add" } } as const;
export const SUM_COUNT = state({
  ...pair,
  name: "sumCount",
  kernel: kernels.sumCount,
  wasm: { kernel: "sumCount", nanKernel: "nansumCount" },
  pass: { isPlainSum: true },
});
const SUM = state({
  ...single,
  name: "sum",
  kernel: kernels.sum,
  wasm: { kernel: "sum", nanKernel: "nansum" },
  pass: { isPlainSum: true, within: SUM_COUNT },
});
const WEIGHTED_SUM = state({
  ...pair,
  name: "weightedSum",
  kernel: kernels.weightedSum,
  wasm: { kernel: "weightedSum" },
  reads: WEIGHTS,
});

const ofMissing = (count: number): number[] => [NaN, count, 0];
const triple = {
  slots: { sum: 0, count: 0, rest: 0 },
  merge: mergeWideSums,
  pass: { finish: wide.carryRests },
  merging: { ofMissing },
};
const WIDE_SUM = state({
  ...triple,
  name: "wideSum",
  kernel: wide.wideSum("one"),
  wasm: { kernel: "wideSum" },
});
const COMPENSATED_SUM = state({
  ...triple,
  name: "wideSum",
  kernel: wide.compensatedSum,
  wasm: { kernel: "compensatedSum" },
  pass: { ...triple.pass, ignoresRests: true },
});
const WIDE_WEIGHTED_SUM = state({
  ...triple,
  name: "wideWeightedSum",
  kernel: wide.wideSum("weight"),
  reads: WEIGHTS,
});
const WIDE_SQUARES = state({ ...triple, name: "wideSquares", kernel: wide.wideSum("value") });
const WIDE_PRODUCT = state({
  name: "wideProduct",
  slots: { product: 1, count: 0, rest: 0 },
  kernel: wide.byMerging(mergeWideProducts, "count"),
  merge: mergeWideProducts,
  merging: { ofMissing },
});

/** Whether a state is an unweighted float sum of every value, with or without a count. */
export const addsEveryValue = (state: State): boolean => !skipsNaN(state) && state.pass.isPlainSum === true;

/** The state whose first two slots are a sum and the sum's divisor: a count, or a total weight. */
export function sumAndCount(isWide: boolean, isWeighted: boolean, isCompensated = false): State {
  if (isWide || isCompensated) return isWeighted ? WIDE_WEIGHTED_SUM : isWide ? WIDE_SUM : COMPENSATED_SUM;
  return isWeighted ? WEIGHTED_SUM : SUM_COUNT;
}

export const weighted = {
  /** `sum`, `mean`, `var`, `std`, `median`, `quantile`, `mode`: how many times each value counts. */
  weights: { rule: anything, fallback: false, input: WEIGHTS } as InputOption<Numbers>,
} as const;

export const compensable = {
  /** `sum`, `mean`, `cumsum`: carry each addition's rounding error along. */
  compensated: option<boolean>(boolean, false),
} as const;

const total = {
  kind: "fold",
  finalize: firstSlot,
  readout: "firstSlot",
  needsCountForEmpty: true,
} as const satisfies Shared<Fold>;

export const sum = declare({
  ...total,
  name: "sum",
  rolls: true,
  aliases: ["add", "plus"],
  onIntegers: { kernel: "integerSum", identity: 0n },
  fill: 0,
  type: "value",
  options: { ...weighted, ...compensable },
  takes: ["scalar"],
  state: ({ wide, counted, options: { weights, compensated } }) =>
    wide || compensated || weights || counted ? sumAndCount(wide, weights, compensated) : SUM,
});

export const sumofsquares = declare({
  ...total,
  name: "sumofsquares",
  fill: 0,
  type: "value",
  state: ({ wide }) => (wide ? WIDE_SQUARES : SQUARES),
});

export const prod = declare({
  ...total,
  name: "prod",
  rolls: true,
  aliases: ["multiply", "product", "times"],
  fill: 1,
  type: "value",
  takes: ["scalar"],
  state: ({ wide }) => (wide ? WIDE_PRODUCT : PRODUCT),
});

export const len = declare({
  ...total,
  name: "len",
  rolls: true,
  aliases: ["count"],
  fill: 0,
  type: "int32",
  takes: ["scalar", "objects"],
  countsElements: true,
  state: () => COUNT,
});

export const mean = declare({
  kind: "fold",
  name: "mean",
  rolls: true,
  fill: NaN,
  type: "float",
  options: { ...weighted, ...compensable },
  state: ({ wide, options }) => sumAndCount(wide, options.weights, options.compensated),
  needsCountForEmpty: true,
  readout: "ratio",
  finalize(slots, cells, { identity: { length: width } }) {
    const values = new Float64Array(cells);
    for (let cell = 0, at = 0; cell < cells; cell++, at += width) values[cell] = slots[at] / slots[at + 1];
    return { values };
  },
});

// An accumulator's states are the same for chunks with and without weights. So a function that ignores weights cannot
// share a state with a function that takes weights.
export const UNWEIGHTED_SUM = copyOf(SUM_COUNT);
export const UNWEIGHTED_WIDE_SUM = copyOf(WIDE_SUM);
