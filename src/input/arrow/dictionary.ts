import type { Store } from "../store.js";
import { computedStore } from "../typed.js";
import type { Origin } from "../view.js";
import { type ArrowChunk, type ArrowColumn, Chunks } from "./column.js";
import { entriesStore, Reader } from "./reader.js";
import type { ArrowType } from "./type.js";

/** A dictionary-coded column, taken apart. */
export interface Dictionary {
  /** All of the column's dictionaries, end to end. */
  readonly entries: ArrowColumn;
  /** Each element's int32 index into `entries`. An index outside its own dictionary is outside `entries` too. */
  readonly indices: Reader;
}

// For each chunk's dictionary, the longest dictionary that begins with the same entries. A stream with deltas gives
// every batch a dictionary of its own, which only extends the previous dictionary.
function longestDictionaries(chunks: readonly ArrowChunk[]): Map<ArrowColumn | undefined, ArrowColumn> {
  const longest = new Map<ArrowColumn | undefined, ArrowColumn>();
  let latest: ArrowColumn | undefined;
  for (let i = chunks.length - 1; i >= 0; i--) {
    const { dictionary } = chunks[i];
    if (!dictionary || longest.has(dictionary)) continue;
    const later = latest?.data;
    if (!latest || dictionary.data.some((part, place) => part !== later?.[place])) latest = dictionary;
    longest.set(dictionary, latest);
  }
  return longest;
}

function concatenate(type: ArrowType, columns: ArrowColumn[], length: number, name: string): ArrowColumn {
  // Each dictionary stands in for a chunk here, so that `Chunks` can find an entry by position.
  const parts = new Chunks({ data: columns, length } as unknown as ArrowColumn, name);
  const get = (index: number): unknown => {
    const part = parts.find(index);
    return columns[part].get(index - parts.starts[part]);
  };
  return { type, data: columns.flatMap(({ data }) => data), length, get };
}

function shifted(own: Store, first: number, size: number): Store {
  const move = (index: number): number => (index >= 0 && index < size ? index + first : -1);
  const store = { ...computedStore((index) => move(Number(own.get(index)))), int32Safe: true };
  if (!own.int32Safe) return store;
  const read: Store["read"] = (target, at, from, count) => {
    own.read(target, at, from, count);
    for (let i = at; i < at + count; i++) target[i] = move(target[i]);
    return count;
  };
  return { ...store, read };
}

export function dictionaryOf(column: ArrowColumn, name: string): Dictionary {
  const chunks = new Chunks(column, name);
  const longest = longestDictionaries(chunks.list);
  const firsts = new Map<ArrowColumn | undefined, number>();
  const parts: ArrowColumn[] = [];
  let total = 0;
  for (const chunk of chunks.list) {
    const dictionary = longest.get(chunk.dictionary);
    if (!dictionary?.length || firsts.has(dictionary)) continue;
    firsts.set(dictionary, total);
    parts.push(dictionary);
    total += dictionary.length;
  }
  const indices = new Reader(chunks, (chunk, length) => {
    const own = entriesStore(chunk, length, name);
    const size = chunk.dictionary?.length ?? 0;
    return own.int32Safe && size === total
      ? own
      : shifted(own, firsts.get(longest.get(chunk.dictionary)) ?? 0, size);
  });
  const type = column.type.dictionary as ArrowType;
  return { entries: parts.length === 1 ? parts[0] : concatenate(type, parts, total, name), indices };
}

/** Returns a function that gives an element's index, or `null` for a null. An index without an entry is an error. */
export function checkedIndices(
  { entries, indices }: Dictionary,
  { name, positionOf }: Pick<Origin, "name" | "positionOf">,
): (position: number) => number | null {
  return (position) => {
    const index = indices.get(position) as number | null;
    if (index === null || (index >= 0 && index < entries.length)) return index;
    throw strayIndex(`${name} at position ${positionOf?.(position) ?? position}`);
  };
}

/** A column's elements as its own library gives them. The libraries check no index, and one fails on 64-bit indices. */
export function getterOf(
  column: ArrowColumn,
  name: string,
  positionOf?: Origin["positionOf"],
): (position: number) => unknown {
  if (!column.type.dictionary) return (position) => column.get(position);
  const dictionary = dictionaryOf(column, name);
  const indexAt = checkedIndices(dictionary, { name, positionOf });
  return (position) => {
    const index = indexAt(position);
    return index === null ? null : dictionary.entries.get(index);
  };
}

/** The error for the element at `where`, whose index has no entry. */
export const strayIndex = (where: string): TypeError =>
  new TypeError(`${where} has an index outside its Arrow dictionary`);
