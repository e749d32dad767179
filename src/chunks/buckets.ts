import type { Merge, State } from "../functions/state.js";

// A sketch's cells differ in size. In a partial result, a cell's `buckets` slot says how many pairs of
// a bucket and its count it has, and the pairs of all cells follow the last cell.

/** One cell's pairs, in ascending order. It keeps room to grow, since every chunk brings a few new buckets. */
class Pairs {
  slots = new Float64Array(0);
  length = 0;

  add(theirs: Float64Array, from: number, to: number): void {
    let { slots, length } = this;
    for (let i = 0, j = from; j < to; j += 2) {
      while (i < this.length && slots[i] < theirs[j]) i += 2;
      if (i === this.length || slots[i] !== theirs[j]) length += 2;
    }
    if (length > slots.length) {
      slots = new Float64Array(Math.max(length, Math.ceil(1.5 * slots.length)));
      slots.set(this.slots);
    }
    // From the end, so that nothing is overwritten before it has moved.
    for (let i = this.length - 2, j = to - 2, at = length - 2; j >= from; at -= 2) {
      const bucket = i >= 0 && slots[i] > theirs[j] ? slots[i] : theirs[j];
      let count = 0;
      if (i >= 0 && slots[i] === bucket) {
        count += slots[i + 1];
        i -= 2;
      }
      if (theirs[j] === bucket) {
        count += theirs[j + 1];
        j -= 2;
      }
      slots[at] = bucket;
      slots[at + 1] = count;
    }
    this.slots = slots;
    this.length = length;
  }
}

/** The pairs of merged cells, whose `buckets` slot is then an index here. */
export class BucketLists {
  // Index 0 stands for none.
  readonly #lists = [new Pairs()];

  /** A merge for the `cells` of a partial result, which must come in their own sequence. */
  merger({ identity, at: { buckets = 0 }, merge }: State, cells: number): Merge {
    let cursor = identity.length * cells;
    return (into, at, from, fromAt) => {
      merge?.(into, at, from, fromAt);
      const end = cursor + 2 * from[fromAt + buckets];
      if (end === cursor) return;
      into[at + buckets] ||= this.#lists.push(new Pairs()) - 1;
      this.#lists[into[at + buckets]].add(from, cursor, end);
      cursor = end;
    };
  }

  /** Merged cells as a partial result has them. */
  withPairs({ identity, at: { buckets = 0 } }: State, slots: Float64Array): Float64Array {
    let length = slots.length;
    for (let at = buckets; at < slots.length; at += identity.length) length += this.#lists[slots[at]].length;
    const whole = new Float64Array(length);
    whole.set(slots);
    for (let at = buckets, cursor = slots.length; at < slots.length; at += identity.length) {
      const pairs = this.#lists[slots[at]];
      whole.set(pairs.slots.subarray(0, pairs.length), cursor);
      whole[at] = pairs.length / 2;
      cursor += pairs.length;
    }
    return whole;
  }
}

/** How many of the numbers, from the first, belong to a state's `cells`; NaN if they do not add up. */
export function storedLength(
  { identity, at: { buckets, count = 0, nans = 0 } }: State,
  slots: Float64Array,
  cells: number,
): number {
  const fixed = identity.length * cells;
  let end = fixed;
  for (let at = 0; buckets && fixed <= slots.length && at < fixed; at += identity.length) {
    const [first, last] = [end, end + 2 * slots[at + buckets]];
    if (
      !Number.isInteger(slots[at + buckets]) ||
      last < first ||
      last > slots.length ||
      !(slots[at + nans] >= 0)
    )
      return NaN;
    let total = slots[at + nans];
    for (; end < last; end += 2) {
      if (!(slots[end + 1] >= 1 && (end === first ? slots[end] >= -Infinity : slots[end] > slots[end - 2])))
        return NaN;
      total += slots[end + 1];
    }
    if (total !== slots[at + count] || !Number.isSafeInteger(total)) return NaN;
  }
  return end;
}
