import { describe } from "./describe.js";
import { type ElementType, type NumberArray, type TypedArray, typeOfArray } from "./dtypes.js";
import { isObject, wholeNumber } from "./rules.js";
import type { Store } from "./store.js";
import { checkAttached, computedStore, float16Store, typedStore, wordsOf } from "./typed.js";
import type { Origin } from "./view.js";

/** The fields that apache-arrow's and flechette's types share, or spell in two ways. */
interface ArrowType {
  readonly typeId: number;
  readonly bitWidth?: number;
  readonly isSigned?: boolean;
  readonly signed?: boolean;
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly dictionary?: ArrowType;
}

export interface ArrowChunk {
  readonly length: number;
  readonly nullCount: number;
  readonly values: TypedArray;
  /** After a slice, the first bit to read in each bitmap. `values` is already shifted. */
  readonly offset?: number;
  readonly nullBitmap?: Uint8Array;
  readonly validity?: Uint8Array;
  readonly dictionary?: ArrowColumn;
}

export interface ArrowColumn {
  readonly type: ArrowType;
  readonly data: readonly ArrowChunk[];
  readonly length: number;
  get(index: number): unknown;
}

// By type id, as in the Arrow format's Schema.fbs.
const TYPE_NAMES = (
  "None Null Int Float Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union " +
  "FixedSizeBinary FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded " +
  "BinaryView Utf8View ListView LargeListView"
).split(" ");
const NUMERIC = /^(Null|Int|Float|Bool|Decimal|Date|Time|Timestamp|Duration)$/;
const DAY = 86_400_000;

export function isArrowColumn(value: unknown): value is ArrowColumn {
  return (
    isObject(value) &&
    Array.isArray(value.data) &&
    isObject(value.type) &&
    typeof value.type.typeId === "number"
  );
}

/** The name of the type of a column's elements, looking through a dictionary. */
export function arrowTypeName(type: ArrowType): string {
  return type.dictionary ? arrowTypeName(type.dictionary) : (TYPE_NAMES[type.typeId] ?? `id ${type.typeId}`);
}

export function isNumericArrow(column: ArrowColumn): boolean {
  return NUMERIC.test(arrowTypeName(column.type));
}

function bit(bitmap: Uint8Array, index: number): number {
  return (bitmap[index >> 3] >> (index & 7)) & 1;
}

/** A test for null, or `undefined` for a chunk that holds none. */
export function nullTest(chunk: ArrowChunk): ((index: number) => boolean) | undefined {
  const bitmap = chunk.nullBitmap ?? chunk.validity;
  if (chunk.nullCount === 0 || !bitmap?.length) return undefined;
  const offset = chunk.offset ?? 0;
  return (index) => bit(bitmap, offset + index) === 0;
}

/** The chunks that hold elements, checked against the column's length. */
export function chunksOf(column: ArrowColumn, name: string): ArrowChunk[] {
  let total = 0;
  for (const chunk of column.data) {
    wholeNumber(0)(chunk?.length, `the length of each Arrow chunk of ${name}`);
    total += chunk.length;
  }
  if (total === column.length) return column.data.filter((chunk) => chunk.length > 0);
  throw new RangeError(`${name} has length ${describe(column.length)}, but its chunks hold ${total}`);
}

/** A store over the chunks of an Arrow column. Nulls read as NaN. */
export function arrowStore(column: ArrowColumn, origin: Origin): Store {
  const { type } = column;
  const typeName = arrowTypeName(type);
  if (!isNumericArrow(column)) {
    throw new TypeError(
      `${origin.name} has Arrow type ${typeName}, which cannot be read as numbers${origin.hint}`,
    );
  }
  const chunks = chunksOf(column, origin.name);
  const stores = chunks.map((chunk) => chunkStore(chunk, type, origin));
  const nulls = chunks.map(nullTest);
  const starts = [0];
  for (const chunk of chunks) starts.push(starts[starts.length - 1] + chunk.length);
  const mayLoseDigits = typeName === "Int" && (type.dictionary ?? type).bitWidth === 64;

  // Reads mostly go forward, so the chunk of the last one is the place to start looking.
  let current = 0;
  const seek = (index: number): number => {
    while (index < starts[current]) current--;
    while (index >= starts[current + 1]) current++;
    return index - starts[current];
  };
  const get = (index: number): unknown => {
    const within = seek(index);
    return nulls[current]?.(within) ? null : stores[current].get(within);
  };
  const read: Store["read"] = (target, at, from, count) => {
    for (let done = 0; done < count; ) {
      const within = seek(from + done);
      const take = Math.min(count - done, chunks[current].length - within);
      const isNull = nulls[current];
      stores[current].read(target, at + done, within, take);
      if (isNull) for (let i = 0; i < take; i++) if (isNull(within + i)) target[at + done + i] = NaN;
      done += take;
    }
    if (!mayLoseDigits) return count;
    for (let i = 0; i < count; i++) {
      if (!(Math.abs(target[at + i]) >= 2 ** 53)) continue;
      const exact = get(from + i) as bigint;
      if (exact > 2n ** 53n || exact < -(2n ** 53n)) return i;
    }
    return count;
  };
  const refusal = (index: number, where: string): Error =>
    new RangeError(
      `${where} is ${get(index)}, past 2^53, where float64 loses digits; pass the column as a BigInt64Array`,
    );
  return {
    type: typeName === "Float" && (type.dictionary ?? type).precision === 1 ? "float32" : "float64",
    int32Safe: stores.every((store, i) => store.int32Safe && !nulls[i]),
    read,
    get,
    refusal: mayLoseDigits ? refusal : undefined,
  };
}

// The reader for one chunk, nulls aside.
function chunkStore(chunk: ArrowChunk, type: ArrowType, origin: Origin): Store {
  const { values } = chunk;
  const typeName = arrowTypeName(type);
  if (typeName === "Null") return computedStore(() => NaN);
  const stored = typeOfArray(values);
  if (stored) checkAttached(origin.name, values);
  const bits = chunk.dictionary ? 0 : bitsPerElement(type, typeName);
  if (!stored || values.byteLength < chunk.length * (bits / 8 || values.BYTES_PER_ELEMENT)) {
    throw new TypeError(`${origin.name} has an Arrow chunk whose values do not cover its length`);
  }
  if (chunk.dictionary) return dictionaryStore(values, chunk.dictionary, origin);
  switch (typeName) {
    case "Bool":
      return computedStore((index) => bit(values as Uint8Array, (chunk.offset ?? 0) + index));
    case "Decimal":
      return decimalStore(wordsOf(values), bits / 32, type.scale ?? 0);
    case "Int":
    case "Float":
      return type.precision === 0 && stored === "uint16"
        ? float16Store(values as Uint16Array)
        : typedStore(origin.name, values, stored as ElementType);
    default: {
      // A date counts days or milliseconds; the others count seconds, or thousandths of the unit before.
      const unit = type.unit ?? 1;
      if (bits === 64) return ticksStore(wordsOf(values), unit);
      return scaledStore(values, unit > 0 ? 1 : typeName === "Date" ? DAY : 1000);
    }
  }
}

// 0 where each element is one entry of the chunk's typed array.
function bitsPerElement(type: ArrowType, typeName: string): number {
  if (typeName === "Int" || typeName === "Float") return 0;
  if (typeName === "Bool") return 1;
  if (typeName === "Decimal") return type.bitWidth ?? 128;
  return type.bitWidth === 32 || (typeName === "Date" && type.unit === 0) ? 32 : 64;
}

function dictionaryStore(codes: TypedArray, dictionary: ArrowColumn, origin: Origin): Store {
  const entries = arrowStore(dictionary, origin);
  const one = new Float64Array(1);
  const numbers = computedStore((index) => {
    const code = Number(codes[index]);
    // The code under a null may be anything.
    if (!(code >= 0 && code < dictionary.length)) return NaN;
    entries.read(one, 0, code, 1);
    return one[0];
  });
  return { ...numbers, get: (index) => entries.get(Number(codes[index])) };
}

function scaledStore(values: TypedArray, factor: number): Store {
  return computedStore((index) => (values as NumberArray)[index] * factor);
}

// 64-bit counts of seconds, milli-, micro- or nanoseconds (units 0 to 3), as milliseconds.
function ticksStore(words: Int32Array, unit: number): Store {
  const perMillisecond = 1000 ** (unit - 1);
  return computedStore((index) => {
    const high = words[2 * index + 1] * 2 ** 32;
    const low = words[2 * index] >>> 0;
    if (unit < 2) return (high + low) * (unit === 0 ? 1000 : 1);
    // Dividing the halves apart keeps whole milliseconds exact past 2^53 ticks.
    const remainder = high % perMillisecond;
    return Math.round((high - remainder) / perMillisecond) + (remainder + low) / perMillisecond;
  });
}

function decimalStore(words: Int32Array, width: number, scale: number): Store {
  const divisor = Number(`1e${scale}`);
  return computedStore((index) => {
    const first = index * width;
    const top = first + width - 1;
    let near = words[top];
    for (let i = top - 1; i >= first; i--) near = near * 2 ** 32 + (words[i] >>> 0);
    // Both operands are exact here, so the quotient is the nearest double.
    if (Number.isSafeInteger(near) && scale >= 0 && scale <= 22) return near / divisor;
    let exact = BigInt(words[top]);
    for (let i = top - 1; i >= first; i--) exact = (exact << 32n) + BigInt(words[i] >>> 0);
    return Number(`${exact}e${-scale}`);
  });
}
