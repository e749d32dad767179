import type { KeyMemory } from "../../engines/keys/memory.js";
import { ENTRY } from "../../engines/keys/memory-map.js";

const FULLEST = 0.625;

/** Numbers the int32 keys of blocks as first seen, with a word for each integer of their range. */
export class IndexTable {
  count = 0;
  #address = 0;
  #low = 0;
  #span = 0;
  #least = Infinity;
  #most = -Infinity;
  #isOffset = false;

  constructor(
    readonly memory: KeyMemory,
    readonly widest: number,
  ) {}

  /** Replaces the keys in the block's codes by their codes. Returns false if their range is too wide. */
  add(count: number): boolean {
    const { memory } = this;
    memory.kernels.boundCodes(count);
    const [low, high] = memory.bounds;
    if (this.#isOffset && low >= this.#least && high <= this.#most) {
      if (this.#least !== 0) memory.kernels.subtract(count, this.#least);
      return true;
    }
    this.#isOffset = false;
    this.#least = Math.min(this.#least, low);
    this.#most = Math.max(this.#most, high);
    if ((low < this.#low || high >= this.#low + this.#span) && !this.#cover(low, high + 1)) return false;
    this.count = memory.kernels.numberByIndex(count, (this.#address - this.#low) | 0, this.count);
    return true;
  }

  /** Whether every integer from the least key to the largest has occurred, but codes are still looked up. */
  get mayOffset(): boolean {
    return !this.#isOffset && this.count === this.#most - this.#least + 1;
  }

  /** Makes each code the key's distance from the least, which needs no lookup. Returns the old codes' new ones. */
  offset(): Int32Array {
    const slots = this.memory.words.subarray(this.#address + this.#least - this.#low);
    const map = new Int32Array(this.count);
    for (let code = 0; code < map.length; code++) {
      map[slots[code] - 1] = code;
      slots[code] = code + 1;
    }
    this.#isOffset = true;
    return map;
  }

  /** The distinct keys by code; with `sort` they ascend, and `map` leads to their new codes. */
  finish(sort: boolean): { distinct: Int32Array; map: Int32Array | undefined } {
    const slots = this.memory.words.subarray(this.#address, this.#address + this.#span);
    const distinct = new Int32Array(this.count);
    const map = sort ? new Int32Array(this.count) : undefined;
    const low = this.#low;
    for (let slot = 0, rank = 0; rank < distinct.length; slot++) {
      const code = slots[slot] - 1;
      if (code < 0) continue;
      distinct[map ? rank : code] = low + slot;
      if (map) map[code] = rank;
      rank++;
    }
    return { distinct, map };
  }

  #cover(from: number, to: number): boolean {
    const [address, oldLow, oldSpan] = [this.#address, this.#low, this.#span];
    const low = oldSpan ? Math.min(from, oldLow) : from;
    const high = oldSpan ? Math.max(to, oldLow + oldSpan) : to;
    if (high - low > this.widest) return false;
    // Random keys come near their extremes at once; sorted ones keep going.
    const slack = (grows: boolean): number => (!oldSpan ? (high - low) >> 7 : grows ? high - low : 0);
    const room = (this.widest - (high - low)) >> 1;
    this.#low = low - Math.min(slack(low < oldLow), room);
    this.#span = high + Math.min(slack(high > oldLow + oldSpan), 2 * room - (low - this.#low)) - this.#low;
    this.#address = this.memory.zeros(this.#span);
    this.memory.words.copyWithin(this.#address + (oldSpan && oldLow - this.#low), address, address + oldSpan);
    return true;
  }
}

/** Numbers the 64-bit keys of blocks as first seen, by open addressing. */
export class HashTable {
  count = 0;
  #address = 0;
  #bits = 0;

  constructor(readonly memory: KeyMemory) {}

  /** Writes the code of each of the block's values. */
  add(count: number): true {
    const { memory } = this;
    if (this.count + count > FULLEST * 2 ** this.#bits) {
      const entries = this.takeEntries();
      // Small tables grow in longer strides, which saves moves and costs little.
      this.#bits = Math.max(this.#bits + (this.#bits < 18 ? 2 : 1), 33 - Math.clz32(this.count + count - 1));
      this.#address = memory.zeros(ENTRY * 2 ** this.#bits);
      memory.kernels.rehash(entries, this.count, this.#address, this.#bits);
    }
    this.count = memory.kernels.numberByHash(count, this.#address, this.#bits, this.count);
    return true;
  }

  /** Moves the entries to the front of the table, which ends its use, and returns their address. */
  takeEntries(): number {
    const { words } = this.memory;
    const end = this.#address + ENTRY * this.count;
    for (let from = this.#address, to = from; to < end; from += ENTRY) {
      words[to] = words[from];
      words[to + 1] = words[from + 1];
      words[to + 2] = words[from + 2];
      to += ENTRY * +(words[from + 2] !== 0);
    }
    return this.#address;
  }
}
