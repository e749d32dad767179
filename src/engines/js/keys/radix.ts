import { COUNTS, ENTRY } from "../../keys/memory-map.js";

/** A radix sort from the lowest byte up, which skips a byte that all keys share. */
export function sortEntries(words: Int32Array, entries: number, count: number, spare: number): void {
  const length = ENTRY * count;
  const cursors = words.subarray(spare, spare + 256);
  let [from, to] = [entries, spare + COUNTS];
  for (let byte = 0; byte < 8; byte++) {
    const [word, shift, sign] = [byte >> 2, 8 * (byte & 3), byte === 7 ? 128 : 0];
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
