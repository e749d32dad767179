import { type Column, EMPTY, type Groups, type Task } from "../functions/declaration.js";
import { interpolate } from "../functions/quantiles.js";
import { forEachGroup, roomFor, type Window } from "./windows.js";

/** A heap with its least key on top, from which any entry can be taken. Entries are a window's slots. */
class Heap {
  size = 0;
  readonly keys: Float64Array;
  readonly slots: Int32Array;

  /** `places` gets the index here of each slot, times `sign`, counted from 1. */
  constructor(
    readonly places: Int32Array,
    readonly sign: 1 | -1,
  ) {
    this.keys = new Float64Array(places.length + 1);
    this.slots = new Int32Array(places.length + 1);
  }

  add(key: number, slot: number): void {
    this.#settle(++this.size, key, slot);
  }

  remove(place: number): void {
    const last = this.size--;
    if (place < last) this.#settle(place, this.keys[last], this.slots[last]);
  }

  /** Hands its top to the heap of the other half. */
  passTo(other: Heap): void {
    other.add(-this.keys[1], this.slots[1]);
    this.remove(1);
  }

  // Moves an entry from a vacant place, up or down, to where it belongs.
  #settle(vacant: number, key: number, slot: number): void {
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

/** The median of each window, from two heaps: the negatives of its lower half, and its upper half. */
export function rollMedian(groups: Groups, window: Window, { skipNaN, fill: [fill] }: Task): Column {
  const { values, spare } = groups;
  const places = new Int32Array(roomFor(groups, window));
  const [lower, upper] = [new Heap(places, -1), new Heap(places, 1)];
  forEachGroup(groups, window, (from, to, length, ahead) => {
    lower.size = upper.size = 0;
    for (let at = from, slot = 0, nans = 0; at < to + ahead; at++, slot = slot + 1 < length ? slot + 1 : 0) {
      if (at - length >= from) {
        if (Number.isNaN(values[at - length])) nans--;
        else (places[slot] < 0 ? lower : upper).remove(Math.abs(places[slot]));
      }
      if (at < to) {
        const value = values[at];
        if (Number.isNaN(value)) nans++;
        else if (upper.size > 0 ? value > upper.keys[1] : lower.size > 0 && value > -lower.keys[1])
          upper.add(value, slot);
        else lower.add(-value, slot);
      }
      while (lower.size > upper.size + 1) lower.passTo(upper);
      while (upper.size > lower.size) upper.passTo(lower);
      if (at - ahead < from) continue;
      const count = lower.size + upper.size + (skipNaN ? 0 : nans);
      const middle =
        lower.size > upper.size ? -lower.keys[1] : interpolate(-lower.keys[1], upper.keys[1], 0.5);
      spare[at - ahead] = count < window.fewest ? fill : nans > 0 && !skipNaN ? NaN : middle + 0;
      if (window.short && count < window.fewest) window.short[at - ahead] = EMPTY;
    }
  });
  return { values: spare };
}
