import { comoments, pairSums } from "../engines/js/moments.js";
import { anything } from "../input/rules.js";
import type { Numbers } from "../types/inputs.js";
import { declare, type Fold, type InputOption, type Shared } from "./declaration.js";
import {
  centre,
  clearSums,
  gapOf,
  ifNormal,
  mergeVariable,
  movePivots,
  per,
  unlessOverflowed,
  type Variable,
} from "./pivots.js";
import { EMPTY, type RawResult } from "./result.js";
import { eachSlot, type SecondInput, state, unlessEmpty } from "./state.js";
import { degreesOfFreedom } from "./variance.js";

const OTHER: SecondInput = { name: "other", isPaired: true };

// Each slot for the values lies beside the same slot for `other`, so that one vector updates both.
const [PRODUCTS, COUNT, WIDTH] = [6, 7, 8];
const Y: Variable = [0, 2, 4, COUNT];
const X: Variable = [1, 3, 5, COUNT];

const PAIR_SUMS = state({
  name: "pairSums",
  slots: { sum: 0, otherSum: 0, count: 0 },
  kernel: pairSums,
  wasm: { kernel: "pairSums" },
  merge: eachSlot(3, (a, b) => a + b),
  merging: { version: 2 },
  reads: OTHER,
});

function prepare(slots: Float64Array, sums: Float64Array, cells: number): void {
  for (let cell = 0; cell < cells; cell++) {
    const count = sums[3 * cell + 2];
    slots[WIDTH * cell] = per(sums[3 * cell], count);
    slots[WIDTH * cell + 1] = per(sums[3 * cell + 1], count);
    slots[WIDTH * cell + COUNT] = count;
  }
}

function finish(slots: Float64Array, cells: number, mayRepeat: boolean): boolean {
  if (mayRepeat && [Y, X].filter((variable) => movePivots(slots, cells, WIDTH, variable)).length > 0)
    return clearSums(slots, cells, WIDTH, 2, COUNT);
  for (let at = 0; at < WIDTH * cells; at += WIDTH) {
    slots[at + PRODUCTS] -= slots[at + 2] * per(slots[at + 3], slots[at + COUNT]);
    centre(slots, at, Y);
    centre(slots, at, X);
  }
  return true;
}

const merge = unlessEmpty(WIDTH, COUNT, (into, at, from, fromAt) => {
  const ours = into[at + COUNT];
  const theirs = from[fromAt + COUNT];
  const gaps = gapOf(into, at, from, fromAt, Y) * gapOf(into, at, from, fromAt, X);
  into[at + PRODUCTS] += from[fromAt + PRODUCTS] + gaps * (ours * (theirs / (ours + theirs)));
  mergeVariable(into, at, from, fromAt, Y);
  mergeVariable(into, at, from, fromAt, X);
});

const [COMOMENTS, EXACT_COMOMENTS] = [false, true].map((exact) =>
  state({
    name: "comoments",
    slots: {
      pivot: 0,
      otherPivot: 0,
      shift: 0,
      otherShift: 0,
      squares: 0,
      otherSquares: 0,
      products: 0,
      count: 0,
    },
    kernel: comoments(exact),
    wasm: exact ? undefined : { kernel: "comoments" },
    merge,
    merging: { version: 2 },
    reads: OTHER,
    pass: { after: { basis: PAIR_SUMS, prepare, finish } },
  }),
);

function eachCell(
  slots: Float64Array,
  cells: number,
  ddof: number,
  result: (slots: Float64Array, at: number) => number,
): RawResult {
  const values = new Float64Array(cells);
  const empty = new Uint8Array(cells);
  for (let cell = 0; cell < cells; cell++) {
    values[cell] = result(slots, WIDTH * cell);
    if (slots[WIDTH * cell + COUNT] <= ddof) empty[cell] = EMPTY;
  }
  return { values, empty };
}

const isUsable = (squares: number): boolean => ifNormal(squares) > 0;

function correlation(slots: Float64Array, at: number): number {
  const y = slots[at + 4];
  const x = slots[at + 5];
  if (!isUsable(y) || !isUsable(x)) return NaN;
  // One square root of the product is exact for a perfect line; two separate roots cannot overflow.
  const scale = x * y > 1e-300 && x * y < Infinity ? Math.sqrt(x * y) : Math.sqrt(x) * Math.sqrt(y);
  return Math.max(-1, Math.min(slots[at + PRODUCTS] / scale, 1));
}

const slopeAt = (slots: Float64Array, at: number): number =>
  isUsable(slots[at + 5]) ? ifNormal(slots[at + PRODUCTS]) / slots[at + 5] : NaN;

function interceptAt(slots: Float64Array, at: number): number {
  const slope = slopeAt(slots, at);
  return slots[at] - slope * slots[at + 1] + (slots[at + 2] - slope * slots[at + 3]);
}

const options = {
  /** `cov`, `corr`, `slope`, `intercept`: the variable that each value is paired with, shaped as `weights` may be. */
  other: {
    rule: anything,
    fallback: false,
    input: OTHER,
    needs: "the variable to pair with values",
  } as InputOption<Numbers>,
} as const;

const paired = {
  kind: "fold",
  fill: NaN,
  type: "float",
  rolls: true,
  options,
  state: ({ exact }: { exact: boolean }) => (exact ? EXACT_COMOMENTS : COMOMENTS),
} as const satisfies Shared<Fold>;

export const cov = declare({
  ...paired,
  name: "cov",
  options: { ...options, ...degreesOfFreedom },
  finalize: (slots, cells, _state, { options: { ddof } }) =>
    eachCell(
      slots,
      cells,
      ddof,
      (_, at) => unlessOverflowed(slots[at + PRODUCTS]) / (slots[at + COUNT] - ddof),
    ),
});
export const corr = declare({
  ...paired,
  name: "corr",
  finalize: (slots, cells) => eachCell(slots, cells, 0, correlation),
});
export const slope = declare({
  ...paired,
  name: "slope",
  finalize: (slots, cells) => eachCell(slots, cells, 0, slopeAt),
});
export const intercept = declare({
  ...paired,
  name: "intercept",
  finalize: (slots, cells) => eachCell(slots, cells, 0, interceptAt),
});
