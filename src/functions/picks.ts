import type { Kernel } from "../engines/block.js";
import * as kernels from "../engines/js/folds.js";
import { byMerging } from "../engines/js/wide.js";
import type { KernelName } from "../engines/wasm/binary.js";
import { declare, type Fold, type Shared } from "./declaration.js";
import { ORDER, ordered } from "./order.js";
import { EMPTY, type RawResult } from "./result.js";
import {
  copyCell,
  eachSlot,
  firstSlot,
  type MapValues,
  type Merge,
  type State,
  type StateDefinition,
  slotOf,
  state,
  type WasmKernels,
} from "./state.js";

// Reductions that pick one of a group's values. Position −1 marks an empty cell. In `argmin` and `argmax`, position −2
// marks a cell that has met a NaN; the cell's value is then −Infinity, which wins every comparison and every tie. A
// wide cell keeps the NaN itself.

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

// For a state whose first slot is the value that was picked.
const mapPicked =
  (width: number): MapValues =>
  (slots, cells, map) => {
    for (let at = 0; at < width * cells; at += width)
      if (!Number.isNaN(slots[at])) slots[at] = map(slots[at], at / width);
  };

function pick(wasm: WasmKernels, kernel: Kernel, rank: Ranking, more: Partial<StateDefinition>): State {
  return state({
    name: wasm.kernel,
    slots: { value: NaN, position: -1 },
    kernel,
    wasm,
    merge: keepBest(2, rank),
    ...more,
  });
}

function widePick(name: string, rank: Ranking, wasm?: WasmKernels): State {
  const merge = keepBest(3, rank);
  return state({
    name,
    slots: { value: 0, position: -1, rest: 0 },
    kernel: byMerging(merge, "position"),
    wasm,
    merge,
    merging: { ofMissing: (position) => [NaN, position, 0] },
  });
}

const endOfGroup = (backward: boolean): Partial<StateDefinition> => ({
  pass: { isDecided: (slots, cell) => slots[2 * cell + 1] >= 0, backward },
  strings: { mapValues: mapPicked(2) },
});
const FIRST = pick({ kernel: "first" }, kernels.end(false), earliest, endOfGroup(false));
const LAST = pick({ kernel: "last" }, kernels.end(true), latest, endOfGroup(true));
// The kernel for argmax stores the values negated, so both states keep the smallest.
const bySize = { merging: { breaksTies: true } } as const;
const ARGMIN = pick({ kernel: "argmin", nanKernel: "nanargmin" }, kernels.argExtreme(1), smallest, bySize);
const ARGMAX = pick({ kernel: "argmax", nanKernel: "nanargmax" }, kernels.argExtreme(-1), smallest, bySize);
const WIDE_FIRST = widePick("wideFirst", earliest);
const WIDE_LAST = widePick("wideLast", latest);
export const WIDE_MIN = widePick("wideMin", byWideValue(1), { kernel: "wideMin" });
export const WIDE_MAX = widePick("wideMax", byWideValue(-1), { kernel: "wideMax" });

function orderedPick(name: KernelName, sign: 1 | -1): State {
  const rank: Ranking = (a, at, b, bAt) =>
    sign *
    ((a[at + 3] === b[bAt + 3] ? 0 : a[at + 3] - b[bAt + 3]) + (a[at + 4] - b[bAt + 4]) ||
      a[at + 1] - b[bAt + 1]);
  return state({
    name,
    slots: { value: NaN, position: -1, rest: 0, order: NaN, orderRest: 0 },
    kernel: kernels.orderedEnd(sign),
    wasm: { kernel: name },
    merge: keepBest(5, rank),
    merging: { version: 3 },
    strings: { mapValues: mapPicked(5) },
    reads: ORDER,
  });
}

const ORDERED_FIRST = orderedPick("orderedFirst", -1);
const ORDERED_LAST = orderedPick("orderedLast", 1);

// The maximum is kept negated, so that one vector minimum updates both slots. Only an empty cell has Infinity in both.
const EXTREMES = state({
  name: "extremes",
  slots: { min: Infinity, minusMax: Infinity },
  kernel: kernels.extremes,
  wasm: { kernel: "extremes", nanKernel: "nanextremes" },
  merge: eachSlot(2, Math.min),
  merging: { slotwise: "min" },
  strings: {
    comparedBy: "order",
    mapValues(slots, cells, map) {
      for (let at = 0; at < 2 * cells; at += 2) {
        if (slots[at] < Infinity) slots[at] = map(slots[at], at / 2);
        if (slots[at + 1] < Infinity) slots[at + 1] = -map(-slots[at + 1], at / 2);
      }
    },
  },
});

// Flags the empty cells, and with `orNaN` also the cells that met a NaN.
function withoutPosition(
  slots: Float64Array,
  cells: number,
  { identity }: State,
  orNaN: boolean,
): Uint8Array {
  const empty = new Uint8Array(cells);
  for (let cell = 0, at = 0; cell < cells; cell++, at += identity.length) {
    if (orNaN ? slots[at + 1] < 0 || Number.isNaN(slots[at]) : slots[at + 1] === -1) empty[cell] = EMPTY;
  }
  return empty;
}

function pickedValue(slots: Float64Array, cells: number, picked: State): RawResult {
  return { ...firstSlot(slots, cells, picked), empty: withoutPosition(slots, cells, picked, false) };
}

function pickedPosition(slots: Float64Array, cells: number, picked: State): RawResult {
  return { values: slotOf(slots, cells, picked, 1), empty: withoutPosition(slots, cells, picked, true) };
}

function extreme(slot: 0 | 1): Fold["finalize"] {
  return (slots, cells, picked) => {
    if (picked.at.rest) return pickedValue(slots, cells, picked);
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    for (let cell = 0; cell < cells; cell++) {
      values[cell] = slot === 0 ? slots[2 * cell] : -slots[2 * cell + 1];
      if (slots[2 * cell] === Infinity && slots[2 * cell + 1] === Infinity) empty[cell] = EMPTY;
    }
    return { values, empty };
  };
}

const either =
  (narrow: State, wide: State): Fold["state"] =>
  ({ exact }) =>
    exact ? wide : narrow;

const value = { kind: "fold", fill: NaN, type: "value", picks: true } as const satisfies Shared<Fold>;
const end = {
  ...value,
  takes: ["objects"],
  options: ordered,
  finalize: pickedValue,
} as const satisfies Shared<Fold>;
const position = {
  kind: "fold",
  fill: -1,
  type: "int32",
  takes: ["strings"],
  comparesExactly: true,
  finalize: pickedPosition,
} as const satisfies Shared<Fold>;

export const first = declare({
  ...end,
  name: "first",
  state: ({ exact, options }) => (options.orderBy ? ORDERED_FIRST : exact ? WIDE_FIRST : FIRST),
});
export const last = declare({
  ...end,
  name: "last",
  state: ({ exact, options }) => (options.orderBy ? ORDERED_LAST : exact ? WIDE_LAST : LAST),
});
export const min = declare({
  ...value,
  name: "min",
  rolls: true,
  takes: ["strings"],
  onIntegers: { kernel: "integerMin", identity: 2n ** 63n - 1n },
  aliases: ["amin", "minimum"],
  state: either(EXTREMES, WIDE_MIN),
  finalize: extreme(0),
  readout: "firstSlot",
  beats: (string: string, other: string) => string < other,
});
export const max = declare({
  ...value,
  name: "max",
  rolls: true,
  takes: ["strings"],
  onIntegers: { kernel: "integerMax", identity: -(2n ** 63n) },
  aliases: ["amax", "maximum"],
  state: either(EXTREMES, WIDE_MAX),
  finalize: extreme(1),
  readout: "minusSecond",
  beats: (string: string, other: string) => string > other,
});
export const argmin = declare({ ...position, name: "argmin", state: either(ARGMIN, WIDE_MIN) });
export const argmax = declare({ ...position, name: "argmax", state: either(ARGMAX, WIDE_MAX) });
