import { typeOfArray } from "../input/dtypes.js";

const LONGEST = 256;
const ROOM = 4096;

/** Whether a chunk is short and typed, so that the fixed cost of an `add` is worth saving. */
export function isSmallChunk(groupIdx: unknown, values: unknown): boolean {
  if (typeOfArray(groupIdx) !== "int32" || typeOfArray(values) !== "float64") return false;
  const { length } = groupIdx as Int32Array;
  return length > 0 && length <= LONGEST && length === (values as Float64Array).length;
}

/** Copies of small chunks, to be added as one. A chunk may wait here only if adding the chunk cannot fail. */
export class WaitingChunks {
  // Allocated for the first waiting chunk, since many accumulators get only one chunk.
  #codes = new Int32Array(0);
  #values = new Float64Array(0);
  #length = 0;
  // Codes below this are known to fit the accumulator.
  #size = 0;

  constructor(readonly add: (codes: Int32Array, values: Float64Array) => void) {}

  /** Lets later chunks wait if their codes are below `size`, or below an earlier such size. */
  allow(size: number): void {
    this.#size = Math.max(this.#size, size);
  }

  /** Takes a small chunk, unless one of its codes is not known to fit. */
  take(codes: Int32Array, values: Float64Array): boolean {
    const size = this.#size;
    if (this.#codes.length === 0) {
      this.#codes = new Int32Array(ROOM);
      this.#values = new Float64Array(ROOM);
    }
    if (this.#length + codes.length > ROOM) this.flush();
    const own = this.#codes;
    const first = this.#length;
    for (let i = 0; i < codes.length; i++) {
      if (codes[i] >>> 0 >= size) return false;
      own[first + i] = codes[i];
    }
    this.#values.set(values, first);
    this.#length += codes.length;
    return true;
  }

  flush(): void {
    if (this.#length === 0) return;
    this.add(this.#codes.subarray(0, this.#length), this.#values.subarray(0, this.#length));
    this.#length = 0;
  }
}
