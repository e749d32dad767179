import type { KeyMemory } from "../engines/keys/memory.js";
import { COUNTS, ENTRY } from "../engines/keys/memory-map.js";
import type { Strings } from "./text.js";

const PREFIX = 7;

// Each sort key becomes the string's next 7 bytes, followed by the count of bytes left, up to 8.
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

// How many bytes all the strings begin with alike, as ids and paths do.
function sharedPrefix(bytes: Uint8Array, offsets: Int32Array): number {
  let shared = offsets[1] ?? 0;
  for (let code = 1; code + 1 < offsets.length && shared > 0; code++) {
    const most = Math.min(shared, offsets[code + 1] - offsets[code]);
    for (shared = 0; shared < most && bytes[offsets[code] + shared] === bytes[shared]; ) shared++;
  }
  return shared;
}

/**
 * The indices of distinct strings in byte order. Sorts by the first few bytes, then each run of ties by the following
 * bytes.
 */
export function sortText(memory: KeyMemory, { bytes, offsets }: Strings): Int32Array {
  const count = offsets.length - 1;
  const entries = memory.allocate(2 * ENTRY * count + COUNTS);
  const spare = entries + ENTRY * count;
  const { words, kernels } = memory;
  for (let code = 0; code < count; code++) words[entries + ENTRY * code + 2] = code;
  const pending = [entries, spare, sharedPrefix(bytes, offsets)];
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
  memory.free(entries);
  return byRank;
}
