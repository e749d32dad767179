import type { Partitioned, QuantileMethod } from "../functions/declaration.js";
import { interpolate, rankOf } from "../functions/quantiles.js";
import type { Windows } from "./bounds.js";

/** A min-heap from which any entry can be removed. An entry is a key and its element's slot in the window's ring. */
class Heap {
  size = 0;
  readonly keys: Float64Array;
  readonly slots: Int32Array;

  /** `places` gets each slot's index in this heap, counted from 1, times `sign`. */
  constructor(
    readonly places: Int32Array,
    readonly sign: 1 | -1,
  ) {
    this.keys = new Float64Array(places.length + 1);
    this.slots = new Int32Array(places.length + 1);
  }

  add(key: number, slot: number): void {
    this.#sift(++this.size, key, slot);
  }

  remove(place: number): void {
    const last = this.size--;
    if (place < last) this.#sift(place, this.keys[last], this.slots[last]);
  }

  /** Moves the top entry to the other heap. */
  passTo(other: Heap): void {
    other.add(-this.keys[1], this.slots[1]);
    this.remove(1);
  }

  // Sifts an entry up or down from a vacant place.
  #sift(vacant: number, key: number, slot: number): void {
    const { keys, slots, places, size, sign } = this;
    let at = vacant;
    for (;;) {
      let next = at >> 1;
      if (next === 0 || keys[next] <= key) {
        next = 2 * at + +(2 * at < size && keys[2 * at + 1] < keys[2 * at]);
        if (next > size || keys[next] >= key) break;
      }
      keys[at] = keys[next];
      slots[at] = slots[next];
      places[slots[at]] = sign * at;
      at = next;
    }
    keys[at] = key;
    slots[at] = slot;
    places[slot] = sign * at;
  }
}

/**
 * A quantile of each window, from two heaps: the negated values up to the quantile, and the values above the quantile.
 */
export class SlidingQuantile {
  // A value's slot is its index in a ring that is longer than any window.
  readonly #places: Int32Array;
  readonly #lower: Heap;
  readonly #upper: Heap;
  #low = 0;
  #high = 0;
  #nans = 0;

  /** No window has more than `longest` elements. */
  constructor(
    readonly groups: Partitioned,
    longest: number,
    readonly q: number,
    readonly method: QuantileMethod,
    readonly skipNaN: boolean,
    readonly round: (value: number) => number,
  ) {
    this.#places = new Int32Array(2 ** (32 - Math.clz32(longest)));
    [this.#lower, this.#upper] = [new Heap(this.#places, -1), new Heap(this.#places, 1)];
  }

  /** Writes the results of the next windows. */
  advance({ start, count, lows, highs }: Windows, results: Float64Array): void {
    const { values } = this.groups;
    const { q, method, skipNaN, round } = this;
    const lower = this.#lower;
    const upper = this.#upper;
    const places = this.#places;
    const ring = places.length - 1;
    let low = this.#low;
    let high = this.#high;
    let nans = this.#nans;
    [this.#low, this.#high] = [start + lows[count - 1], start + highs[count - 1]];
    for (let i = 0; i < count; i++) {
      const from = start + lows[i];
      const to = start + highs[i];
      if (from >= high) {
        lower.size = upper.size = nans = 0;
        low = high = from;
      }
      for (; low < from; low++) {
        if (Number.isNaN(values[low])) nans--;
        else (places[low & ring] < 0 ? lower : upper).remove(Math.abs(places[low & ring]));
      }
      for (; high < to; high++) {
        const value = values[high];
        if (Number.isNaN(value)) nans++;
        else if (upper.size > 0 ? value > upper.keys[1] : lower.size > 0 && value > -lower.keys[1])
          upper.add(value, high & ring);
        else lower.add(-value, high & ring);
      }
      const size = lower.size + upper.size;
      const rank = size > 0 ? rankOf(q, size, method) : -1;
      const below = Math.floor(rank);
      while (lower.size > below + 1) lower.passTo(upper);
      while (lower.size < below + 1) upper.passTo(lower);
      const quantile =
        rank > below
          ? interpolate(round(-lower.keys[1]), round(upper.keys[1]), rank - below)
          : round(-lower.keys[1]);
      results[i] = size === 0 || (nans > 0 && !skipNaN) ? NaN : quantile + 0;
      this.#nans = nans;
    }
  }
}
