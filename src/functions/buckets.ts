// DDSketch (Masson, Rim and Lee, 2019): values are counted in buckets whose edges grow by a constant
// factor. A value's bucket depends on nothing else, so any split of the data gives the same counts.

const SMALLEST_NORMAL = 2 ** -1022;
// Keeps every bucket of a normal number above 1, for the finest accuracy too.
const OFFSET = 2 ** 30;

/** Buckets whose middles are within `accuracy` of their values. Bucket numbers ascend with the values. */
export class Buckets {
  readonly #error: number;
  readonly #step: number;
  // The first and the last bucket that hold subnormal numbers of float32.
  readonly #coarse: number[];

  constructor(accuracy: number) {
    // The growth factor leaves a margin for rounding, to float32 too.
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

  // Rounding a middle to a subnormal float32 may double the error. So each bucket in the subnormal range is subdivided.
  // A subdivision gets the fractional bucket number for which `middle` gives the subdivision's centre.
  #narrowed(steps: number): number {
    const parts = Math.ceil((2 * this.#step) / this.#error);
    return (Math.ceil(steps * parts) - 0.5) / parts - Math.log(1 - this.#error) / this.#step;
  }
}
