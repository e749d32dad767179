import { deviations } from "../engines/js/folds.js";
import { notNegative } from "../input/rules.js";
import { declare, type Fold, option, type Shared } from "./declaration.js";
import {
  centre,
  clearSums,
  ifNormal,
  mergeVariable,
  movePivots,
  per,
  unlessOverflowed,
  type Variable,
} from "./pivots.js";
import { EMPTY } from "./result.js";
import { type State, state, unlessEmpty, type WasmKernels } from "./state.js";
import { sumAndCount, UNWEIGHTED_SUM, UNWEIGHTED_WIDE_SUM, weighted } from "./sums.js";
import { WEIGHTS } from "./weights.js";

/** The slots of a cell that begins [pivot, count, shift, squares]. */
export const VALUE: Variable = [0, 2, 3, 1];

/** Starts cells of moments from cells that begin [sum, count]. */
export function takePivots(
  width: number,
  basisWidth: number,
): NonNullable<State["pass"]["after"]>["prepare"] {
  return (slots, sums, cells) => {
    for (let cell = 0; cell < cells; cell++) {
      const count = sums[cell * basisWidth + 1];
      slots[width * cell] = per(sums[cell * basisWidth], count);
      slots[width * cell + 1] = count;
    }
  };
}

function finish(slots: Float64Array, cells: number, mayRepeat: boolean): boolean {
  if (mayRepeat && movePivots(slots, cells, 4, VALUE)) return clearSums(slots, cells, 4, 2, 4);
  for (let at = 0; at < 4 * cells; at += 4) centre(slots, at, VALUE);
  return true;
}

const merge = unlessEmpty(4, 1, (into, at, from, fromAt) => mergeVariable(into, at, from, fromAt, VALUE));

function moments(
  name: string,
  isWide: boolean,
  isWeighted: boolean,
  basis = sumAndCount(isWide, isWeighted),
): State {
  const wasm: WasmKernels = isWeighted
    ? { kernel: "weightedMoments" }
    : { kernel: "moments", nanKernel: "nanmoments" };
  return state({
    name,
    slots: { pivot: 0, count: 0, shift: 0, squares: 0 },
    kernel: deviations(isWeighted, isWide),
    wasm: isWide ? undefined : wasm,
    merge,
    merging: { ofMissing: (count) => [NaN, count, NaN, NaN] },
    reads: isWeighted ? WEIGHTS : undefined,
    pass: { after: { basis, prepare: takePivots(4, basis.identity.length), finish } },
  });
}

const MOMENTS = moments("moments", false, false);
const WEIGHTED_MOMENTS = moments("weightedMoments", false, true);
const WIDE_MOMENTS = moments("wideMoments", true, false);
const WIDE_WEIGHTED_MOMENTS = moments("wideWeightedMoments", true, true);
const UNWEIGHTED = moments("moments", false, false, UNWEIGHTED_SUM);
const WIDE_UNWEIGHTED = moments("wideMoments", true, false, UNWEIGHTED_WIDE_SUM);

export const degreesOfFreedom = {
  /** `var`, `std`, `sem`, `cov` and `zscore` divide by the count minus this. Default: 0. */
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
  rolls: true,
  options: { ...degreesOfFreedom, ...weighted },
  state({ exact, options }: { exact: boolean; options: { weights?: boolean } }): State {
    if (exact) return options.weights ? WIDE_WEIGHTED_MOMENTS : WIDE_MOMENTS;
    return options.weights ? WEIGHTED_MOMENTS : MOMENTS;
  },
} as const satisfies Shared<Fold>;

export const variance = declare({ ...spread, name: "var", finalize: fromVariance(unlessOverflowed) });
export const std = declare({
  ...spread,
  name: "std",
  finalize: fromVariance((variance) => Math.sqrt(ifNormal(variance))),
});
export const sem = declare({
  ...spread,
  name: "sem",
  options: degreesOfFreedom,
  state: ({ exact }) => (exact ? WIDE_UNWEIGHTED : UNWEIGHTED),
  finalize: fromVariance((variance, count) => Math.sqrt(ifNormal(variance)) / Math.sqrt(count)),
});
