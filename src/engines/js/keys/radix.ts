import { COUNTS, ENTRY } from "../../keys/memory-map.js";

// Up to this length, clearing the counts of a radix sort takes longer than an insertion sort.
const SHORT = 128;

function insertionSort(words: Int32Array, first: number, end: number): void {
  for (let next = first + ENTRY; next < end; next += ENTRY) {
    const low = words[next];
    const high = words[next + 1];
    const code = words[next + 2];
    let at = next;
    for (
      ;
      at > first && (words[at - 2] > high || (words[at - 2] === high && words[at - 3] >>> 0 > low >>> 0));
      at -= ENTRY
    ) {
      words[at] = words[at - 3];
      words[at + 1] = words[at - 2];
      words[at + 2] = words[at - 1];
    }
    words[at] = low;
    words[at + 1] = high;
    words[at + 2] = code;
  }
}

/** A radix sort from the lowest byte up, which skips a byte that all keys share. */
export function sortEntries(words: Int32Array, entries: number, count: number, spare: number): void {
  const length = ENTRY * count;
  if (count <= SHORT) {
    insertionSort(words, entries, entries + length);
    return;
  }
  const cursors = words.subarray(spare, spare + 256);
  let from = entries;
  let to = spare + COUNTS;
  for (let byte = 0; byte < 8; byte++) {
    const word = byte >> 2;
    const shift = 8 * (byte & 3);
    const sign = byte === 7 ? 128 : 0;
    cursors.fill(0);
    for (let at = from; at < from + length; at += ENTRY)
      cursors[((words[at + word] >> shift) & 255) ^ sign]++;
    if (cursors.includes(count)) continue;
    for (let digit = 0, before = 0; digit < 256; digit++) {
      before += cursors[digit];
      cursors[digit] = before - cursors[digit];
    }
    for (let at = from; at < from + length; at += ENTRY) {
      const place = to + ENTRY * cursors[((words[at + word] >> shift) & 255) ^ sign]++;
      for (let i = 0; i < ENTRY; i++) words[place + i] = words[at + i];
    }
    [from, to] = [to, from];
  }
  if (from !== entries) words.copyWithin(entries, from, from + length);
}
