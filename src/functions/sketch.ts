import { EMPTY, type Fold, type Groups } from "./declaration.js";
import { type State, state } from "./state.js";

// DDSketch (Masson, Rim and Lee, 2019): values are counted in buckets whose edges grow by a constant
// factor. A value's bucket depends on nothing else, so any split of the data gives the same counts.

const SMALLEST_NORMAL = 2 ** -1022;
// Keeps every bucket of a normal number above 1, for the finest accuracy too.
const OFFSET = 2 ** 30;

/** Buckets whose middles are within `accuracy` of their values. Their numbers ascend as those do. */
export class Buckets {
  readonly #error: number;
  readonly #step: number;
  // The first and the last bucket that hold subnormal numbers of float32.
  readonly #coarse: number[];

  constructor(accuracy: number) {
    // A little is kept back for rounding, to float32 too.
    this.#error = accuracy - 1e-7;
    this.#step = Math.log((1 + this.#error) / (1 - this.#error));
    this.#coarse = [-149, -126].map((exponent) => Math.ceil(Math.log(2 ** exponent) / this.#step));
  }

  /** Zero, infinities and subnormal numbers are buckets of their own. */
  of(value: number): number {
    const size = Math.abs(value);
    if (!(size >= SMALLEST_NORMAL)) return value + 0;
    const steps = Math.log(size) / this.#step;
    const whole = Math.ceil(steps);
    const isCoarse = whole >= this.#coarse[0] && whole <= this.#coarse[1];
    return Math.sign(value) * (OFFSET + (isCoarse ? this.#narrowed(steps) : whole));
  }

  /** `largest` is the largest finite number of the result's type. */
  middle(bucket: number, largest: number): number {
    if (!(Math.abs(bucket) >= 1 && Number.isFinite(bucket))) return bucket;
    const size = Math.exp((Math.abs(bucket) - OFFSET) * this.#step + Math.log(1 - this.#error));
    return Math.sign(bucket) * (size > largest && Math.abs(bucket) <= this.of(largest) ? largest : size);
  }

  // Rounding a middle to a subnormal float32 may double its error. So the buckets of that range are cut
  // into parts, each with the fractional number for which `middle` gives the centre of the part.
  #narrowed(steps: number): number {
    const parts = Math.ceil((2 * this.#step) / this.#error);
    return (Math.ceil(steps * parts) - 0.5) / parts - Math.log(1 - this.#error) / this.#step;
  }
}

const WIDTH = 3;

function collect({ cells, starts, ends, values }: Groups, buckets: Buckets, skipNaN: boolean): Float64Array {
  const slots = new Float64Array(WIDTH * cells + 2 * starts[cells]);
  let end = WIDTH * cells;
  for (let cell = 0; cell < cells; cell++) {
    const first = end;
    for (let at = starts[cell]; at < ends[cell]; at++) {
      const bucket = buckets.of(values[at]);
      if (end === first || bucket > slots[end - 2]) {
        slots[end] = bucket;
        end += 2;
      }
      slots[end - 1]++;
    }
    const missing = skipNaN ? 0 : starts[cell + 1] - ends[cell];
    slots[WIDTH * cell] = missing;
    slots[WIDTH * cell + 1] = ends[cell] - starts[cell] + missing;
    slots[WIDTH * cell + 2] = (end - first) / 2;
  }
  return slots.subarray(0, end);
}

let latest: { accuracy: number; sketch: State } | undefined;

/** The mergeable form of a quantile. `qs` are the layers of its result. */
export function sketched(accuracy: number, qs: readonly number[]): Fold {
  const buckets = new Buckets(accuracy);
  if (latest?.accuracy !== accuracy) {
    const sketch = state({
      name: `sketch:${accuracy}`,
      version: 2,
      slots: { nans: 0, count: 0, buckets: 0 },
      kernel() {},
      merge(into, at, from, fromAt) {
        into[at] += from[fromAt];
        into[at + 1] += from[fromAt + 1];
      },
      collect: (groups, skipNaN) => collect(groups, buckets, skipNaN),
    });
    latest = { accuracy, sketch };
  }
  const { sketch } = latest;
  const ascending = qs.map((_, layer) => layer).sort((a, b) => qs[a] - qs[b]);
  const finalize: Fold["finalize"] = (slots, cells, _state, { largest }) => {
    const values = new Float64Array(qs.length * cells).fill(NaN);
    const empty = new Uint8Array(qs.length * cells);
    for (let cell = 0, first = WIDTH * cells; cell < cells; first += 2 * slots[WIDTH * cell++ + 2]) {
      const [nans, count] = [slots[WIDTH * cell], slots[WIDTH * cell + 1]];
      let [at, passed] = [first, 0];
      for (const layer of ascending) {
        if (count === 0) empty[layer * cells + cell] = EMPTY;
        if (count === 0 || nans > 0) continue;
        for (const rank = Math.floor((count - 1) * qs[layer]); passed + slots[at + 1] <= rank; at += 2)
          passed += slots[at + 1];
        values[layer * cells + cell] = buckets.middle(slots[at], largest);
      }
    }
    return { values, empty };
  };
  return { kind: "fold", name: "quantile", fill: NaN, type: "float", state: () => sketch, finalize };
}
