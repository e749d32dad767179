import { type BigIntArray, type NumberArray, type TypedArray, typeOfArray } from "../dtypes.js";
import type { KeyScratch, NumberKeys } from "../raw.js";
import { typedStore, wordsOf } from "../typed.js";
import type { ArrowColumn, ArrowType } from "./column.js";
import { arrowTypeName, bitsOf, Chunks, listNulls, longestDictionaries } from "./column.js";
import { valuesOf } from "./numbers.js";

type CopyPiece = (
  block: KeyScratch["block"],
  chunk: number,
  from: number,
  length: number,
  at: number,
) => void;

function chunkedKeys(chunks: Chunks, type: NumberKeys["type"], copy: CopyPiece): NumberKeys {
  const { list, stored, starts } = chunks;
  const read: NumberKeys["read"] = ({ block, gaps }, start, count) => {
    chunks.forEachPiece(start, count, (chunk, from, length, done) => {
      if (from < stored[chunk]) copy(block, chunk, from, Math.min(length, stored[chunk] - from), done);
      listNulls(list[chunk], from, length, gaps, done);
    });
    return true;
  };
  return { length: starts[list.length], type, read };
}

function int32Keys(chunks: Chunks, arrays: readonly TypedArray[]): NumberKeys {
  return chunkedKeys(chunks, "int32", ({ codes }, chunk, from, length, at) =>
    codes.set((arrays[chunk] as NumberArray).subarray(from, from + length), at),
  );
}

function fitsInt32(values: TypedArray): boolean {
  return /^(int|uint8|uint16)/.test(typeOfArray(values) ?? "");
}

/**
 * The integers that a column stores, such as the ticks of its times, unscaled. `undefined` unless
 * they fit int32 or have 64 bits.
 */
export function arrowIntegers(column: ArrowColumn, name: string): NumberKeys | undefined {
  const typeName = arrowTypeName(column.type);
  if (!/^(Int|Date|Time|Timestamp|Duration|Decimal)$/.test(typeName)) return undefined;
  const bits = bitsOf(column.type);
  const chunks = new Chunks(column, name);
  const arrays = chunks.list.map((chunk, i) => valuesOf(chunk, chunks.stored[i], name, bits));
  if (typeName === "Int" && arrays.every(fitsInt32)) return int32Keys(chunks, arrays);
  if (bits !== 64) return undefined;
  const words = arrays.map(wordsOf);
  const type = typeName === "Int" && typeOfArray(arrays[0]) === "biguint64" ? "biguint64" : "bigint64";
  return chunkedKeys(chunks, type, ({ values }, chunk, from, length, at) =>
    wordsOf(values).set(words[chunk].subarray(2 * from, 2 * (from + length)), 2 * at),
  );
}

/** A column without nulls whose elements are stored as these integers. */
export function columnOfIntegers(type: ArrowType, values: BigIntArray): ArrowColumn {
  const { length } = values;
  return { type, data: [{ length, nullCount: 0, values }], length, get: (index) => values[index] };
}

/**
 * A dictionary-coded column as `entries`, which are all its dictionaries end to end, and each
 * element's index among them. An index outside its own dictionary is outside `entries` too.
 */
export function splitDictionary(
  column: ArrowColumn,
  name: string,
): { indices: NumberKeys; entries: ArrowColumn } {
  const chunks = new Chunks(column, name);
  const arrays = chunks.list.map((chunk, i) => valuesOf(chunk, chunks.stored[i], name));
  const firsts = new Map<ArrowColumn | undefined, number>();
  const dictionaries: ArrowColumn[] = [];
  let total = 0;
  const longest = longestDictionaries(chunks.list);
  for (const chunk of chunks.list) {
    const dictionary = chunk.dictionary && longest.get(chunk.dictionary);
    if (!dictionary?.length || firsts.has(dictionary)) continue;
    firsts.set(dictionary, total);
    dictionaries.push(dictionary);
    total += dictionary.length;
  }
  const type = column.type.dictionary as ArrowType;
  const entries = dictionaries.length === 1 ? dictionaries[0] : concatenate(type, dictionaries, total, name);

  if (longest.size <= 1 && arrays.every(fitsInt32)) return { entries, indices: int32Keys(chunks, arrays) };
  const stores = arrays.map((array) => typedStore(name, array, typeOfArray(array) ?? "float64"));
  const copy: CopyPiece = ({ values }, chunk, from, length, at) => {
    const { dictionary } = chunks.list[chunk];
    const [first, size] = [firsts.get(dictionary && longest.get(dictionary)) ?? 0, dictionary?.length ?? 0];
    stores[chunk].read(values, at, from, length);
    for (let i = at; i < at + length; i++)
      values[i] = values[i] >= 0 && values[i] < size ? values[i] + first : -1;
  };
  return { entries, indices: chunkedKeys(chunks, "float64", copy) };
}

function concatenate(type: ArrowType, columns: ArrowColumn[], length: number, name: string): ArrowColumn {
  // Each column stands in for a chunk here, to be found by position.
  const parts = new Chunks({ data: columns, length } as unknown as ArrowColumn, name);
  const get = (index: number): unknown => {
    const part = parts.find(index);
    return columns[part].get(index - parts.starts[part]);
  };
  return { type, data: columns.flatMap(({ data }) => data), length, get };
}
