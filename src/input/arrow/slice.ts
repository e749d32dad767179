import type { TypedArray } from "../dtypes.js";
import { wordsOf } from "../typed.js";
import { takerOf } from "./bytes.js";
import { type ArrowChunk, type ArrowColumn, Chunks, validityOf } from "./column.js";
import { dictionaryOf, strayIndex } from "./dictionary.js";
import { type ArrowType, bitsOf, familyOf, hasViews } from "./type.js";

// Some of the elements of a column of numbers or strings, as a column made of plain objects.

const INT32: ArrowType = { typeId: 2, bitWidth: 32 };

function plainType({ typeId, bitWidth, precision, scale, unit, dictionary }: ArrowType): ArrowType {
  return {
    typeId,
    bitWidth,
    precision,
    scale,
    unit,
    dictionary: dictionary && plainType(dictionary),
  } as ArrowType;
}

function sliceChunk(chunk: ArrowChunk, type: ArrowType, from: number, length: number): ArrowChunk {
  const first = (chunk.offset ?? 0) + from;
  const bitsIn = (bitmap: TypedArray): Uint8Array =>
    bitmap.subarray(first >> 3, (first + length + 7) >> 3) as Uint8Array;
  const bitmap = validityOf(chunk);
  const common = { length, offset: first & 7, nullCount: bitmap ? 1 : 0, validity: bitmap && bitsIn(bitmap) };
  const family = type.dictionary ? "integer" : familyOf(type);
  const { values } = chunk;
  if (family === "null" || !values) return { ...common, values } as ArrowChunk;
  if (family === "bool") return { ...common, values: bitsIn(values) } as ArrowChunk;
  if (family !== "text") {
    const step = family === "integer" || family === "float" ? 1 : bitsOf(type) / 8 / values.BYTES_PER_ELEMENT;
    return { ...common, values: values.subarray(step * from, step * (from + length)) } as ArrowChunk;
  }
  const offsets = ((chunk.valueOffsets ?? chunk.offsets) as TypedArray).subarray(from, from + length + 1);
  return { ...common, offsets, values } as ArrowChunk;
}

/** Returns a function that slices the column between two positions, without copying buffers. */
export function slicerOf(column: ArrowColumn, name: string): (from: number, to: number) => ArrowColumn {
  const chunks = new Chunks(column, name);
  const type = plainType(column.type);
  const coded = type.dictionary && dictionaryOf(column, name);
  // A string view may point anywhere in the buffers, so such strings are gathered and not sliced.
  const take = !coded && hasViews(type) && takerOf(column, name);
  return (from, to) => {
    if (take) return take(Int32Array.from({ length: to - from }, (_, i) => from + i));
    const data: ArrowChunk[] = [];
    chunks.forEachPiece(from, to - from, (index, within, length, done) => {
      const whole = chunks.list[index];
      const chunk = sliceChunk(whole, type, within, length);
      if (!coded) return void data.push(chunk);
      const values = whole.dictionary === coded.entries ? chunk.values : new Int32Array(length);
      if (values !== chunk.values) coded.indices.read(values as Int32Array, 0, from + done, length);
      data.push({ ...chunk, values, dictionary: coded.entries });
    });
    return { type, data, length: to - from, get: (index) => column.get(from + index) };
  };
}

/** The indices of a slice of a dictionary-coded column, as a column of integers. */
export function indicesOf({ data, length, get }: ArrowColumn): ArrowColumn {
  return { type: INT32, data: data.map(({ dictionary, ...chunk }) => chunk), length, get };
}

/** The elements of a dictionary-coded column at some positions, with all of its entries. */
export function takeCoded(column: ArrowColumn, positions: ArrayLike<number>, name: string): ArrowColumn {
  const { entries, indices } = dictionaryOf(column, name);
  const { length } = positions;
  const values = new Int32Array(length);
  const validity = new Uint8Array((length + 7) >> 3);
  let nullCount = 0;
  for (let i = 0; i < length; i++) {
    const index = indices.get(positions[i]) as number | null;
    if (index !== null && index >>> 0 >= entries.length)
      throw strayIndex(`${name} at position ${positions[i]}`);
    values[i] = index ?? 0;
    if (index === null) nullCount++;
    else validity[i >> 3] |= 1 << (i & 7);
  }
  const data = [{ length, nullCount, validity, values, dictionary: entries }];
  return { type: column.type, data, length, get: (index) => column.get(positions[index]) };
}

/** A chunk of strings cut to the bytes that the offsets reach. The offsets still count from the original first byte. */
export function trimText(chunk: ArrowChunk): ArrowChunk {
  const { offsets, values } = chunk;
  return offsets?.length
    ? { ...chunk, values: values.subarray(Number(offsets[0]), Number(offsets[offsets.length - 1])) }
    : chunk;
}

/** Rewrites a trimmed chunk's offsets to count from the chunk's own first byte. */
export function rebaseText(chunk: ArrowChunk): ArrowChunk {
  if (!chunk.offsets?.length) return chunk;
  const words = wordsOf(chunk.offsets);
  const step = chunk.offsets.BYTES_PER_ELEMENT / 4;
  const offsets = new Uint32Array(chunk.offsets.length);
  for (let i = 0; i < offsets.length; i++) offsets[i] = words[step * i] - words[0];
  return { ...chunk, offsets };
}
