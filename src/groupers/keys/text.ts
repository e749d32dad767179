import { type KeyMemory, withKeyMemory } from "../../engines/keys/memory.js";
import { COUNTS, ENTRY } from "../../engines/keys/memory-map.js";
import { forEachBlock } from "../../input/blocks.js";
import type { ByteKeys } from "../../input/raw.js";
import { CodeWriter, inverse, type Numbered, type Wanted } from "./codes.js";
import { aroundGaps } from "./gaps.js";
import { HashTable } from "./tables.js";

// Strings are numbered by a 64-bit hash of their bytes, and then compared with the first of their
// code. Should two ever share a hash, everything starts again with another seed.

const MOST_BYTES = 2 ** 30;
const PREFIX = 7;

export interface NumberedText extends Numbered {
  /** The position at which each distinct string was first seen. Its index there is its place in `bytes`. */
  readonly firsts: readonly number[];
  /** That index for each code, if they were sorted. */
  readonly byRank: Int32Array | undefined;
  /** The distinct strings back to back, as first seen, and where each begins and ends. */
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
}

/** A stretch of the heap that can grow. */
class Region {
  address = 0;
  length = 0;

  constructor(readonly memory: KeyMemory) {}

  get bytes(): Uint8Array {
    return new Uint8Array(this.memory.words.buffer, 4 * this.address, 4 * this.length);
  }

  /** Makes room for `length` words, keeping the first `kept`. */
  reserve(length: number, kept: number): void {
    if (length <= this.length) return;
    const from = this.address;
    this.length = Math.ceil(Math.max(length, 2 * this.length));
    this.address = this.memory.allocate(this.length);
    this.memory.words.copyWithin(this.address, from, from + Math.ceil(kept));
  }
}

// Each key becomes the string's next 7 bytes, and then how many it has left, up to 8.
function loadPrefixes(
  words: Int32Array,
  from: number,
  to: number,
  bytes: Uint8Array,
  offsets: Int32Array,
  depth: number,
): void {
  for (let entry = from; entry < to; entry += ENTRY) {
    const start = offsets[words[entry + 2]] + depth;
    const left = offsets[words[entry + 2] + 1] - start;
    let high = 0;
    let low = 0;
    for (let i = 0; i < 4; i++) high = (high << 8) | (i < left ? bytes[start + i] : 0);
    for (let i = 4; i < PREFIX; i++) low = (low << 8) | (i < left ? bytes[start + i] : 0);
    words[entry] = (low << 8) | Math.min(left, PREFIX + 1);
    words[entry + 1] = high ^ (1 << 31);
  }
}

// Sorts by the first bytes, then each run of ties by the bytes that follow.
function sortText(memory: KeyMemory, bytes: Uint8Array, offsets: Int32Array): Int32Array {
  const count = offsets.length - 1;
  memory.free();
  const entries = memory.allocate(2 * ENTRY * count + COUNTS);
  const spare = entries + ENTRY * count;
  const { words, kernels } = memory;
  for (let code = 0; code < count; code++) words[entries + ENTRY * code + 2] = code;
  const pending = [entries, spare, 0];
  while (pending.length > 0) {
    const depth = pending.pop() as number;
    const to = pending.pop() as number;
    const from = pending.pop() as number;
    loadPrefixes(words, from, to, bytes, offsets, depth);
    kernels.sortEntries(from, (to - from) / ENTRY, spare);
    for (let start = from, end = from; start < to; start = end) {
      while (end < to && words[end] === words[start] && words[end + 1] === words[start + 1]) end += ENTRY;
      if (end - start > ENTRY) pending.push(start, end, depth + PREFIX);
    }
  }
  const byRank = new Int32Array(count);
  for (let rank = 0; rank < count; rank++) byRank[rank] = words[entries + ENTRY * rank + 2];
  return byRank;
}

function numberWithSeed(
  keys: ByteKeys,
  memory: KeyMemory,
  wanted: Wanted,
  seed: number,
): NumberedText | "collision" | undefined {
  memory.free();
  const table = new HashTable(memory);
  const writer = new CodeWriter(keys.length, wanted.int32);
  const [text, kept, offsets] = [new Region(memory), new Region(memory), new Region(memory)];
  const firsts: number[] = [];
  let [hasMissing, collided] = [false, false];
  text.reserve(Math.min(8 * keys.length, 2 ** 16) + 16, 0);
  offsets.reserve(1, 0);
  memory.words[offsets.address] = 0;

  // Numbers as many of the keys as fit the text, and returns how many; −1 to give up.
  const add = (start: number, most: number): number => {
    memory.gaps.length = 0;
    const count = keys.read(text.bytes, memory.block.axisCodes, memory.gaps, start, most);
    if (count === 0 && 4 * text.length < MOST_BYTES) text.reserve(2 * text.length, 0);
    else if (count === 0) return -1;
    if (count <= 0) return count;
    hasMissing ||= memory.gaps.length > 0;
    const known = table.count;
    memory.kernels.hashText(count, text.address, seed);
    aroundGaps(memory, count, false, () => table.add(count));
    wanted.checkCount?.(table.count);

    const used = memory.words[offsets.address + known];
    if (used > MOST_BYTES) return -1;
    kept.reserve((used + memory.block.axisCodes[count - 1]) / 4 + 1, used / 4);
    offsets.reserve(table.count + 1, known + 1);
    collided = !memory.kernels.keepText(count, text.address, kept.address, offsets.address, known);
    const { codes } = memory.block;
    for (let i = 0; firsts.length < table.count; i++) if (codes[i] === firsts.length) firsts.push(start + i);
    writer.write(memory, start, count, table.count);
    return collided ? -1 : count;
  };
  const finished = forEachBlock(keys.length, (start, count) => {
    for (let done = 0, taken = 0; done < count; done += taken) {
      taken = add(start + done, count - done);
      if (taken < 0) return false;
    }
    return true;
  });
  if (!finished) return collided ? "collision" : undefined;

  const { count } = table;
  const edges = memory.words.slice(offsets.address, offsets.address + count + 1);
  const bytes = kept.bytes.slice(0, edges[count]);
  const byRank = wanted.sort ? sortText(memory, bytes, edges) : undefined;
  const map = byRank && inverse(byRank);
  return { codes: writer.codes, map, count, hasMissing, firsts, byRank, bytes, offsets: edges };
}

/**
 * Numbers strings of bytes; with `sort`, in the order of those. `undefined` if some key proves to be
 * of another kind, or the distinct ones come to over a gigabyte.
 */
export function numberText(keys: ByteKeys, wanted: Wanted): NumberedText | undefined {
  const run = (memory: KeyMemory): NumberedText | undefined => {
    for (let seed = 1; ; seed = 1 + Math.floor(Math.random() * 2 ** 30)) {
      const numbered = numberWithSeed(keys, memory, wanted, seed);
      if (numbered !== "collision") return numbered;
    }
  };
  return withKeyMemory(keys.length, run, wanted.engine);
}
