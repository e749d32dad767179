import { type NumberArray, type TypedArray, typeOfArray } from "../dtypes.js";
import type { NullList } from "../nulls.js";
import type { Store, Target } from "../store.js";
import { checkAttached, computedStore, float16Store, typedStore, wordsOf } from "../typed.js";
import {
  type ArrowChunk,
  type ArrowColumn,
  bit,
  Chunks,
  fillNulls,
  isNull,
  listNulls,
  uncovered,
  validityOf,
} from "./column.js";
import { decimalStore, ticksStore } from "./exact.js";
import { type ArrowType, bitsOf, familyOf } from "./type.js";

const DAY = 86_400_000;

/** A chunk's values, checked to hold `length` elements. An element is `bits` wide, or by default one array entry. */
export function valuesOf({ values }: ArrowChunk, length: number, name: string, bits?: number): TypedArray {
  if (!typeOfArray(values)) throw uncovered(name);
  checkAttached(name, values);
  if (bits ? values.byteLength < (length * bits) / 8 : values.length < length) throw uncovered(name);
  return values;
}

/** A store over the first `length` entries of a chunk's values, as they are. */
export function entriesStore(chunk: ArrowChunk, length: number, name: string): Store {
  const values = valuesOf(chunk, length, name);
  return typedStore(name, values, typeOfArray(values) ?? "float64");
}

// The store for the first `length` elements of one chunk, nulls aside.
function chunkStore(chunk: ArrowChunk, length: number, type: ArrowType, name: string): Store {
  const family = familyOf(type);
  const bits = bitsOf(type);
  switch (family) {
    case "null":
      return computedStore(() => NaN);
    case "integer":
    case "float": {
      const store = entriesStore(chunk, length, name);
      return type.precision === 0 && store.type === "uint16"
        ? float16Store(store.array as Uint16Array)
        : store;
    }
    case "bool": {
      const bitmap = valuesOf(chunk, length, name, bits) as Uint8Array;
      return { ...computedStore((index) => bit(bitmap, (chunk.offset ?? 0) + index)), int32Safe: true };
    }
    case "decimal":
      return decimalStore(wordsOf(valuesOf(chunk, length, name, bits)), bits / 32, type.scale ?? 0);
    default: {
      // A date counts days or milliseconds. The other types' units 0 to 3 are seconds, milli-, micro- and nanoseconds.
      const ticks = valuesOf(chunk, length, name, bits);
      const unit = type.unit ?? 1;
      if (bits === 64) return ticksStore(wordsOf(ticks), unit);
      const factor = unit > 0 ? 1 : family === "date" ? DAY : 1000;
      return computedStore((index) => (ticks as NumberArray)[index] * factor);
    }
  }
}

/** Reads a column across its chunks, for values and keys alike. The number read for a null may be anything. */
export class Reader {
  readonly hasNulls: boolean;
  /** Every element fits int32. */
  readonly int32Safe: boolean;
  /** Every chunk can give the bits of its 64-bit integers. */
  readonly hasBits: boolean;
  /** The 64-bit integers are signed. */
  readonly signed: boolean;
  // A chunk of nothing but nulls has no store.
  readonly #stores: (Store | undefined)[];

  constructor(
    readonly chunks: Chunks,
    storeOf: (chunk: ArrowChunk, length: number) => Store,
  ) {
    const stores = chunks.list.map((chunk, i) =>
      chunks.stored[i] > 0 ? storeOf(chunk, chunks.stored[i]) : undefined,
    );
    this.#stores = stores;
    this.hasNulls = chunks.list.some(validityOf);
    this.int32Safe = stores.every((store) => !store || store.int32Safe);
    this.hasBits = stores.every((store) => !store || store.bits);
    this.signed = stores.every((store) => store?.bits?.signed !== false);
  }

  read(target: Target, at: number, start: number, count: number, rest?: Float64Array): void {
    this.#forEachStored(start, count, (store, from, length, done) =>
      store.read(target, at + done, from, length, rest),
    );
  }

  readBits(words: Int32Array, start: number, count: number): void {
    this.#forEachStored(start, count, (store, from, length, done) =>
      store.bits?.read(words.subarray(2 * done), from, length),
    );
  }

  listNulls(nulls: NullList, start: number, count: number): void {
    const { chunks } = this;
    if (this.hasNulls)
      chunks.forEachPiece(start, count, (chunk, from, length, done) =>
        listNulls(chunks.list[chunk], from, length, nulls, done),
      );
  }

  fillNulls(target: Target, start: number, count: number, at = 0, fill = NaN): void {
    const { chunks } = this;
    if (this.hasNulls)
      chunks.forEachPiece(start, count, (chunk, from, length, done) =>
        fillNulls(chunks.list[chunk], from, length, target, at + done, fill),
      );
  }

  /** An element, or `null`; with `asDigits`, the element's stored integer. */
  get(position: number, asDigits = false): unknown {
    const { chunks } = this;
    const chunk = chunks.find(position);
    const store = this.#stores[chunk];
    const within = position - chunks.starts[chunk];
    if (isNull(chunks.list[chunk], within)) return null;
    return asDigits ? store?.digitsAt?.(within) : store?.get(within);
  }

  #forEachStored(
    start: number,
    count: number,
    visit: (store: Store, from: number, length: number, done: number) => void,
  ): void {
    const { stored } = this.chunks;
    this.chunks.forEachPiece(start, count, (chunk, from, length, done) => {
      if (from < stored[chunk])
        visit(this.#stores[chunk] as Store, from, Math.min(length, stored[chunk] - from), done);
    });
  }
}

/** The reader of a numeric column that is not dictionary-coded. */
export function readerOf(column: ArrowColumn, name: string): Reader {
  return new Reader(new Chunks(column, name), (chunk, length) =>
    chunkStore(chunk, length, column.type, name),
  );
}
