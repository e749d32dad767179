import { typeOfArray } from "../input/dtypes.js";

const LONGEST = 256;
const ROOM = 4096;

/** Whether a chunk has the containers and the length for which the fixed cost of an `add` is worth saving. */
export function isSmallChunk(groupIdx: unknown, values: unknown): boolean {
  if (typeOfArray(groupIdx) !== "int32" || typeOfArray(values) !== "float64") return false;
  const { length } = groupIdx as Int32Array;
  return length > 0 && length <= LONGEST && length === (values as Float64Array).length;
}

/** Copies of small chunks, which are added as one. Only chunks whose adding cannot fail may wait here. */
export class WaitingChunks {
  readonly #codes = new Int32Array(ROOM);
  readonly #values = new Float64Array(ROOM);
  #length = 0;

  constructor(readonly add: (codes: Int32Array, values: Float64Array) => void) {}

  /** Takes a small chunk, unless one of its codes is not below `size`. */
  take(codes: Int32Array, values: Float64Array, size: number): boolean {
    if (this.#length + codes.length > ROOM) this.flush();
    const [own, first] = [this.#codes, this.#length];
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
