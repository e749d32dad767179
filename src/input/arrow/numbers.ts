import { type NumberArray, type TypedArray, typeOfArray } from "../dtypes.js";
import type { Store } from "../store.js";
import { checkAttached, computedStore, float16Store, typedStore, wordsOf } from "../typed.js";
import type { Origin } from "../view.js";
import {
  type ArrowChunk,
  type ArrowColumn,
  type ArrowType,
  arrowTypeName,
  bit,
  bitsOf,
  Chunks,
  elementType,
  forEachNull,
  isNull,
  isNumericArrow,
  storedLength,
  uncovered,
  validityOf,
} from "./column.js";
import { integerAt } from "./exact.js";

const DAY = 86_400_000;

/** A store over the chunks of an Arrow column. Nulls read as NaN. */
export function arrowStore(column: ArrowColumn, origin: Origin): Store {
  const type = elementType(column.type);
  const typeName = arrowTypeName(type);
  if (!isNumericArrow(column)) {
    throw new TypeError(
      `${origin.name} has Arrow type ${typeName}, which cannot be read as numbers${origin.hint}`,
    );
  }
  const chunks = new Chunks(column, origin.name);
  const stored = chunks.list.map(storedLength);
  const stores = chunks.list.map((chunk, i) => chunkStore(chunk, stored[i], type, origin));
  const mayLoseDigits = typeName === "Int" && type.bitWidth === 64;

  const get = (index: number): unknown => {
    const chunk = chunks.find(index);
    const within = index - chunks.starts[chunk];
    return isNull(chunks.list[chunk], within) ? null : stores[chunk].get(within);
  };
  const read: Store["read"] = (target, at, start, count) => {
    chunks.forEachPiece(start, count, (chunk, from, length, done) => {
      if (from < stored[chunk])
        stores[chunk].read(target, at + done, from, Math.min(length, stored[chunk] - from));
      forEachNull(chunks.list[chunk], from, length, (place) => {
        target[at + done + place] = NaN;
      });
    });
    if (!mayLoseDigits) return count;
    for (let i = 0; i < count; i++) {
      if (!(Math.abs(target[at + i]) >= 2 ** 53)) continue;
      const exact = get(start + i) as bigint;
      if (exact > 2n ** 53n || exact < -(2n ** 53n)) return i;
    }
    return count;
  };
  const refusal = (index: number, where: string): Error =>
    new RangeError(
      `${where} is ${get(index)}, past 2^53, where float64 loses digits; pass the column as a BigInt64Array`,
    );
  return {
    type: typeName === "Float" && type.precision === 1 ? "float32" : "float64",
    int32Safe: stores.every((store, i) => store.int32Safe && !validityOf(chunks.list[i])),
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
function chunkStore(chunk: ArrowChunk, length: number, type: ArrowType, origin: Origin): Store {
  const typeName = arrowTypeName(type);
  if (typeName === "Null" || length === 0) return computedStore(() => NaN);
  if (chunk.dictionary)
    return dictionaryStore(valuesOf(chunk, length, origin.name), chunk.dictionary, origin);
  const isPlain = typeName === "Int" || typeName === "Float";
  const bits = bitsOf(type);
  const values = valuesOf(chunk, length, origin.name, isPlain ? undefined : bits);
  if (isPlain) {
    const stored = typeOfArray(values) ?? "float64";
    return type.precision === 0 && stored === "uint16"
      ? float16Store(values as Uint16Array)
      : typedStore(origin.name, values, stored);
  }
  if (typeName === "Bool")
    return computedStore((index) => bit(values as Uint8Array, (chunk.offset ?? 0) + index));
  if (typeName === "Decimal") return decimalStore(wordsOf(values), bits / 32, type.scale ?? 0);
  // A date counts days or milliseconds; the others count seconds, or thousandths of the unit before.
  const unit = type.unit ?? 1;
  if (bits === 64) return ticksStore(wordsOf(values), unit);
  return scaledStore(values, unit > 0 ? 1 : typeName === "Date" ? DAY : 1000);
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
    return Number(`${integerAt(words, width, index)}e${-scale}`);
  });
}
