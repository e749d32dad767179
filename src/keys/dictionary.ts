import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { ENTRY } from "../engines/keys/memory-map.js";
import { strayIndex } from "../input/arrow/dictionary.js";
import { BLOCK } from "../input/block-size.js";
import { Selection } from "../input/selection.js";
import { aroundNulls, listNegative } from "./nulls.js";
import type { DictionaryKeys, KeySource } from "./sources.js";

/** The table that numbers the entries of a dictionary. */
interface EntryTable {
  readonly count: number;
  add(source: KeySource, rows: Selection): void;
}

/**
 * The codes of a dictionary's entries. An entry is numbered when its index first occurs, so unused entries cost
 * nothing.
 */
export class DictionaryCodes {
  // Holds the latest entries, without keeping them alive.
  #latest = new WeakSet<object>();
  // For each index, the code + 1. The word is 0 until the index occurs, and for a null entry.
  readonly #codes: Region;
  readonly #found: Region;
  readonly #saved: Region;
  // The count of leading entries whose code equals their index. Arrow's builders write entries in first-seen order.
  #inOrder = 0;

  constructor(
    readonly memory: KeyMemory,
    readonly table: EntryTable,
  ) {
    this.#codes = new Region(memory);
    this.#found = new Region(memory);
    this.#saved = new Region(memory);
  }

  /** As a key table's `add`. */
  add(source: DictionaryKeys, rows: Selection): void {
    const { memory, table } = this;
    const { count } = rows;
    source.indices(memory, rows);
    if (!this.#latest.has(source.entries)) {
      this.#codes.reserve(source.size, 0);
      memory.words.fill(0, this.#codes.address, this.#codes.address + source.size);
      this.#latest = new WeakSet([source.entries]);
      this.#inOrder = 0;
    }
    this.#found.reserve(ENTRY * Math.min(source.size, BLOCK), 0);
    const known = table.count;
    let next = known;
    aroundNulls(memory, count, true, () => {
      memory.kernels.boundCodes(count);
      if (memory.bounds[0] < 0 || memory.bounds[1] >= source.size) throw this.#strayIndex(source, rows);
      if (memory.bounds[1] < this.#inOrder) return;
      next = memory.kernels.numberByIndex(
        count,
        this.#codes.address,
        known,
        this.#found.address - ENTRY * known,
      );
    });
    if (next > known) this.#resolve(source, count, known, next - known);
  }

  // New indices were given the next codes in turn. Those codes are right unless an entry is null, or equals another
  // entry.
  #resolve(source: DictionaryKeys, count: number, known: number, added: number): void {
    const { memory } = this;
    const indices = new Int32Array(added);
    for (let i = 0, { words } = memory; i < added; i++) indices[i] = words[this.#found.address + ENTRY * i];
    this.#saved.reserve(count, 0);
    const hadNulls = memory.nulls.length > 0;
    memory.saveCodes(this.#saved.address, count);
    try {
      this.table.add(source.take(indices), new Selection().selectAll(0, added));
    } catch (error) {
      this.#latest = new WeakSet();
      throw error;
    }
    const { words, block, nulls } = memory;
    const isAsGuessed = this.table.count === known + added && block.codes[added - 1] === known + added - 1;
    const codes = isAsGuessed ? undefined : block.codes.slice(0, added);
    memory.loadCodes(this.#saved.address, count);
    if (codes) {
      for (let i = 0; i < added; i++) words[this.#codes.address + indices[i]] = codes[i] + 1;
      for (let i = 0; i < count; i++)
        if (block.codes[i] >= known) block.codes[i] = codes[block.codes[i] - known];
    }
    nulls.length = 0;
    if (hadNulls || codes) listNegative(nulls, block.codes, 0, count);
    while (this.#inOrder < source.size && words[this.#codes.address + this.#inOrder] === this.#inOrder + 1)
      this.#inOrder++;
  }

  #strayIndex({ size, locate }: DictionaryKeys, rows: Selection): TypeError {
    const { block, nulls } = this.memory;
    const skipped = new Set(nulls.places.subarray(0, nulls.length));
    const place = block.codes
      .subarray(0, rows.count)
      .findIndex((index, i) => (index < 0 || index >= size) && !skipped.has(i));
    return strayIndex(locate(rows.positionOf(place)));
  }
}
