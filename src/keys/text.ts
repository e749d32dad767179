import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { ENTRY } from "../engines/keys/memory-map.js";
import { BLOCK } from "../input/block-size.js";
import type { ReadBytes } from "../input/nulls.js";
import { HashTable } from "./lookups.js";
import { aroundNulls, listNegative } from "./nulls.js";

const MOST_BYTES = 2 ** 30;
const REFUSED = -1;
const COLLIDED = -2;

/** Strings back to back, and where each begins and ends. */
export interface Strings {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
}

function readerOf({ bytes, offsets }: Strings): ReadBytes {
  return (text, ends, _nulls, start, most) => {
    let count = 0;
    for (; count < most && offsets[start + count + 1] - offsets[start] <= text.length; count++)
      ends[count] = offsets[start + count + 1] - offsets[start];
    text.set(bytes.subarray(offsets[start], offsets[start + count]));
    return count;
  };
}

/**
 * Numbers strings of bytes as first seen, by a 64-bit hash. Each string is then compared with the first string of its
 * code. After a hash collision, the distinct strings are hashed again with another seed.
 */
export class TextTable {
  count = 0;
  #lookup: HashTable;
  #seed = 1;
  #isCompiled: boolean;
  readonly #text: Region;
  readonly #kept: Region;
  readonly #offsets: Region;
  readonly #entries: Region;
  // A block that takes several reads gathers its codes here.
  readonly #codes: Region;

  constructor(
    readonly memory: KeyMemory,
    rows: number,
  ) {
    this.#text = new Region(memory);
    this.#kept = new Region(memory);
    this.#offsets = new Region(memory);
    this.#entries = new Region(memory);
    this.#codes = new Region(memory);
    this.#text.reserve(Math.min(8 * rows, 2 ** 16) + 16, 0);
    this.#offsets.reserve(1, 0);
    memory.words[this.#offsets.address] = 0;
    this.#lookup = new HashTable(memory);
    this.#isCompiled = memory.isCompiled;
  }

  /**
   * Writes the codes of `count` keys from `start`, and lists missing keys as nulls. `found` gets each new
   * string's position. Returns false if a key is of another kind, or if the distinct strings exceed a gigabyte.
   */
  add(
    read: ReadBytes,
    start: number,
    count: number,
    found: (position: number, code: number) => void,
  ): boolean {
    const { memory } = this;
    for (let done = 0; done < count; ) {
      const known = this.count;
      const taken =
        this.#isCompiled === memory.isCompiled ? this.#addSome(read, start, done, count) : COLLIDED;
      if (taken === REFUSED) return false;
      if (taken === COLLIDED) {
        this.#hashAnew();
        continue;
      }
      const { codes } = memory.block;
      for (let i = 0, next = known; next < this.count; i++)
        if (codes[i] === next) found(start + done + i, next++);
      if (taken === count) return true;
      this.#codes.reserve(BLOCK, BLOCK);
      memory.words.set(memory.block.codes.subarray(0, taken), this.#codes.address + done);
      done += taken;
    }
    memory.loadCodes(this.#codes.address, count);
    listNegative(memory.nulls, memory.block.codes, 0, count);
    return true;
  }

  /** Copies of the strings from code `from` on. */
  strings(from = 0): Strings {
    const { address } = this.#offsets;
    const edges = this.memory.words.subarray(address + from, address + this.count + 1);
    const first = edges[0];
    return {
      bytes: this.#kept.bytes.slice(first, edges[edges.length - 1]),
      offsets: first > 0 ? edges.map((edge) => edge - first) : edges.slice(),
    };
  }

  /** Whether a string has no byte past 127. */
  isAscii(code: number): boolean {
    const { words } = this.memory;
    const at = this.#offsets.address + code;
    const kept = this.#kept.address;
    for (let byte = words[at]; byte < words[at + 1]; byte++)
      if ((words[kept + (byte >> 2)] >> (8 * (byte & 3))) & 128) return false;
    return true;
  }

  // Numbers as many of a block's keys, from `done` on, as fit the text buffer. Returns the count.
  #addSome(read: ReadBytes, start: number, done: number, length: number): number {
    const { memory, count: known } = this;
    const text = this.#text;
    const kept = this.#kept;
    const offsets = this.#offsets;
    let count = 0;
    while (count === 0) {
      memory.nulls.length = 0;
      count = read(text.bytes, memory.block.sideCodes, memory.nulls, start + done, length - done);
      if (count === 0 && 4 * text.length >= MOST_BYTES) return REFUSED;
      if (count === 0) text.reserve(2 * text.length, 0);
    }
    const used = memory.words[offsets.address + known];
    if (count < 0 || used > MOST_BYTES) return REFUSED;

    kept.reserve((used + memory.block.sideCodes[count - 1]) / 4 + 1, used / 4);
    offsets.reserve(known + count + 1, known + 1);
    this.#entries.reserve(ENTRY * (known + count), 0);
    if (this.#isCompiled !== memory.isCompiled) return COLLIDED;

    let next = known;
    memory.kernels.hashText(count, text.address, this.#seed);
    aroundNulls(memory, count, false, () => {
      next = this.#lookup.add(count, known, this.#entries.address);
    });
    if (!memory.kernels.keepText(count, text.address, kept.address, offsets.address, known)) return COLLIDED;
    this.count = next;
    return count;
  }

  #hashAnew(): void {
    const read = readerOf(this.strings());
    const total = this.count;
    for (let taken = COLLIDED; taken === COLLIDED || this.count < total; ) {
      if (taken === COLLIDED) {
        this.count = 0;
        this.#seed = 1 + Math.floor(Math.random() * 2 ** 30);
        this.#lookup = new HashTable(this.memory);
        this.#isCompiled = this.memory.isCompiled;
      }
      taken =
        this.count < total ? this.#addSome(read, this.count, 0, Math.min(total - this.count, BLOCK)) : 0;
    }
  }
}
