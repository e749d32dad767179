import type { Block, Kernel } from "../engines/block.js";
import { firstAtLeast } from "../input/exact-ordinals.js";
import { LARGEST_REST, PairCounts } from "./pair-counts.js";
import { type Entries, type MapValues, type State, state } from "./state.js";

// A tally counts how often each value occurs in each cell. In a partial result, a cell's `entries` slot says how
// many distinct values the cell has. The entries follow the last cell: a value, its rest if wide, and a count.

const [NANS, COUNT, ENTRIES, WIDTH] = [0, 1, 2, 3];

interface TallyOptions {
  /** The values are 64-bit integers. */
  readonly isWide?: boolean;
  /** Present on a sketch, which counts buckets and not values. A sketch's stored entries ascend. */
  readonly bucketOf?: (value: number) => number;
}

/** Visits one cell of a partial result. The cell's entries run from index `from` up to `to`. */
export type VisitCell = (cell: number, nans: number, count: number, from: number, to: number) => void;

/** The slots of one entry. */
export const entryWidth = (isWide: boolean | undefined): number => (isWide ? 3 : 2);

export function forEachCell(slots: Float64Array, cells: number, step: number, visit: VisitCell): void {
  for (let cell = 0, from = WIDTH * cells; cell < cells; cell++) {
    const to = from + step * slots[WIDTH * cell + ENTRIES];
    visit(cell, slots[WIDTH * cell + NANS], slots[WIDTH * cell + COUNT], from, to);
    from = to;
  }
}

// The first of each pair is distinct, so its place among the sorted firsts is the pair's place.
function sortPairs(pairs: Float64Array): void {
  const copy = pairs.slice();
  const firsts = copy.filter((_, at) => at % 2 === 0).sort();
  for (let from = 0; from < copy.length; from += 2) {
    const to = 2 * firstAtLeast(firsts, copy[from]);
    pairs[to] = copy[from];
    pairs[to + 1] = copy[from + 1];
  }
}

class Tally implements Entries {
  readonly #pairs = new PairCounts();

  constructor(readonly options: TallyOptions) {}

  add({ codes, values, rest }: Block, count: number, spare: number): void {
    const { isWide, bucketOf } = this.options;
    for (let i = 0; i < count; i++) {
      if (codes[i] >= spare || Number.isNaN(values[i])) continue;
      this.#pairs.add(codes[i], bucketOf ? bucketOf(values[i]) : values[i] + 0, isWide ? rest[i] : 0, 1);
    }
    this.#pairs.flush();
  }

  merge(slots: Float64Array, cells: Int32Array): void {
    const { isWide } = this.options;
    const step = entryWidth(isWide);
    forEachCell(slots, cells.length, step, (cell, _nans, _count, from, to) => {
      for (let at = from; at < to; at += step)
        this.#pairs.add(cells[cell], slots[at] + 0, isWide ? slots[at + 1] : 0, slots[at + step - 1]);
    });
    this.#pairs.flush();
  }

  appendTo(fixed: Float64Array, cells: Int32Array, sorted: boolean): Float64Array {
    const step = entryWidth(this.options.isWide);
    const { sizes } = this.#pairs;
    const slots = new Float64Array(
      cells.reduce((length, cell) => length + step * (sizes[cell] ?? 0), fixed.length),
    );
    slots.set(fixed);
    for (let i = 0; i < cells.length; i++) slots[WIDTH * i + ENTRIES] = sizes[cells[i]] ?? 0;
    // For each cell, the index of its next entry. −1 leaves the cell out.
    const cursors = new Float64Array(sizes.length).fill(-1);
    forEachCell(slots, cells.length, step, (cell, _nans, _count, from) => {
      cursors[cells[cell]] = from;
    });
    this.#pairs.visitAll((cell, value, rest, count) => {
      const at = cursors[cell];
      if (!(at >= 0)) return;
      slots[at] = value;
      slots[at + 1] = rest;
      slots[at + step - 1] = count;
      cursors[cell] += step;
    });
    if (this.options.bucketOf && sorted)
      forEachCell(slots, cells.length, step, (_cell, _nans, _count, from, to) => {
        if (to - from > step) sortPairs(slots.subarray(from, to));
      });
    return slots;
  }
}

function storedLength({ isWide, bucketOf }: TallyOptions, slots: Float64Array, cells: number): number {
  const step = entryWidth(isWide);
  let end = WIDTH * cells;
  let isSound = true;
  if (end > slots.length) return end;
  forEachCell(slots, cells, step, (cell, nans, count, from, to) => {
    isSound &&=
      Number.isInteger(slots[WIDTH * cell + ENTRIES]) && from <= to && to <= slots.length && nans >= 0;
    let total = nans;
    for (let at = from; isSound && at < to; at += step) {
      const isInOrder = bucketOf && at > from ? slots[at] > slots[at - step] : !Number.isNaN(slots[at]);
      const hasRest = !isWide || (Number.isInteger(slots[at + 1]) && Math.abs(slots[at + 1]) <= LARGEST_REST);
      isSound = isInOrder && hasRest && slots[at + step - 1] >= 1;
      total += slots[at + step - 1];
    }
    isSound &&= total === count && Number.isSafeInteger(total);
    end = to;
  });
  return isSound ? end : NaN;
}

const kernel: Kernel = ({ codes, values }, slots, count) => {
  for (let i = 0; i < count; i++) {
    slots[WIDTH * codes[i] + COUNT]++;
    if (Number.isNaN(values[i])) slots[WIDTH * codes[i] + NANS]++;
  }
};

export function tally(name: string, version: 2 | 3, options: TallyOptions): State {
  const step = entryWidth(options.isWide);
  const mapValues: MapValues = (slots, cells, map) => {
    forEachCell(slots, cells, step, (cell, _nans, _count, from, to) => {
      for (let at = from; at < to; at += step) slots[at] = map(slots[at], cell);
    });
  };
  return state({
    name,
    slots: { nans: 0, count: 0, entries: 0 },
    kernel,
    merge(into, at, from, fromAt) {
      into[at + NANS] += from[fromAt + NANS];
      into[at + COUNT] += from[fromAt + COUNT];
    },
    merging: {
      version,
      entries: {
        open: () => new Tally(options),
        storedLength: (slots, cells) => storedLength(options, slots, cells),
      },
    },
    // A sketch's entries are buckets, which stand for no string.
    strings: options.bucketOf ? undefined : { mapValues, comparedBy: "equality" },
  });
}
