import { BLOCK } from "../block-size.js";
import { forEachBlock } from "../blocks.js";
import { describe } from "../describe.js";
import type { TypedArray } from "../dtypes.js";
import type { NullList } from "../nulls.js";
import { isObject, wholeNumber } from "../rules.js";
import type { Target } from "../store.js";
import { type ArrowType, type Family, isOfFamily } from "./type.js";

export interface ArrowChunk {
  readonly length: number;
  readonly nullCount: number;
  readonly values: TypedArray;
  /** After a slice, the first bit to read in each bitmap. The other buffers are already shifted. */
  readonly offset?: number;
  readonly dictionary?: ArrowColumn;
  // Three pairs of synonyms follow: apache-arrow's name, then flechette's.
  readonly nullBitmap?: Uint8Array;
  readonly validity?: Uint8Array;
  readonly valueOffsets?: TypedArray;
  readonly offsets?: TypedArray;
  readonly variadicBuffers?: readonly Uint8Array[];
  readonly data?: readonly Uint8Array[];
}

export interface ArrowColumn {
  readonly type: ArrowType;
  readonly data: readonly ArrowChunk[];
  readonly length: number;
  get(index: number): unknown;
}

export function isArrowColumn(value: unknown): value is ArrowColumn {
  return (
    isObject(value) &&
    Array.isArray(value.data) &&
    isObject(value.type) &&
    typeof value.type.typeId === "number"
  );
}

export const isNumericArrow = ({ type }: ArrowColumn): boolean => !isOfFamily(type, "text", "other");
export const isTextArrow = ({ type }: ArrowColumn): boolean => isOfFamily(type, "text");

/** Whether a value is an Arrow column whose elements belong to one of the `families`. */
export const holdsArrow = (value: unknown, ...families: Family[]): boolean =>
  isArrowColumn(value) && isOfFamily(value.type, ...families);

export function uncovered(name: string): TypeError {
  return new TypeError(`${name} has an Arrow chunk whose values do not cover its length`);
}

export function bit(bitmap: Uint8Array, index: number): number {
  return (bitmap[index >> 3] >> (index & 7)) & 1;
}

/** A chunk's validity bits, or `undefined` if the chunk holds no null. */
export function validityOf({ nullCount, nullBitmap, validity }: ArrowChunk): Uint8Array | undefined {
  const bitmap = nullBitmap ?? validity;
  return nullCount !== 0 && bitmap?.length ? bitmap : undefined;
}

export function isNull(chunk: ArrowChunk, index: number): boolean {
  const bitmap = validityOf(chunk);
  return bitmap !== undefined && bit(bitmap, (chunk.offset ?? 0) + index) === 0;
}

/** A chunk's length without the trailing nulls, for which a padded chunk has no values. */
export function storedLength(chunk: ArrowChunk): number {
  let length = chunk.length;
  while (length > 0 && isNull(chunk, length - 1)) length--;
  return length;
}

/** Adds to `nulls` the place of each null among `count` elements from `from`. Places count from `at`. */
export function listNulls(chunk: ArrowChunk, from: number, count: number, nulls: NullList, at = 0): void {
  const bitmap = validityOf(chunk);
  if (!bitmap) return;
  const { places } = nulls;
  const first = (chunk.offset ?? 0) + from;
  let found = nulls.length;
  for (let byte = first >> 3, done = 8 * byte - first; done < count; byte += 4, done += 32) {
    let bits = ~(
      bitmap[byte] |
      (bitmap[byte + 1] << 8) |
      (bitmap[byte + 2] << 16) |
      (bitmap[byte + 3] << 24)
    );
    if (done < 0) bits &= -1 << -done;
    if (count - done < 32) bits &= ~(-1 << (count - done));
    for (; bits !== 0; bits &= bits - 1) places[found++] = at + done + 31 - Math.clz32(bits & -bits);
  }
  nulls.length = found;
}

let scratch: NullList | undefined;

/** Writes `fill` in the place of each null among `count` elements from `from`. */
export function fillNulls(
  chunk: ArrowChunk,
  from: number,
  count: number,
  target: Target,
  at: number,
  fill: number,
): void {
  scratch ??= { places: new Int32Array(BLOCK), length: 0 };
  const nulls = scratch;
  forEachBlock(count, (start, length) => {
    nulls.length = 0;
    listNulls(chunk, from + start, length, nulls, at + start);
    for (let i = 0; i < nulls.length; i++) target[nulls.places[i]] = fill;
  });
}

/** The non-empty chunks of a column, and the search from a position to its chunk. */
export class Chunks {
  readonly list: readonly ArrowChunk[];
  /** The position of each chunk's first element, and then the column's length. */
  readonly starts = [0];
  readonly stored: readonly number[];

  constructor(column: ArrowColumn, name: string) {
    for (const chunk of column.data)
      wholeNumber(0)(chunk?.length, `the length of each Arrow chunk of ${name}`);
    this.list = column.data.filter((chunk) => chunk.length > 0);
    this.stored = this.list.map(storedLength);
    let total = 0;
    for (const chunk of this.list) {
      total += chunk.length;
      this.starts.push(total);
    }
    if (total === column.length) return;
    throw new RangeError(`${name} has length ${describe(column.length)}, but its chunks hold ${total}`);
  }

  /** The index of the chunk that holds a position. */
  find(position: number): number {
    let low = 0;
    for (let high = this.list.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Cuts `count` positions from `start` at the chunks' edges. `done` counts the positions before a piece. */
  forEachPiece(
    start: number,
    count: number,
    visit: (chunk: number, from: number, length: number, done: number) => void,
  ): void {
    for (let done = 0, chunk = this.find(start); done < count; chunk++) {
      const from = start + done - this.starts[chunk];
      const length = Math.min(count - done, this.list[chunk].length - from);
      visit(chunk, from, length, done);
      done += length;
    }
  }
}
