import type { KeyMemory } from "../engines/keys/memory.js";
import { ENTRY } from "../engines/keys/memory-map.js";

// The two lookups from a key to its code. Each gives new keys the codes from `known` on, writes the new entries to the
// list at `entries`, and returns the next code.

const FULLEST = 0.625;

/** Looks int32 keys up in an array with one word for each integer of the keys' range. */
export class IndexTable {
  #count = 0;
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

  /** Makes room for the keys in the block's codes. Returns false if the keys' range is too wide. */
  cover(count: number): boolean {
    this.memory.kernels.boundCodes(count);
    const { bounds } = this.memory;
    return this.#include(bounds[0], bounds[1]);
  }

  /** Replaces the keys in the block's codes by the keys' codes. */
  add(count: number, known: number, entries: number): number {
    const { kernels } = this.memory;
    if (!this.#isOffset)
      this.#count = kernels.numberByIndex(count, (this.#address - this.#low) | 0, known, entries);
    else if (this.#least !== 0) kernels.subtract(count, this.#least);
    return this.#count;
  }

  /** Loads entries that have their codes already. Returns false if the keys do not suit an index. */
  load(entries: number, count: number): boolean {
    const end = entries + ENTRY * count;
    let { words } = this.memory;
    let low = Infinity;
    let high = -Infinity;
    for (let at = entries; at < end; at += ENTRY) {
      if (words[at + 1] !== words[at] >> 31) return false;
      low = Math.min(low, words[at]);
      high = Math.max(high, words[at]);
    }
    if (count > 0 && !this.#include(low, high)) return false;
    words = this.memory.words;
    for (let at = entries; at < end; at += ENTRY)
      words[this.#address + words[at] - this.#low] = words[at + 2];
    this.#count = count;
    return true;
  }

  /** Whether every integer from the least key to the largest has occurred, but codes are still looked up. */
  get mayOffset(): boolean {
    return !this.#isOffset && this.#count === this.#most - this.#least + 1;
  }

  /**
   * Makes each code the key's distance from the least key, which needs no lookup. Returns the new code for each old
   * code.
   */
  offset(entries: number): Int32Array {
    const { words } = this.memory;
    const map = new Int32Array(this.#count);
    for (let code = 0, slot = this.#address + this.#least - this.#low; code < map.length; code++, slot++) {
      map[words[slot] - 1] = code;
      words[slot] = code + 1;
      words[entries + ENTRY * code] = this.#least + code;
      words[entries + ENTRY * code + 1] = (this.#least + code) >> 31;
    }
    this.#isOffset = true;
    return map;
  }

  /** The keys in ascending order, as 64-bit integers, and each code's place among them. */
  sorted(count: number): { halves: Int32Array; map: Int32Array } {
    const { words } = this.memory;
    const address = this.#address;
    const low = this.#low;
    const halves = new Int32Array(2 * count);
    const map = new Int32Array(count);
    for (let slot = 0, rank = 0; rank < count; slot++) {
      const code = words[address + slot] - 1;
      if (code < 0) continue;
      halves[2 * rank] = low + slot;
      halves[2 * rank + 1] = (low + slot) >> 31;
      map[code] = rank++;
    }
    return { halves, map };
  }

  #include(low: number, high: number): boolean {
    if (low >= this.#least && high <= this.#most) return true;
    this.#isOffset = false;
    this.#least = Math.min(this.#least, low);
    this.#most = Math.max(this.#most, high);
    return (low >= this.#low && high < this.#low + this.#span) || this.#widen(low, high + 1);
  }

  #widen(from: number, to: number): boolean {
    const address = this.#address;
    const oldLow = this.#low;
    const oldSpan = this.#span;
    const low = oldSpan ? Math.min(from, oldLow) : from;
    const high = oldSpan ? Math.max(to, oldLow + oldSpan) : to;
    if (high - low > this.widest) return false;
    // Random keys come near their extremes at once, but sorted keys keep extending the range.
    const slack = (grows: boolean): number => (!oldSpan ? (high - low) >> 7 : grows ? high - low : 0);
    const room = (this.widest - (high - low)) >> 1;
    this.#low = low - Math.min(slack(low < oldLow), room);
    this.#span = high + Math.min(slack(high > oldLow + oldSpan), 2 * room - (low - this.#low)) - this.#low;
    this.#address = this.memory.zeros(this.#span);
    this.memory.words.copyWithin(this.#address + (oldSpan && oldLow - this.#low), address, address + oldSpan);
    return true;
  }
}

/** Looks 64-bit keys up by open addressing. */
export class HashTable {
  #address = 0;
  #bits = 0;
  #isCompiled = false;

  constructor(readonly memory: KeyMemory) {}

  /** Writes the code of each of the block's values. */
  add(count: number, known: number, entries: number): number {
    const { memory } = this;
    // The engines hash in their own ways, so a memory that has outgrown WebAssembly needs a new table.
    if (known + count > FULLEST * 2 ** this.#bits || this.#isCompiled !== memory.isCompiled) {
      // A table's own entries come in the order of their hashes, which is kinder to the cache.
      const from = this.#bits > 0 ? this.#takeEntries(known) : entries;
      // Small tables grow in longer strides, which saves moves and costs little.
      this.#bits = Math.max(this.#bits + (this.#bits < 18 ? 2 : 1), 33 - Math.clz32(known + count - 1));
      this.#address = memory.zeros(ENTRY * 2 ** this.#bits);
      this.#isCompiled = memory.isCompiled;
      memory.kernels.rehash(from, known, this.#address, this.#bits);
    }
    return memory.kernels.numberByHash(count, this.#address, this.#bits, known, entries);
  }

  // Moves the entries to the front of the table, and returns their address. The table must not be used again.
  #takeEntries(count: number): number {
    const { words } = this.memory;
    const end = this.#address + ENTRY * count;
    for (let from = this.#address, to = from; to < end; from += ENTRY) {
      words[to] = words[from];
      words[to + 1] = words[from + 1];
      words[to + 2] = words[from + 2];
      to += ENTRY * +(words[from + 2] !== 0);
    }
    return this.#address;
  }
}
