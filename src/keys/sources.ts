import type { KeyMemory } from "../engines/keys/memory.js";
import { listFrom } from "../input/allocation.js";
import { arrowBytes, takerOf } from "../input/arrow/bytes.js";
import {
  type ArrowColumn,
  Chunks,
  isArrowColumn,
  isNumericArrow,
  isTextArrow,
} from "../input/arrow/column.js";
import { dictionaryOf, getterOf } from "../input/arrow/dictionary.js";
import { type Reader, readerOf } from "../input/arrow/reader.js";
import { slicerOf } from "../input/arrow/slice.js";
import { bitsOf, familyOf, isOfFamily } from "../input/arrow/type.js";
import { isBigInt } from "../input/dtypes.js";
import { checkInputShape } from "../input/limits.js";
import type { ReadBytes } from "../input/nulls.js";
import { accessorStore } from "../input/plain.js";
import { flatView, toView } from "../input/read.js";
import { callable } from "../input/rules.js";
import type { Selection } from "../input/selection.js";
import { typedStore, wordsOf } from "../input/typed.js";
import { View } from "../input/view.js";
import type { Key } from "../types/inputs.js";
import { BOOLEANS, bigints, type Kind, NUMBERS, scaled } from "./labels.js";
import { pickNulls } from "./nulls.js";
import type { NumberType } from "./numbers.js";

/** Copies the keys of the selected rows to the front of the block, and lists the missing keys, except NaN. */
export type ReadKeys = (memory: KeyMemory, rows: Selection) => void;

/** Keys of at most 64 bits. */
export interface NumberKeys {
  readonly storage: "numbers";
  readonly kind: Kind;
  readonly type: NumberType;
  readonly read: ReadKeys;
}

/** Keys that are strings of bytes: UTF-8, unless there is a `kind`. */
export interface ByteKeys {
  readonly storage: "bytes";
  readonly kind?: Kind;
  readonly read: ReadBytes;
  get(position: number): unknown;
}

/** JavaScript values of any kind. */
export interface ItemKeys {
  readonly storage: "items";
  /** The items of the selected rows, as a list and the first item's index in the list. */
  fetch(rows: Selection): [list: ArrayLike<unknown>, first: number];
  locate(position: number): string;
}

/** Keys that are indices into a list of `size` entries. The list may change whenever indices are read. */
export interface DictionaryKeys {
  readonly storage: "dictionary";
  readonly indices: ReadKeys;
  readonly size: number;
  /** The same object for as long as the entries are the same. */
  readonly entries: object;
  /** Some of the entries, as keys. */
  take(indices: Int32Array): KeySource;
  locate(position: number): string;
}

/** Any column of keys, as a key table reads it. */
export type KeySource = NumberKeys | ByteKeys | ItemKeys | DictionaryKeys;

/** As `toView`, but an Arrow column of strings or booleans gives strings or booleans. */
export function keyView(keys: unknown, name: string): View {
  if (!isArrowColumn(keys) || (isNumericArrow(keys) && !isOfFamily(keys.type, "bool")))
    return toView(keys, name, "", true);
  new Chunks(keys, name);
  checkInputShape(name, [keys.length]);
  callable(keys.get, `${name}.get`);
  // With length 0 the store does not look at the first key, which would need decoding.
  return flatView(accessorStore(0, getterOf(keys, name)), keys.length, { name, hint: "", flat: true });
}

/** Reads a whole block of keys, as `type`, and then picks those of the selected rows. */
export function picking(
  type: NumberType,
  readBlock: (memory: KeyMemory, start: number, length: number) => void,
): ReadKeys {
  return (memory, rows) => {
    memory.nulls.length = 0;
    readBlock(memory, rows.start, rows.length);
    if (rows.isWhole) return;
    memory.loadPlaces(rows);
    memory.kernels.pick(rows.count, type === "int32");
    pickNulls(memory.nulls, rows.places, rows.count);
  };
}

/** Reads the bytes of the selected rows, which it takes by their indices. */
export function pickingBytes(read: ReadBytes, { start, places, isWhole }: Selection): ReadBytes {
  return (text, ends, nulls, from, most) => {
    const first = places[from];
    const taken = read(text, ends, nulls, start + first, places[from + most - 1] - first + 1);
    if (isWhole) return taken;
    let count = 0;
    for (let at = 0; count < most && places[from + count] - first < taken; ends[count++] = at) {
      const place = places[from + count] - first;
      for (let byte = place > 0 ? ends[place - 1] : 0; byte < ends[place]; ) text[at++] = text[byte++];
    }
    pickNulls(nulls, places.subarray(from), count, first);
    return count;
  };
}

/** The keys of a view that holds nothing but numbers, or nothing but 64-bit integers. */
function typedKeys(view: View, kind = NUMBERS): NumberKeys {
  const { store, geometry, origin } = view;
  if (!store.array || !isBigInt(store.type)) {
    const type = store.int32Safe ? "int32" : "float64";
    const read = picking(type, ({ block }, start, count) =>
      view.read(store.int32Safe ? block.codes : block.values, start, count),
    );
    return { storage: "numbers", kind, type, read };
  }
  // The two words of each integer are one more axis.
  const words = new View(
    typedStore(origin.name, wordsOf(store.array), "int32"),
    {
      shape: [...view.shape, 2],
      stride: [...geometry.stride.map((step) => 2 * step), 1],
      offset: 2 * geometry.offset,
    },
    origin,
  );
  const read = picking("bigint64", ({ halves }, start, count) => words.read(halves, 2 * start, 2 * count));
  return {
    storage: "numbers",
    kind: bigints(store.type === "bigint64"),
    type: store.type as NumberType,
    read,
  };
}

/** The keys that `get` gives. `list`, if given, holds the same keys. */
export function itemKeys(view: Pick<View, "get" | "locate">, list?: ArrayLike<unknown>): ItemKeys {
  const fetch: ItemKeys["fetch"] = ({ start, count, places, isWhole }) =>
    list && isWhole ? [list, start] : [listFrom(count, (i) => view.get(start + places[i])), 0];
  return { storage: "items", fetch, locate: (position) => view.locate(position) };
}

/** Indices into a list of keys, as a key table reads them. The list must not change. */
export function indexedKeys(indices: ReadKeys, keys: readonly (Key | null)[]): DictionaryKeys {
  const locate = (): string => "keys";
  const take = (some: Int32Array): KeySource => itemKeys({ get: (i) => keys[some[i]], locate });
  return { storage: "dictionary", indices, size: keys.length, entries: keys, take, locate };
}

function readingBy(reader: Reader, type: NumberType): ReadKeys {
  return picking(type, ({ block, halves, nulls }, start, count) => {
    if (isBigInt(type)) reader.readBits(halves, start, count);
    else reader.read(type === "int32" ? block.codes : block.values, 0, start, count);
    reader.listNulls(nulls, start, count);
  });
}

// `undefined` for a type that only the column's own library can read.
function arrowKeys(column: ArrowColumn, name: string): KeySource | undefined {
  const { type } = column;
  const family = familyOf(type);
  if (type.dictionary?.dictionary || family === "other") return undefined;
  const kind = family === "bool" ? BOOLEANS : NUMBERS;
  if (type.dictionary && (family === "bool" || family === "null"))
    return typedKeys(toView(column, name), kind);
  if (type.dictionary) {
    const { entries, indices } = dictionaryOf(column, name);
    const [take, slice] = [takerOf(entries, name), slicerOf(entries, name)];
    // Arrow's builders write the entries as first seen, so the new entries of a block are often a run.
    const entriesAt = (some: Int32Array): ArrowColumn =>
      some.every((index, i) => index === some[0] + i) ? slice(some[0], some[0] + some.length) : take(some);
    return {
      storage: "dictionary",
      indices: readingBy(indices, "int32"),
      size: entries.length,
      entries,
      take: (some) => arrowKeys(entriesAt(some), name) as KeySource,
      locate: (position) => `${name} at position ${position}`,
    };
  }
  const get = (position: number): unknown => column.get(position);
  if (isTextArrow(column)) return { storage: "bytes", read: arrowBytes(column, name), get };
  const width = family === "float" || family === "null" ? 1 : bitsOf(type) / 32;
  if (width > 2)
    return { storage: "bytes", kind: scaled(type, width, name), read: arrowBytes(column, name), get };
  const reader = readerOf(column, name);
  if (width < 2 || !reader.hasBits) {
    const stored = reader.int32Safe ? "int32" : "float64";
    return { storage: "numbers", kind, type: stored, read: readingBy(reader, stored) };
  }
  const stored = reader.signed ? "bigint64" : "biguint64";
  const wide = family === "integer" ? bigints(reader.signed, true) : scaled(type, width, name);
  return { storage: "numbers", kind: wide, type: stored, read: readingBy(reader, stored) };
}

/** The source for the keys that a user passed. `view` is the view of the same keys. */
export function keySource(keys: unknown, view: View): KeySource {
  const fromBuffers = isArrowColumn(keys) && arrowKeys(keys, view.origin.name);
  if (fromBuffers && fromBuffers.storage === "dictionary")
    fromBuffers.locate = (position) => view.locate(position);
  if (fromBuffers) return fromBuffers;
  const { refusal, type } = view.store;
  // Plain items are typed as float64 or as bigints, but may be of any kind. Any other type comes from typed arrays,
  // such as the rows of a nested array.
  if (!refusal || (type !== "float64" && !isBigInt(type))) return typedKeys(view);
  return itemKeys(view, view.origin.flat && Array.isArray(keys) ? keys : undefined);
}
