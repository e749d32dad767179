import { powers } from "../engines/js/moments.js";
import { boolean } from "../input/rules.js";
import { declare, type Fold, option, type Shared } from "./declaration.js";
import { centre, clearSums, gapOf, mergeVariable, movePivots, per } from "./pivots.js";
import { EMPTY } from "./result.js";
import { state, unlessEmpty } from "./state.js";
import { UNWEIGHTED_SUM } from "./sums.js";
import { takePivots, VALUE } from "./variance.js";

const WIDTH = 6;

function finish(slots: Float64Array, cells: number, mayRepeat: boolean): boolean {
  if (mayRepeat && movePivots(slots, cells, WIDTH, VALUE)) return clearSums(slots, cells, WIDTH, 2, WIDTH);
  for (let at = 0; at < WIDTH * cells; at += WIDTH) {
    const sum = slots[at + 2];
    const squares = slots[at + 3];
    const cubes = slots[at + 4];
    const shift = per(sum, slots[at + 1]);
    slots[at + 5] -= shift * (4 * cubes - shift * (6 * squares - 3 * shift * sum));
    slots[at + 4] -= shift * (3 * squares - 2 * shift * sum);
    centre(slots, at, VALUE);
  }
  return true;
}

// The pairwise updates of Pébay (2008), with each count as a share of the total.
const merge = unlessEmpty(WIDTH, 1, (into, at, from, fromAt) => {
  const count = into[at + 1] + from[fromAt + 1];
  const a = into[at + 1] / count;
  const b = from[fromAt + 1] / count;
  const gap = gapOf(into, at, from, fromAt, VALUE);
  const between = gap * gap * count * a * b;
  into[at + 5] +=
    from[fromAt + 5] +
    gap * gap * (between * (a * a - a * b + b * b) + 6 * (a * a * from[fromAt + 3] + b * b * into[at + 3])) +
    4 * gap * (a * from[fromAt + 4] - b * into[at + 4]);
  into[at + 4] +=
    from[fromAt + 4] + gap * (between * (a - b) + 3 * (a * from[fromAt + 3] - b * into[at + 3]));
  mergeVariable(into, at, from, fromAt, VALUE);
});

const [POWERS, EXACT_POWERS] = [false, true].map((exact) =>
  state({
    name: "powers",
    slots: { pivot: 0, count: 0, shift: 0, squares: 0, cubes: 0, fourths: 0 },
    kernel: powers(exact),
    wasm: exact ? undefined : { kernel: "powers" },
    merge,
    merging: { version: 2 },
    pass: { after: { basis: UNWEIGHTED_SUM, prepare: takePivots(WIDTH, 2), finish } },
  }),
);

const options = {
  /** `skew`, `kurt`: `false` corrects for the sample's size, as pandas does. Default: `true`, as in scipy. */
  bias: option<boolean>(boolean, true),
} as const;

// A function of the standardized third or fourth moment.
function standardized(
  power: 3 | 4,
  result: (moment: number, n: number, bias: boolean) => number,
): Fold<typeof options>["finalize"] {
  return (slots, cells, _state, { options: { bias } }) => {
    const values = new Float64Array(cells);
    const empty = new Uint8Array(cells);
    for (let cell = 0, at = 0; cell < cells; cell++, at += WIDTH) {
      const count = slots[at + 1];
      const variance = slots[at + 3] / count;
      const moment =
        slots[at + power + 1] / count / variance / (power === 3 ? Math.sqrt(variance) : variance);
      // Past this range, the powers have overflowed or lost their digits.
      values[cell] = variance > 1e-150 && Number.isFinite(moment) ? result(moment, count, bias) : NaN;
      if (count < (bias ? 1 : power)) empty[cell] = EMPTY;
    }
    return { values, empty };
  };
}

const shapeStatistic = {
  kind: "fold",
  fill: NaN,
  type: "float",
  rolls: true,
  options,
  state: ({ exact }: { exact: boolean }) => (exact ? EXACT_POWERS : POWERS),
} as const satisfies Shared<Fold>;

export const skew = declare({
  ...shapeStatistic,
  name: "skew",
  finalize: standardized(3, (g, n, bias) => (bias ? g : (g * Math.sqrt(n * (n - 1))) / (n - 2))),
});

export const kurt = declare({
  ...shapeStatistic,
  name: "kurt",
  finalize: standardized(4, (g, n, bias) =>
    bias ? g - 3 : (((n + 1) * (g - 3) + 6) * (n - 1)) / ((n - 2) * (n - 3)),
  ),
});
