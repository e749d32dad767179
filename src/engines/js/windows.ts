/** Merges the cell at index `fromAt` into the cell at `at`. */
type Merge = (into: Float64Array, at: number, from: Float64Array, fromAt: number) => void;

/** One series of rows to slide along. Places are indices of `slots`. */
export interface Slide {
  readonly slots: Float64Array;
  /** The place that row 0 would have, though the windows may begin at a later row. */
  readonly cells: number;
  readonly results: number;
  /** The slots in a row, and in each of its cells. */
  readonly size: number;
  readonly width: number;
  /** The place of a row of empty cells. The next row is scratch. */
  readonly blank: number;
  readonly merge: Merge;
  /** `merge` adds slot by slot, which is then done without a call. */
  readonly adds: boolean;
}

function copyRow(slots: Float64Array, to: number, from: number, size: number): void {
  for (let slot = 0; slot < size; slot++) slots[to + slot] = slots[from + slot];
}

function mergeRow({ slots, size, width, merge, adds }: Slide, into: number, from: number): void {
  if (adds) for (let slot = 0; slot < size; slot++) slots[into + slot] += slots[from + slot];
  else for (let slot = 0; slot < size; slot += width) merge(slots, into + slot, slots, from + slot);
}

/**
 * Merges the rows from `lows[i]` up to `highs[i]` into result `i`, by the two stacks of Tangwongsan, Hirzel and
 * Schneider. Each row before `middle` is overwritten with the merge of all rows from itself up to `middle`, and `recent`
 * holds the merge of the rows from `middle` on. So any window is the merge of two rows, and nothing is subtracted. For
 * windows of one length, these are the prefixes and suffixes of van Herk, and of Gil and Werman.
 *
 * The first `middle` is `end`, and the last is returned.
 */
export function slide(rows: Slide, lows: Int32Array, highs: Int32Array, count: number, end: number): number {
  const { slots, cells, results, size, blank } = rows;
  const recent = blank + size;
  let middle = -(2 ** 31);
  for (let i = 0; i < count; i++) {
    const low = lows[i];
    if (low > middle) {
      copyRow(slots, recent, blank, size);
      for (let row = end - 1; row >= low; row--) {
        mergeRow(rows, recent, cells + row * size);
        copyRow(slots, cells + row * size, recent, size);
      }
      middle = end = Math.max(end, low);
      copyRow(slots, recent, blank, size);
    }
    for (; end < highs[i]; end++) mergeRow(rows, recent, cells + end * size);
    copyRow(slots, results + i * size, low < middle ? cells + low * size : blank, size);
    mergeRow(rows, results + i * size, recent);
  }
  return middle;
}
