import { wordsOf } from "../input/typed.js";
import type { Partitioned } from "./declaration.js";

/**
 * Sorts the indices of stretches of a list that runs parallel to a partition's values. Overwrites the partition's spare
 * room.
 */
export class Argsort {
  /** The result of the latest `sort`. */
  readonly indices: Int32Array;
  readonly #words: Int32Array;

  constructor(
    readonly groups: Partitioned,
    readonly keys: Float64Array,
    readonly rest: Float64Array | undefined,
    readonly sign = 1,
  ) {
    this.indices = new Int32Array(groups.longest());
    this.#words = wordsOf(groups.spare);
  }

  /** Negative if the key at the first index comes before the key at the second. A tie goes to the lower index. */
  readonly compare = (a: number, b: number): number => {
    const { keys, rest } = this;
    return this.sign * (keys[a] - keys[b] || (rest ? rest[a] - rest[b] : 0)) || a - b;
  };

  /** Whether a stretch with no NaN is in order already. */
  isSorted(from: number, to: number): boolean {
    const { keys } = this;
    for (let at = from + 1; at < to; at++)
      if (!(keys[at - 1] < keys[at]) && this.compare(at - 1, at) > 0) return false;
    return true;
  }

  /**
   * Lists the indices of a stretch's numbers in sorted order, and returns the count. Each index rides in the low bits
   * of a copy of its key, so that a plain sort does nearly all the work. Keys that differ only in the low bits are
   * reordered afterwards.
   */
  sort(from: number, to: number): number {
    const { spareAt, sorter } = this.groups;
    const first = this.#roomFor(from);
    const mask = 2 ** (32 - Math.clz32(to - from)) - 1;
    const count = this.#copyKeys(from, to, first, mask);
    sorter.select(spareAt + first, spareAt + first + count, spareAt + first, spareAt + first + count - 1);
    this.#readIndices(from, count, first, mask);
    return count;
  }

  /** Moves the `count` numbers of a list from `from` into the order of the latest `sort`. */
  permute(list: Float64Array, from: number, count: number): void {
    const { spare } = this.groups;
    const { indices } = this;
    const first = this.#roomFor(from);
    for (let i = 0; i < count; i++) spare[first + i] = list[indices[i]];
    for (let i = 0; i < count; i++) list[from + i] = spare[first + i];
  }

  // If the spare room is as long as the values, the room before this stretch holds the results of earlier cells.
  #roomFor(from: number): number {
    return this.groups.spare.length < this.keys.length ? 0 : from;
  }

  #copyKeys(from: number, to: number, first: number, mask: number): number {
    const { keys, rest, sign } = this;
    const { spare } = this.groups;
    const words = this.#words;
    const origin = this.#originOf(from, to);
    let end = first;
    for (let at = from; at < to; at++) {
      const key = origin === 0 ? keys[at] : keys[at] - origin + (rest ? rest[at] : 0);
      if (Number.isNaN(key)) continue;
      spare[end] = Math.abs(key) < Infinity ? sign * key + 0 : sign * Math.sign(key) * Number.MAX_VALUE;
      // Among negative numbers larger bits sort first, so a negative key gets its index inverted.
      words[2 * end] = (words[2 * end] & ~mask) | (((at - from) ^ (words[2 * end + 1] >> 31)) & mask);
      end++;
    }
    return end - first;
  }

  #readIndices(from: number, count: number, first: number, mask: number): void {
    const { indices } = this;
    const words = this.#words;
    // The keys from `start` on agree in all but their low bits.
    for (let i = 0, start = 0, isSorted = true; i < count; i++) {
      const at = 2 * (first + i);
      indices[i] = from + ((words[at] ^ (words[at + 1] >> 31)) & mask);
      if (i > start) isSorted &&= this.compare(indices[i - 1], indices[i]) < 0;
      if (i + 1 < count && ((words[at] ^ words[at + 2]) & ~mask) === 0 && words[at + 1] === words[at + 3])
        continue;
      if (!isSorted) indices.subarray(start, i + 1).sort(this.compare);
      start = i + 1;
      isSorted = true;
    }
  }

  // Times and ids differ only in their low bits, which the index overwrites, so the first key is subtracted from all.
  // The origin is 0 unless every key is within a factor of two of the first, where subtraction is exact.
  #originOf(from: number, to: number): number {
    const { keys } = this;
    const origin = keys[from];
    for (let at = from; at < to; at++) if (!(2 * Math.abs(keys[at] - origin) < Math.abs(origin))) return 0;
    return origin;
  }
}
