import { newArray, typeOfArray } from "../dtypes.js";
import type { ReadBytes } from "../nulls.js";
import { wordsOf } from "../typed.js";
import {
  type ArrowChunk,
  type ArrowColumn,
  Chunks,
  isNull,
  isTextArrow,
  listNulls,
  storedLength,
  uncovered,
} from "./column.js";
import { valuesOf } from "./reader.js";
import { type ArrowType, bitsOf, hasViews, isOfFamily } from "./type.js";

const UTF8: ArrowType = { typeId: 5 };
// Shorter ranges are copied byte by byte, which beats making a view for `set`.
const SHORTEST_BULK = 48;

/** Where the bytes of one element of a chunk lie, after `seek` has been called for the element. */
class ByteRange {
  bytes: Uint8Array = new Uint8Array(0);
  from = 0;
  to = 0;
  readonly #stored: number;
  readonly #values: Uint8Array = this.bytes;
  // Offsets or views, with `#step` words per element. For fixed-width elements there are no words, and `#step` counts
  // bytes.
  readonly #words: Int32Array | undefined;
  readonly #step: number = 0;

  constructor(
    readonly chunk: ArrowChunk,
    type: ArrowType,
    readonly name: string,
  ) {
    this.#stored = storedLength(chunk);
    if (this.#stored === 0) return;
    const bits = hasViews(type) ? 128 : isOfFamily(type, "text") ? 0 : bitsOf(type);
    const values = valuesOf(chunk, bits && this.#stored, name, bits);
    this.bytes = this.#values = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    if (hasViews(type)) {
      this.#words = wordsOf(values.byteOffset % 4 ? Uint8Array.from(this.#values) : values);
      this.#step = 4;
    } else if (bits === 0) {
      const offsets = chunk.valueOffsets ?? chunk.offsets;
      if (!offsets || !typeOfArray(offsets) || offsets.length <= this.#stored) throw uncovered(name);
      this.#words = wordsOf(offsets);
      this.#step = offsets.BYTES_PER_ELEMENT / 4;
    } else this.#step = bits / 8;
  }

  seek(index: number): void {
    const words = this.#words;
    const at = index * this.#step;
    if (index >= this.#stored) this.from = this.to;
    else if (!words) {
      this.from = at;
      this.to = at + this.#step;
    } else if (this.#step < 4) {
      this.from = words[at] >>> 0;
      this.to = words[at + this.#step] >>> 0;
    } else this.#seekView(words, index);
    if (!(this.from <= this.to && this.to <= this.bytes.length)) throw uncovered(this.name);
  }

  // An Arrow string view is a length, then up to 12 bytes inline, or else a 4-byte prefix, a buffer and an offset.
  #seekView(words: Int32Array, index: number): void {
    const { chunk } = this;
    const length = isNull(chunk, index) ? 0 : words[4 * index];
    const bytes = length > 12 ? (chunk.variadicBuffers ?? chunk.data)?.[words[4 * index + 2]] : this.#values;
    if (!bytes) throw uncovered(this.name);
    this.bytes = bytes;
    this.from = length > 12 ? words[4 * index + 3] >>> 0 : 16 * index + 4;
    this.to = this.from + length;
  }
}

function copy(bytes: Uint8Array, from: number, to: number, target: Uint8Array, at: number): void {
  if (to - from >= SHORTEST_BULK) target.set(bytes.subarray(from, to), at);
  else for (let i = from; i < to; i++) target[at + i - from] = bytes[i];
}

// Copies the bytes of `count` elements, with one copy per contiguous run. Returns how many elements fitted.
function copyRanges(
  range: ByteRange,
  first: number,
  count: number,
  text: Uint8Array,
  ends: Int32Array,
): number {
  let { bytes } = range;
  let from = 0;
  let to = 0;
  let at = 0;
  let done = 0;
  for (; done < count; done++) {
    range.seek(first + done);
    if (range.from !== to || range.bytes !== bytes) {
      copy(bytes, from, to, text, at);
      at += to - from;
      bytes = range.bytes;
      from = to = range.from;
    }
    if (at + range.to - from > text.length) break;
    to = range.to;
    ends[done] = at + to - from;
  }
  copy(bytes, from, to, text, at);
  return done;
}

/** The bytes of each element of a column of strings or of wide numbers. */
export function arrowBytes(column: ArrowColumn, name: string): ReadBytes {
  const chunks = new Chunks(column, name);
  const ranges = chunks.list.map((chunk) => new ByteRange(chunk, column.type, name));
  return (text, ends, nulls, start, most) => {
    const index = chunks.find(start);
    const range = ranges[index];
    const from = start - chunks.starts[index];
    const count = copyRanges(range, from, Math.min(most, range.chunk.length - from), text, ends);
    listNulls(range.chunk, from, count, nulls);
    return count;
  };
}

/**
 * Returns a function that copies the elements at some positions into a new column. The elements must be strings, or
 * numbers of whole bytes.
 */
export function takerOf(column: ArrowColumn, name: string): (positions: ArrayLike<number>) => ArrowColumn {
  const chunks = new Chunks(column, name);
  const ranges: ByteRange[] = [];
  return (positions) => take(column, chunks, ranges, positions, name);
}

function take(
  column: ArrowColumn,
  chunks: Chunks,
  ranges: ByteRange[],
  positions: ArrayLike<number>,
  name: string,
): ArrowColumn {
  const { length } = positions;
  const width = isTextArrow(column) ? 0 : bitsOf(column.type) / 8;
  const validity = new Uint8Array((length + 7) >> 3);
  const offsets = new Uint32Array(length + 1);
  let bytes = new Uint8Array(length * (width || 16));
  let nullCount = 0;
  for (let i = 0; i < length; i++) {
    const index = chunks.find(positions[i]);
    const within = positions[i] - chunks.starts[index];
    ranges[index] ??= new ByteRange(chunks.list[index], column.type, name);
    const range = ranges[index];
    range.seek(within);
    const end = offsets[i] + (width || range.to - range.from);
    if (end > bytes.length) {
      const longer = new Uint8Array(Math.max(end, 2 * bytes.length));
      longer.set(bytes);
      bytes = longer;
    }
    offsets[i + 1] = end;
    copy(range.bytes, range.from, range.to, bytes, offsets[i]);
    if (isNull(range.chunk, within)) nullCount++;
    else validity[i >> 3] |= 1 << (i & 7);
  }
  const stored = (width > 0 && typeOfArray(chunks.list[0]?.values)) || "uint8";
  return {
    type: width > 0 ? column.type : UTF8,
    data: [{ length, nullCount, validity, offsets, values: newArray(stored, bytes.buffer) }],
    length,
    get: (index) => column.get(positions[index]),
  };
}
