import type { Codes } from "../keys/codes.js";
import type { Members } from "../types/grouping.js";

/** The positions of each of `count` groups' elements, by a counting sort. An element whose code is −1 is left out. */
export function membersOf(codes: Codes, count: number): Members {
  // Entry `g + 2` counts group `g`. After the running sum, entry `g + 1` is the group's cursor, and ends as its end.
  const cursors = new Int32Array(count + 2);
  for (let at = 0; at < codes.length; at++) if (codes[at] >= 0) cursors[codes[at] + 2]++;
  for (let group = 2; group < cursors.length; group++) cursors[group] += cursors[group - 1];
  const indices = new Int32Array(cursors[count + 1]);
  for (let at = 0; at < codes.length; at++) if (codes[at] >= 0) indices[cursors[codes[at] + 1]++] = at;
  return { offsets: cursors.slice(0, -1), indices };
}
