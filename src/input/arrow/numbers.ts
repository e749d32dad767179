import { type NumberArray, type TypedArray, typeOfArray } from "../dtypes.js";
import { isRounded } from "../numbers.js";
import type { Bits, Store, Target } from "../store.js";
import { checkAttached, computedStore, float16Store, typedStore, wordsOf } from "../typed.js";
import { denseView, type Origin } from "../view.js";
import {
  type ArrowChunk,
  type ArrowColumn,
  type ArrowType,
  arrowTypeName,
  bit,
  bitsOf,
  Chunks,
  elementType,
  fillNulls,
  getterOf,
  isNull,
  isNumericArrow,
  longestDictionaries,
  uncovered,
  validityOf,
} from "./column.js";
import { decimalStore, ticksStore } from "./exact.js";

const DAY = 86_400_000;

function notNumbers({ type }: ArrowColumn, { name, hint }: Origin): TypeError {
  return new TypeError(
    `${name} has Arrow type ${arrowTypeName(type)}, which cannot be read as numbers${hint}`,
  );
}

/** A store for a column of strings as values. A null is `undefined`. */
export function textStore(column: ArrowColumn, origin: Origin): Store {
  const get = getterOf(column, origin.name);
  return {
    type: "float64",
    isText: true,
    read: () => 0,
    get: (index) => get(index) ?? undefined,
    refusal: () => notNumbers(column, origin),
  };
}

/**
 * A store over the chunks of an Arrow column. Nulls read as NaN. If `exact`, it says in `rest` on
 * which side of its double an element lies; otherwise it refuses an integer that has no double.
 */
export function arrowStore(column: ArrowColumn, origin: Origin, exact = false): Store {
  const type = elementType(column.type);
  const typeName = arrowTypeName(type);
  if (!isNumericArrow(column)) throw notNumbers(column, origin);
  const chunks = new Chunks(column, origin.name);
  const { stored } = chunks;
  const entriesOf = dictionaryEntries(chunks, origin);
  const stores = chunks.list.map((chunk, i) => chunkStore(chunk, stored[i], type, origin.name, entriesOf));
  const mayLoseDigits = !exact && typeName === "Int" && type.bitWidth === 64;
  const isWide = typeName !== "Float" && bitsOf(type) >= 64 && typeName !== "Null";
  const rounds = exact && isWide;

  const get = (index: number): unknown => {
    const chunk = chunks.find(index);
    const within = index - chunks.starts[chunk];
    return isNull(chunks.list[chunk], within) ? null : stores[chunk].get(within);
  };
  const digitsAt = (index: number): bigint => {
    const chunk = chunks.find(index);
    return stores[chunk].digitsAt?.(index - chunks.starts[chunk]) ?? 0n;
  };
  const losesDigits = (): boolean =>
    isRounded(denseView(arrowStore(column, origin, true), [column.length], origin));
  const blank = (target: Target, start: number, count: number, at = 0, fill = NaN): void =>
    chunks.forEachPiece(start, count, (chunk, from, length, done) =>
      fillNulls(chunks.list[chunk], from, length, target, at + done, fill),
    );
  const readBits: Bits["read"] = (words, start, count) =>
    chunks.forEachPiece(start, count, (chunk, from, length, done) => {
      if (from < stored[chunk])
        stores[chunk].bits?.read(words.subarray(2 * done), from, Math.min(length, stored[chunk] - from));
    });
  const hasNulls = chunks.list.some(validityOf);
  const hasBits = mayLoseDigits && stores.every((store, i) => store.bits || stored[i] === 0);
  const signed = stores.every(({ bits }) => bits?.signed !== false);

  const read: Store["read"] = (target, at, start, count, asked) => {
    const rest = rounds ? asked?.fill(0, at, at + count) : undefined;
    chunks.forEachPiece(start, count, (chunk, from, length, done) => {
      if (from < stored[chunk])
        stores[chunk].read(target, at + done, from, Math.min(length, stored[chunk] - from), rest);
    });
    if (hasNulls) blank(target, start, count, at);
    if (hasNulls && rest) blank(rest, start, count, at, 0);
    if (!mayLoseDigits) return count;
    for (let i = 0; i < count; i++) {
      if (!(Math.abs(target[at + i]) >= 2 ** 53)) continue;
      const integer = get(start + i) as bigint;
      if (integer > 2n ** 53n || integer < -(2n ** 53n)) return i;
    }
    return count;
  };
  const refusal = (index: number, where: string): Error =>
    new RangeError(
      `${where} is ${get(index)}, past 2^53, where float64 loses digits; pass a plain array of its bigints, with null for each null`,
    );
  return {
    type: typeName === "Float" && type.precision === 1 ? "float32" : "float64",
    int32Safe: !hasNulls && stores.every((store) => store.int32Safe),
    rounds,
    ...(isWide && typeName !== "Int" && { digitsAt, losesDigits }),
    bits: hasBits ? { signed, read: readBits, blank: hasNulls ? blank : undefined } : undefined,
    arrays: () => chunks.list.map(({ values }) => values).filter(typeOfArray),
    read,
    get,
    refusal: mayLoseDigits ? refusal : undefined,
  };
}

/** A chunk's values, checked to hold `length` elements of `bits` each, or else of one entry each. */
export function valuesOf({ values }: ArrowChunk, length: number, name: string, bits?: number): TypedArray {
  if (!typeOfArray(values)) throw uncovered(name);
  checkAttached(name, values);
  if (bits ? values.byteLength < (length * bits) / 8 : values.length < length) throw uncovered(name);
  return values;
}

// The reader for the first `length` elements of one chunk, nulls aside.
function chunkStore(
  chunk: ArrowChunk,
  length: number,
  type: ArrowType,
  name: string,
  entriesOf: (dictionary: ArrowColumn) => Entries,
): Store {
  const typeName = arrowTypeName(type);
  if (typeName === "Null" || length === 0) return computedStore(() => NaN);
  const isPlain = chunk.dictionary || typeName === "Int" || typeName === "Float";
  const bits = bitsOf(type);
  const values = valuesOf(chunk, length, name, isPlain ? undefined : bits);
  if (isPlain) {
    const stored = typeOfArray(values) ?? "float64";
    const store = typedStore(name, values, stored);
    if (chunk.dictionary) return dictionaryStore(store, chunk.dictionary.length, entriesOf(chunk.dictionary));
    return type.precision === 0 && stored === "uint16" ? float16Store(values as Uint16Array) : store;
  }
  if (typeName === "Bool")
    return computedStore((index) => bit(values as Uint8Array, (chunk.offset ?? 0) + index));
  if (typeName === "Decimal") return decimalStore(wordsOf(values), bits / 32, type.scale ?? 0);
  // A date counts days or milliseconds; the others count seconds, or thousandths of the unit before.
  const unit = type.unit ?? 1;
  if (bits === 64) return ticksStore(wordsOf(values), unit);
  return scaledStore(values, unit > 0 ? 1 : typeName === "Date" ? DAY : 1000);
}

/** A store over a dictionary's entries, and those entries' doubles and rests if reading them all pays. */
interface Entries {
  readonly store: Store;
  table(): Float64Array[] | undefined;
}

// Chunks whose dictionaries only extend one another share the entries of the longest.
function dictionaryEntries(chunks: Chunks, origin: Origin): (dictionary: ArrowColumn) => Entries {
  const longest = longestDictionaries(chunks.list);
  const made = new Map<ArrowColumn, Entries>();
  const make = (dictionary: ArrowColumn): Entries => {
    const store = arrowStore(dictionary, origin, true);
    let columns: Float64Array[] | undefined;
    const table = (): Float64Array[] | undefined => {
      if (columns || dictionary.length > chunks.starts[chunks.list.length]) return columns;
      columns = [new Float64Array(dictionary.length), new Float64Array(dictionary.length)];
      store.read(columns[0], 0, 0, dictionary.length, columns[1]);
      return columns;
    };
    return { store, table };
  };
  return (own) => {
    const dictionary = longest.get(own) as ArrowColumn;
    if (!made.has(dictionary)) made.set(dictionary, make(dictionary));
    return made.get(dictionary) as Entries;
  };
}

function dictionaryStore(indices: Store, size: number, entries: Entries): Store {
  const read: Store["read"] = (target, at, from, count, rest) => {
    const table = entries.table();
    indices.read(target, at, from, count);
    for (let i = at; i < at + count; i++) {
      const index = target[i];
      // The index under a null may be anything.
      if (!(index >= 0 && index < size)) target[i] = NaN;
      else if (!table) entries.store.read(target, i, index, 1, rest);
      else {
        target[i] = table[0][index | 0];
        if (rest) rest[i] = table[1][index | 0];
      }
    }
    return count;
  };
  return {
    type: "float64",
    read,
    get: (index) => entries.store.get(Number(indices.get(index))),
    digitsAt: (index) => entries.store.digitsAt?.(Number(indices.get(index))) ?? 0n,
  };
}

function scaledStore(values: TypedArray, factor: number): Store {
  return computedStore((index) => (values as NumberArray)[index] * factor);
}
