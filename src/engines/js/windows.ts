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
}

/**
 * Merges the rows from `lows[i]` up to `highs[i]` into result `i`, by the two stacks of Tangwongsan, Hirzel and
 * Schneider. Each row before `middle` is overwritten with the merge of all rows from itself up to `middle`, and `recent`
 * holds the merge of the rows from `middle` on. So any window is the merge of two rows, and nothing is subtracted. For
 * windows of one length, these are the prefixes and suffixes of van Herk, and of Gil and Werman.
 *
 * The first `middle` is `end`, and the last is returned.
 */
export function slide(
  { slots, cells, results, size, width, blank, merge }: Slide,
  lows: Int32Array,
  highs: Int32Array,
  count: number,
  end: number,
): number {
  const recent = blank + size;
  const copyRow = (to: number, from: number): void => {
    for (let slot = 0; slot < size; slot++) slots[to + slot] = slots[from + slot];
  };
  const mergeRow = (into: number, from: number): void => {
    for (let slot = 0; slot < size; slot += width) merge(slots, into + slot, slots, from + slot);
  };
  let middle = -(2 ** 31);
  for (let i = 0; i < count; i++) {
    const low = lows[i];
    if (low > middle) {
      copyRow(recent, blank);
      for (let row = end - 1; row >= low; row--) {
        mergeRow(recent, cells + row * size);
        copyRow(cells + row * size, recent);
      }
      middle = end = Math.max(end, low);
      copyRow(recent, blank);
    }
    for (; end < highs[i]; end++) mergeRow(recent, cells + end * size);
    copyRow(results + i * size, low < middle ? cells + low * size : blank);
    mergeRow(results + i * size, recent);
  }
  return middle;
}
