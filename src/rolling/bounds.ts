import { forEachBlock } from "../input/blocks.js";
import type { Tile } from "../input/tiles.js";
import { longestOf } from "../run/planes.js";

export type Closed = "right" | "both" | "left";

/**
 * A window of `length` elements that ends `ahead` places after the current element, or a window that reaches `span`
 * back in `orderBy`.
 */
export type Reach =
  | { readonly length: number; readonly ahead: number }
  | { readonly span: number | bigint; readonly closed: Closed };

/** The windows along one axis. */
export interface Series {
  /** Group `g` runs from `starts[g]` to `starts[g + 1]`, and no window leaves its group. */
  readonly starts: Int32Array;
  readonly reach: Reach;
  /** The only group is a circle, so windows pass its ends. */
  readonly wraps?: boolean;
  /** Every window begins with its group. A block's first may then begin just before the block, at a cell that stands for all the earlier ones. */
  readonly expands?: boolean;
  /** For a span: each element's `orderBy`, and any rests. */
  readonly times?: Float64Array | undefined;
  readonly rests?: Float64Array | undefined;
}

/**
 * The windows of `count` consecutive elements from `start`, as stretches [low, high) of their axis. Both indices count
 * from `start`, and neither ever falls.
 */
export interface Windows {
  readonly start: number;
  readonly count: number;
  readonly lows: Int32Array;
  readonly highs: Int32Array;
  /** Within a group, neither index rises by more than one at a time. */
  readonly byOne?: boolean;
}

// A rest may be a rounded fraction of a millisecond, so an age this close to the span counts as equal to the span.
const ROUNDING = 1e-9;

interface Bounds {
  begin?(windows: Windows): void;
  /** Writes the windows of the elements from `from` up to `to`, in the group from `first` up to `end`. */
  fill(windows: Windows, from: number, to: number, first: number, end: number): void;
}

/** Windows of one length are the same in every block, so they are copied, and then cut at the ends of each group. */
class CountBounds {
  readonly #before: number;
  readonly #after: number;
  #lows = new Int32Array(0);
  #highs = this.#lows;

  /** No window reaches further than the axis's `length`, so the reaches fit int32. */
  constructor(
    reach: { length: number; ahead: number },
    length: number,
    readonly wraps: boolean,
    readonly expands: boolean,
  ) {
    this.#before = Math.min(reach.length - reach.ahead - 1, length) | 0;
    this.#after = Math.min(reach.ahead, length) | 0;
  }

  begin({ count, lows, highs }: Windows): void {
    if (count > this.#lows.length) {
      this.#lows = countingFrom(-this.#before, count);
      this.#highs = countingFrom(this.#after + 1, count);
    }
    lows.set(this.#lows.subarray(0, count));
    highs.set(this.#highs.subarray(0, count));
  }

  fill({ start, lows, highs }: Windows, from: number, to: number, first: number, end: number): void {
    if (this.wraps) return;
    const low = this.expands ? Math.max(first - start, -1) : first - start;
    for (let at = Math.min(to, first + this.#before) - 1; at >= from; at--) lows[at - start] = low;
    for (let at = Math.max(from, end - this.#after); at < to; at++) highs[at - start] = end - start;
  }
}

function countingFrom(first: number, length: number): Int32Array<ArrayBuffer> {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = first + i;
  return numbers;
}

/** Finds the windows of a span, for one stretch of elements after another. */
class SpanBounds {
  // The latest window's low index, and the run of elements that share the latest time.
  #low = 0;
  #runFrom = 0;
  #runTo = 0;
  readonly span: number;
  // For times with rests: a time lies outside the window once its age minus the span exceeds this margin.
  readonly #margin: number;

  constructor(
    readonly times: Float64Array,
    readonly rests: Float64Array | undefined,
    span: number | bigint,
    readonly closed: Closed,
  ) {
    this.span = Number(span);
    const rest = typeof span === "bigint" && this.span < Infinity ? Number(span - BigInt(this.span)) : 0;
    const slack = ROUNDING + (this.span % 1 > 0 ? Number.EPSILON * this.span : 0);
    this.#margin = rest + (closed === "right" ? -slack : slack);
  }

  fill({ start, lows, highs }: Windows, from: number, to: number, first: number, end: number): void {
    const { times, rests } = this;
    const hasStart = this.closed !== "right";
    const hasPresent = this.closed !== "left";
    const isEndless = this.span === Infinity;
    let low = Math.max(this.#low, first);
    let high = hasPresent ? this.#runTo : this.#runFrom;
    for (let at = from; at < to; at++) {
      if (at >= this.#runTo) {
        let next = at + 1;
        while (next < end && times[next] === times[at] && (rests === undefined || rests[next] === rests[at]))
          next++;
        high = hasPresent ? next : at;
        const last = this.span > 0 ? at : high;
        while (low < last && !isEndless && this.#hasLeft(low, at, hasStart)) low++;
        this.#low = low;
        this.#runFrom = at;
        this.#runTo = next;
      }
      lows[at - start] = low - start;
      highs[at - start] = high - start;
    }
  }

  #hasLeft(earlier: number, at: number, hasStart: boolean): boolean {
    const { times, rests, span } = this;
    const age = times[at] - times[earlier];
    if (rests === undefined) return hasStart ? age > span : age >= span;
    return age - span + (rests[at] - rests[earlier]) > this.#margin;
  }
}

/**
 * Visits the windows of all elements, `size` at a time. With `grows`, a block is at least twice as long as the window
 * before it, so that work on the overlap stays in proportion.
 */
export function forEachWindowBlock(
  { starts, reach, wraps = false, expands = false, times, rests }: Series,
  size: number,
  grows: boolean,
  visit: (windows: Windows) => void,
): void {
  const end = starts[starts.length - 1];
  const bounds: Bounds =
    "span" in reach
      ? new SpanBounds(times as Float64Array, rests, reach.span, reach.closed)
      : new CountBounds(reach, end, wraps, expands);
  let lows = new Int32Array(0);
  let highs = lows;
  for (let start = starts[0], count = 0, group = 0; start < end; start += count) {
    const latest = grows && count > 0 ? highs[count - 1] - lows[count - 1] - 1 : 0;
    count = Math.min(Math.max(size, 2 * latest), end - start);
    if (count > lows.length) [lows, highs] = [new Int32Array(count), new Int32Array(count)];
    const windows = { start, count, lows, highs, byOne: "length" in reach };
    bounds.begin?.(windows);
    for (let from = start, to = from; from < start + count; from = to) {
      while (starts[group + 1] <= from) group++;
      to = Math.min(starts[group + 1], start + count);
      bounds.fill(windows, from, to, starts[group], starts[group + 1]);
    }
    visit(windows);
  }
}

/** Along each axis, the windows; `undefined` for an axis that is kept as it is. */
export type Boxes = readonly (Series | undefined)[];

/** Some elements, the larger tile that their boxes cover, and their windows along each axis that has any. */
export interface WindowTile {
  readonly own: Tile;
  readonly covered: Tile;
  readonly windows: readonly (Windows | undefined)[];
}

/** The same windows, marked if they expand. */
export function markExpanding(series: Series | undefined): Series | undefined {
  if (!series || "span" in series.reach || series.wraps) return series;
  const { length, ahead } = series.reach;
  const expands = ahead === 0 && length >= longestOf(series.starts);
  return expands ? { ...series, reach: { length: Infinity, ahead }, expands } : series;
}

/** Along each axis, how many elements a box needs beside its own. Where a span decides, the blocks grow as they need to. */
export const overlapsOf = (boxes: Boxes): number[] =>
  boxes.map((series) => {
    if (!series || "span" in series.reach) return 0;
    return series.expands ? 1 : Math.min(series.reach.length - 1, longestOf(series.starts));
  });

/** Cuts a shape into tiles of these lengths, or longer where windows prove long. Each axis's blocks of windows come in order, again and again. */
export function forEachWindowTile(
  shape: readonly number[],
  boxes: Boxes,
  lengths: readonly number[],
  visit: (tile: WindowTile) => void,
): void {
  const [own, covered] = [0, 1].map(() => ({ from: [...shape], shape: [...shape] }));
  const windows: (Windows | undefined)[] = [];
  const descend = (axis: number): void => {
    if (axis === shape.length) {
      visit({ own, covered, windows });
      return;
    }
    const enter = (start: number, count: number, low = 0, high = count): void => {
      [own.from[axis], own.shape[axis]] = [start, count];
      [covered.from[axis], covered.shape[axis]] = [start + low, high - low];
      descend(axis + 1);
    };
    const series = boxes[axis];
    if (!series) forEachBlock(shape[axis], enter, false, lengths[axis]);
    else
      forEachWindowBlock(series, lengths[axis], "span" in series.reach, (block) => {
        windows[axis] = block;
        enter(block.start, block.count, block.lows[0], block.highs[block.count - 1]);
      });
  };
  if (!shape.includes(0)) descend(0);
}
