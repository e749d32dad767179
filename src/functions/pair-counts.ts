import { mix } from "../engines/js/keys/numbering.js";

// A place in the table is a tag, a value and a count. The tag packs the cell with the rest of a 64-bit
// integer, which lies from −1,024 to 1,024. A free place has the tag 0.
const PLACE = 3;
const TAGS_PER_CELL = 4096;
const NO_REST = 2048;
const FULLEST = 0.75;

export const LARGEST_REST = 1024;

/** How often each distinct pair of a cell and a value has occurred: a hash table with open addressing. */
export class PairCounts {
  #table = new Float64Array(PLACE * 16);
  #free = FULLEST * 16;
  readonly #double = new Float64Array(1);
  readonly #halves = new Int32Array(this.#double.buffer);

  /** `value` is no NaN and no −0. */
  add(cell: number, value: number, rest: number, count: number): void {
    const tag = cell * TAGS_PER_CELL + NO_REST + rest;
    const table = this.#table;
    let at = this.#home(cell, value, rest);
    for (; table[at] !== 0; at = at + PLACE < table.length ? at + PLACE : 0) {
      if (table[at] !== tag || table[at + 1] !== value) continue;
      table[at + 2] += count;
      return;
    }
    table[at] = tag;
    table[at + 1] = value;
    table[at + 2] = count;
    if (--this.#free <= 0) this.#grow();
  }

  /** Visits the pairs in no particular order. */
  visitAll(
    visit: (cell: number, value: number, rest: number, count: number) => void,
    table = this.#table,
  ): void {
    for (let at = 0; at < table.length; at += PLACE) {
      if (table[at] === 0) continue;
      const cell = Math.floor(table[at] / TAGS_PER_CELL);
      visit(cell, table[at + 1], table[at] - cell * TAGS_PER_CELL - NO_REST, table[at + 2]);
    }
  }

  // The hash is scaled to the table, so the table may have any length, and grows by less than double.
  #home(cell: number, value: number, rest: number): number {
    this.#double[0] = value;
    const hash = mix(mix(this.#halves[1] + Math.imul(cell, 0x9e3779b1)) ^ (this.#halves[0] + rest));
    return PLACE * Math.floor((hash >>> 0) * this.#table.length * (2 ** -32 / PLACE));
  }

  #grow(): void {
    const old = this.#table;
    const places = Math.ceil((old.length / PLACE) * (old.length < 2 ** 20 ? 3 : 1.5));
    this.#table = new Float64Array(PLACE * places);
    this.#free = FULLEST * places;
    this.visitAll((cell, value, rest, count) => this.add(cell, value, rest, count), old);
  }
}
