import { newArray, type TypedArray, typeOfArray } from "../../input/dtypes.js";
import { isShared } from "../shared-memory.js";
import { type Place, type PostedColumn, withArrays } from "./posted-columns.js";

const LARGEST_KEPT = 2 ** 24;

const roomFor = (array: TypedArray): number => (isShared(array) ? 0 : Math.ceil(array.byteLength / 16) * 16);

export function bytesToCopy(columns: readonly PostedColumn[]): number {
  let length = 0;
  const measure: Place = (array) => {
    length += roomFor(array);
    return array;
  };
  for (const column of columns) withArrays(column, measure);
  return length;
}

/**
 * The buffers in which unshared columns move to the workers. Touching fresh memory takes longer than most queries, so
 * each buffer comes back with the reply and is reused.
 */
export class Staging {
  readonly #spare: ArrayBuffer[] = [];

  constructor(readonly mostKept: number) {}

  /** The columns with their arrays copied into one buffer, which is to be transferred. */
  pack(columns: readonly PostedColumn[]): {
    columns: readonly PostedColumn[];
    buffer: ArrayBuffer | undefined;
  } {
    const length = bytesToCopy(columns);
    const spare = length > 0 ? this.#spare.pop() : undefined;
    const buffer = spare && spare.byteLength >= length ? spare : new ArrayBuffer(length + (length >> 4));
    let at = 0;
    const place: Place = (array) => {
      if (isShared(array)) return array;
      const Class = newArray(typeOfArray(array) ?? "uint8", 0).constructor as new (
        buffer: ArrayBuffer,
        at: number,
        length: number,
      ) => typeof array;
      const copy = new Class(buffer, at, array.length);
      copy.set(array as never);
      at += roomFor(array);
      return copy;
    };
    return {
      columns: columns.map((column) => withArrays(column, place)),
      buffer: length > 0 ? buffer : undefined,
    };
  }

  giveBack(buffer: ArrayBuffer | undefined): void {
    if (buffer && buffer.byteLength <= LARGEST_KEPT && this.#spare.length < this.mostKept)
      this.#spare.push(buffer);
  }
}
