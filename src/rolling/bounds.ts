import type { Partitioned } from "../functions/declaration.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";

export type Closed = "right" | "both" | "left";

/**
 * A window of `length` elements that ends `ahead` places after the current element, or a window that reaches `span`
 * back in `orderBy`.
 */
export type Reach =
  | { readonly length: number; readonly ahead: number }
  | { readonly span: number | bigint; readonly closed: Closed };

/** The windows of some consecutive elements, as stretches [low, high) of the partition. Neither index ever falls. */
export interface Windows {
  readonly start: number;
  readonly count: number;
  readonly lows: Int32Array;
  readonly highs: Int32Array;
}

// A rest may be a rounded fraction of a millisecond, so an age this close to the span counts as equal to the span.
const ROUNDING = 1e-9;

interface Bounds {
  /** Writes the windows of the elements from `from` up to `to`, in the group from `first` up to `end`. */
  fill(windows: Windows, from: number, to: number, first: number, end: number): void;
}

class CountBounds {
  constructor(
    readonly length: number,
    readonly ahead: number,
  ) {}

  fill({ start, lows, highs }: Windows, from: number, to: number, first: number, end: number): void {
    // No window reaches past its group, so the two reaches fit int32.
    const after = Math.min(this.ahead, end - first) | 0;
    const before = Math.min(this.length - this.ahead - 1, end - first) | 0;
    for (let at = from; at < to; at++) {
      lows[at - start] = Math.max(first, at - before);
      highs[at - start] = Math.min(end, at + after + 1);
    }
  }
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
      lows[at - start] = low;
      highs[at - start] = high;
    }
  }

  #hasLeft(earlier: number, at: number, hasStart: boolean): boolean {
    const { times, rests, span } = this;
    const age = times[at] - times[earlier];
    if (rests === undefined) return hasStart ? age > span : age >= span;
    return age - span + (rests[at] - rests[earlier]) > this.#margin;
  }
}

/** Visits the windows of all elements of some groups, a block at a time. */
export function forEachWindowBlock(
  groups: Partitioned,
  reach: Reach,
  visit: (windows: Windows) => void,
): void {
  const { cells, starts } = groups;
  const bounds: Bounds =
    "span" in reach
      ? new SpanBounds(groups.second.orderBy, groups.orderRest, reach.span, reach.closed)
      : new CountBounds(reach.length, reach.ahead);
  const lows = new Int32Array(Math.min(starts[cells], BLOCK));
  const highs = new Int32Array(lows.length);
  let cell = 0;
  forEachBlock(starts[cells], (start, count) => {
    const windows = { start, count, lows, highs };
    for (let from = start, to = from; from < start + count; from = to) {
      while (starts[cell + 1] <= from) cell++;
      to = Math.min(starts[cell + 1], start + count);
      bounds.fill(windows, from, to, starts[cell], starts[cell + 1]);
    }
    visit(windows);
  });
}
