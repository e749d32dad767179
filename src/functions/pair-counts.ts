import { mix } from "../engines/js/keys/numbering.js";

// A place in the table is a tag, a value and a count. The tag packs the cell with a 64-bit integer's rest, which lies
// from −1,024 to 1,024. A free place has the tag 0.
const PLACE = 3;
const TAGS_PER_CELL = 4096;
const NO_REST = 2048;
const FULLEST = 0.75;
const BATCH = 64;
// A table of this many doubles stays in the cache.
const MOST_CACHED = 2 ** 17;

export const LARGEST_REST = 1024;

/** How often each distinct pair of a cell and a value has occurred: a hash table with open addressing. */
export class PairCounts {
  #table = new Float64Array(PLACE * 16);
  #free = FULLEST * 16;
  readonly #double = new Float64Array(2);
  readonly #words = new Int32Array(this.#double.buffer);
  readonly #waiting = new Float64Array(PLACE * BATCH);
  readonly #homes = new Int32Array(BATCH);
  #waitingCount = 0;
  /** How many distinct values each cell has. */
  readonly sizes: number[] = [];

  /** `value` must not be NaN or −0. The pair may wait until the next `flush`. */
  add(cell: number, value: number, rest: number, count: number): void {
    const waiting = this.#waiting;
    const at = PLACE * this.#waitingCount;
    waiting[at] = cell * TAGS_PER_CELL + NO_REST + rest;
    waiting[at + 1] = value;
    waiting[at + 2] = count;
    if (++this.#waitingCount === BATCH) this.flush();
  }

  /** Counts the waiting pairs. A first loop only reads the pairs' places, so that the cache misses overlap. */
  flush(): void {
    const waiting = this.#waiting;
    const homes = this.#homes;
    const count = this.#waitingCount;
    while (this.#free <= count) this.#grow();
    const table = this.#table;
    for (let i = 0; i < count; i++) homes[i] = this.#home(waiting[PLACE * i], waiting[PLACE * i + 1]);
    let touched = 0;
    for (let i = 0; i < count && table.length > MOST_CACHED; i++)
      touched += table[PLACE * homes[i]] + table[Math.min(PLACE * homes[i] + 8, table.length - 1)];
    // The sum is stored so that the compiler cannot drop the loop.
    this.#double[0] = touched;
    for (let i = 0; i < count; i++) {
      if (!this.#put(homes[i], waiting[PLACE * i], waiting[PLACE * i + 1], waiting[PLACE * i + 2])) continue;
      const cell = Math.floor(waiting[PLACE * i] / TAGS_PER_CELL);
      while (this.sizes.length <= cell) this.sizes.push(0);
      this.sizes[cell]++;
    }
    this.#waitingCount = 0;
  }

  // Returns whether the pair is new.
  #put(home: number, tag: number, value: number, count: number): boolean {
    const table = this.#table;
    let at = PLACE * home;
    for (; table[at] !== 0; at = at + PLACE < table.length ? at + PLACE : 0) {
      if (table[at] !== tag || table[at + 1] !== value) continue;
      table[at + 2] += count;
      return false;
    }
    table[at] = tag;
    table[at + 1] = value;
    table[at + 2] = count;
    this.#free--;
    return true;
  }

  /** Visits the pairs in no particular order. */
  visitAll(visit: (cell: number, value: number, rest: number, count: number) => void): void {
    const table = this.#table;
    for (let at = 0; at < table.length; at += PLACE) {
      if (table[at] === 0) continue;
      const cell = Math.floor(table[at] / TAGS_PER_CELL);
      visit(cell, table[at + 1], table[at] - cell * TAGS_PER_CELL - NO_REST, table[at + 2]);
    }
  }

  // The hash is scaled to the table, so the table may have any length, and a large table can grow by only half.
  #home(tag: number, value: number): number {
    const double = this.#double;
    double[0] = value;
    double[1] = tag;
    const words = this.#words;
    const hash = mix(
      mix(words[1] + Math.imul(words[3], 0x9e3779b1)) ^ (words[0] + Math.imul(words[2], 0x85ebca6b)),
    );
    return Math.floor((hash >>> 0) * this.#table.length * (2 ** -32 / PLACE));
  }

  #grow(): void {
    const old = this.#table;
    const places = Math.ceil((old.length / PLACE) * (old.length < 2 ** 20 ? 3 : 1.5));
    this.#table = new Float64Array(PLACE * places);
    this.#free = FULLEST * places;
    for (let at = 0; at < old.length; at += PLACE)
      if (old[at] !== 0) this.#put(this.#home(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
  }
}
