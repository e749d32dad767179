import { type KeyMemory, withKeyMemory } from "../../engines/keys/memory.js";
import { COUNTS, ENTRY } from "../../engines/keys/memory-map.js";
import { forEachBlock } from "../../input/blocks.js";
import { newArray, type TypedArray } from "../../input/dtypes.js";
import type { NumberKeys } from "../../input/raw.js";
import { wordsOf } from "../../input/typed.js";
import { type Codes, CodeWriter, type Numbered, recodeIn, type Wanted } from "./codes.js";
import { aroundGaps } from "./gaps.js";
import { HashTable, IndexTable } from "./tables.js";

// Keys of up to 64 bits are numbered in the first of three ways that suits them: by index, by
// hashing, or by sorting them all. A way that proves unfit gives up, and the next starts afresh.

const WIDEST_INDEX = 2 ** 26;
// Sorting beats hashing once the table leaves the cache while nearly every key is new. It takes 24
// bytes per element, however few keys there turn out to be.
const FEWEST_SORTED = 2 ** 16;
const MOST_SORTED = 2 ** 25;
const SHARE_NEW = 0.95;

export interface NumberedNumbers extends Numbered {
  /** The distinct keys, by code. */
  readonly distinct: TypedArray;
}

type Way = (keys: NumberKeys<KeyMemory>, memory: KeyMemory, wanted: Wanted) => NumberedNumbers | undefined;

class OtherKind extends Error {}

function readBlock(keys: NumberKeys<KeyMemory>, memory: KeyMemory, start: number, count: number): void {
  const { block, gaps } = memory;
  gaps.length = 0;
  if (!keys.read(memory, start, count)) throw new OtherKind();
  if (keys.type !== "float64") return;
  for (let i = 0; i < gaps.length; i++) block.values[gaps.places[i]] = NaN;
  gaps.length = memory.kernels.tidyFloats(count);
}

function numberBlocks(
  keys: NumberKeys<KeyMemory>,
  memory: KeyMemory,
  wanted: Wanted,
  table: { count: number },
  add: (count: number, start: number) => boolean,
  after?: (written: Codes) => void,
): Numbered | undefined {
  const writer = new CodeWriter(keys.length, wanted.int32);
  let hasMissing = false;
  const finished = forEachBlock(keys.length, (start, count) => {
    readBlock(keys, memory, start, count);
    hasMissing ||= memory.gaps.length > 0;
    if (!aroundGaps(memory, count, keys.type === "int32", () => add(count, start))) return false;
    wanted.checkCount?.(table.count);
    writer.write(memory, start, count, table.count);
    after?.(writer.codes.subarray(0, start + count));
    return true;
  });
  return finished ? { codes: writer.codes, count: table.count, hasMissing } : undefined;
}

const byIndex: Way = (keys, memory, wanted) => {
  const { type } = keys;
  const table = new IndexTable(memory, Math.min(2 * keys.length + 256, WIDEST_INDEX));
  const narrow = (count: number): boolean =>
    type === "float64"
      ? memory.workspace.codeKernels.narrowFloats(false, count)
      : memory.workspace.codeKernels.narrowIntegers(false, count, type === "bigint64");
  const add = (count: number): boolean => (type === "int32" || narrow(count)) && table.add(count);
  // Renumbering pays while most keys are still to come. The waits between tries double.
  let soonest = 0;
  const offsetIfDense = (written: Codes): void => {
    if (!table.mayOffset || written.length < soonest || 2 * written.length > keys.length) return;
    recodeIn(memory, written, written, table.offset());
    soonest = 2 * written.length;
  };
  const numbered = numberBlocks(keys, memory, wanted, table, add, wanted.sort ? offsetIfDense : undefined);
  if (!numbered) return undefined;
  const { distinct, map } = table.finish(wanted.sort);
  if (type === "int32" || type === "float64") return { ...numbered, map, distinct };
  const wide = newArray(type, distinct.length);
  const halves = wordsOf(wide);
  for (let i = 0; i < distinct.length; i++) {
    halves[2 * i] = distinct[i];
    halves[2 * i + 1] = distinct[i] >> 31;
  }
  return { ...numbered, map, distinct: wide };
};

// Flips bits so that the order of the keys is that of signed integers, or flips them back.
function flip(words: Int32Array, entries: number, count: number, type: NumberKeys["type"]): void {
  if (type === "int32" || type === "bigint64") return;
  const unsigned = type === "biguint64";
  for (let at = entries; at < entries + ENTRY * count; at += ENTRY) {
    const negative = unsigned ? 0 : words[at + 1] >> 31;
    words[at] ^= negative;
    words[at + 1] ^= unsigned ? 1 << 31 : negative >>> 1;
  }
}

function sortKeys(memory: KeyMemory, entries: number, count: number, type: NumberKeys["type"]): void {
  const spare = memory.allocate(ENTRY * count + COUNTS);
  flip(memory.words, entries, count, type);
  memory.kernels.sortEntries(entries, count, spare);
  flip(memory.words, entries, count, type);
}

// The keys of entries: in their order, or each at its code.
function keysOf(
  words: Int32Array,
  entries: number,
  count: number,
  type: NumberKeys["type"],
  byCode: boolean,
): TypedArray {
  const keys = newArray(type, count);
  const [halves, width] = [wordsOf(keys), keys.BYTES_PER_ELEMENT / 4];
  for (let i = 0, at = entries; i < count; i++, at += ENTRY) {
    const to = byCode ? words[at + 2] - 1 : i;
    halves[width * to] = words[at];
    if (width > 1) halves[2 * to + 1] = words[at + 1];
  }
  return keys;
}

const byHashing: Way = (keys, memory, wanted) => {
  const table = new HashTable(memory);
  const maySort = wanted.sort && keys.length <= MOST_SORTED;
  let present = 0;
  const numbered = numberBlocks(keys, memory, wanted, table, (count, start) => {
    if (
      maySort &&
      table.count >= FEWEST_SORTED &&
      table.count > SHARE_NEW * present &&
      2 * start < keys.length
    )
      return false;
    present += count - memory.gaps.length;
    if (keys.type === "int32") memory.kernels.widen(count);
    return table.add(count);
  });
  if (!numbered) return undefined;
  const { count } = table;
  const entries = table.takeEntries();
  if (!wanted.sort) return { ...numbered, distinct: keysOf(memory.words, entries, count, keys.type, true) };
  sortKeys(memory, entries, count, keys.type);
  const { words } = memory;
  const map = new Int32Array(count);
  for (let rank = 0; rank < count; rank++) map[words[entries + ENTRY * rank + 2] - 1] = rank;
  return { ...numbered, map, distinct: keysOf(words, entries, count, keys.type, false) };
};

// Appends an entry for each key of a block that is present, with its position for a code.
function appendEntries({ block, gaps, words }: KeyMemory, to: number, start: number, count: number): number {
  const halves = wordsOf(block.values);
  for (let i = 0, gap = 0; i < count; i++) {
    if (gap < gaps.length && gaps.places[gap] === i) {
      gap++;
      continue;
    }
    words[to++] = halves[2 * i];
    words[to++] = halves[2 * i + 1];
    words[to++] = start + i;
  }
  return to;
}

// Gives each position its key's rank, and leaves one entry per key. Returns how many.
function rankEntries(words: Int32Array, entries: number, end: number, codes: Int32Array): number {
  let last = entries;
  for (let at = entries, rank = 0; at < end; at += ENTRY) {
    const isNew = +(((words[at] ^ words[last]) | (words[at + 1] ^ words[last + 1])) !== 0);
    rank += isNew;
    last += ENTRY * isNew;
    words[last] = words[at];
    words[last + 1] = words[at + 1];
    codes[words[at + 2]] = rank;
  }
  return (last - entries) / ENTRY + 1;
}

const bySorting: Way = (keys, memory, wanted) => {
  // The sort's spare room is asked for now, so that the entries need not move to a larger memory.
  const entries = memory.allocate(2 * ENTRY * keys.length + 2 * COUNTS);
  memory.free(entries);
  memory.allocate(ENTRY * keys.length);
  let end = entries;
  forEachBlock(keys.length, (start, count) => {
    readBlock(keys, memory, start, count);
    if (keys.type === "int32") memory.kernels.widen(count);
    end = appendEntries(memory, end, start, count);
  });
  const present = (end - entries) / ENTRY;
  sortKeys(memory, entries, present, keys.type);
  const hasMissing = present < keys.length;
  const codes = new Int32Array(keys.length);
  if (hasMissing) codes.fill(-1);
  const count = rankEntries(memory.words, entries, end, codes);
  wanted.checkCount?.(count);
  return { codes, count, hasMissing, distinct: keysOf(memory.words, entries, count, keys.type, false) };
};

/** Numbers keys of up to 64 bits. `undefined` if some key proves to be of another kind. */
export function numberKeys(keys: NumberKeys<KeyMemory>, wanted: Wanted): NumberedNumbers | undefined {
  const run = (memory: KeyMemory): NumberedNumbers | undefined => {
    const attempt = (way: Way): NumberedNumbers | undefined => {
      memory.free();
      return way(keys, memory, wanted);
    };
    return attempt(byIndex) ?? attempt(byHashing) ?? attempt(bySorting);
  };
  try {
    return withKeyMemory(keys.length, run, wanted.engine);
  } catch (error) {
    if (error instanceof OtherKind) return undefined;
    throw error;
  }
}
