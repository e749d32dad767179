import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { COUNTS, ENTRY } from "../engines/keys/memory-map.js";
import { HashTable, IndexTable } from "./lookups.js";
import { aroundNulls } from "./nulls.js";

const WIDEST_INDEX = 2 ** 26;
/** A query's memory should grow only with its groups, so a query hashes sparse keys sooner than a grouping does. */
export const WIDEST_QUERY_INDEX = 2 ** 22;
// An index may always span this many integers for each key.
const SPAN_PER_KEY = 8;

// Sorting beats hashing once the table leaves the cache while nearly every key is new. Sorting takes 24 bytes per
// element, however few keys there turn out to be.
const FEWEST_SORTED = 2 ** 16;
const MOST_SORTED = 2 ** 25;
export const MOSTLY_NEW_SHARE = 0.95;

/** Where a block's keys lie: int32 keys in the codes, and other keys in the values. */
export type NumberType = "int32" | "float64" | "bigint64" | "biguint64";

/** What a table may assume about its keys and its caller. */
export interface KeyHints {
  /** About how many keys will come. */
  readonly rows: number;
  /** The most integers that a lookup by index may span, until there are many keys. */
  readonly widest: number;
  /** No code is used before the table is sorted, so until then one key may have several codes. */
  mayRepeat: boolean;
  /** The groups of the first block need not be numbered as first seen, even if the table will not be sorted. */
  readonly mayReorder?: boolean | undefined;
  /** Copies a new string before the table keeps the string, for a table that outlives its input. */
  readonly keep?: ((text: string) => string) | undefined;
}

/** The hints for one column of `rows` keys. */
export function hintsFor(rows: number, mayRepeat: boolean, widest = WIDEST_INDEX): KeyHints {
  return { rows, widest: Math.min(2 * rows + 256, widest), mayRepeat };
}

export const withoutRepeats = ({ rows, widest, mayReorder, keep }: KeyHints): KeyHints => ({
  rows,
  widest,
  mayRepeat: false,
  mayReorder,
  keep,
});

/** Distinct keys of 64 bits, as pairs of words. `map` leads from each code to its key's place. */
export interface SortedKeys {
  readonly halves: Int32Array;
  readonly map: Int32Array | undefined;
}

/**
 * Numbers keys of up to 64 bits as first seen. The lookup is by index while the keys are integers of a narrow range,
 * and then by hash. Either lookup can be rebuilt from the entries, so no key is read twice.
 */
export class NumberTable {
  count = 0;
  /** The keys are doubles. Doubles are held as integers until a key proves to be no int32. */
  isFloat = false;
  /** Every row gets a code of its own, and `sorted` joins the equal keys. */
  repeats = false;
  /** An entry for each code. */
  readonly entries: Region;
  #isUnsigned = false;
  #index: IndexTable | undefined;
  #hash: HashTable | undefined;
  #seen = 0;
  // The count of keys when an index last proved too wide.
  #countWhenHashed = 0;

  constructor(
    readonly memory: KeyMemory,
    readonly hints: KeyHints,
  ) {
    this.entries = new Region(memory);
    this.#index = new IndexTable(memory, hints.widest);
  }

  /** Replaces the block's keys by codes. The keys at `memory.nulls` are missing, and so is NaN. */
  add(type: NumberType, count: number): void {
    const { memory } = this;
    this.#isUnsigned = type === "biguint64";
    if (type === "float64") {
      const { block, nulls } = memory;
      for (let i = 0; i < nulls.length; i++) block.values[nulls.places[i]] = NaN;
      nulls.length = memory.kernels.tidyFloats(count);
    }
    if (this.#mayFillIndex()) this.#loadIndex();
    if (!this.repeats && this.#shouldRepeat()) this.#startRepeats();
    this.entries.reserve(ENTRY * (this.count + count), ENTRY * this.count);
    this.#seen += count - memory.nulls.length;
    aroundNulls(memory, count, type === "int32", () => this.#number(type, count));
  }

  /**
   * If the keys fill their range, makes each code the key's distance from the least key. Returns the new code for each
   * old code.
   */
  tryOffset(): Int32Array | undefined {
    return this.#index?.mayOffset ? this.#index.offset(this.entries.address) : undefined;
  }

  /** To be called after the entries' keys were changed. */
  forgetLookup(): void {
    this.#hash = undefined;
    if (this.#index) this.#loadIndex();
  }

  /** The keys from code `from` on, in first-seen order. */
  halves(from = 0): Int32Array {
    return halvesOf(this.memory.words, this.entries.address + ENTRY * from, this.count - from);
  }

  /** The distinct keys in ascending order. `change` may first change the keys of the entries at an address. */
  sorted(change?: (entries: number) => void): SortedKeys {
    const { memory, count } = this;
    if (this.#index && !change) return this.#index.sorted(count);
    const top = memory.top;
    // A table with repeated keys is of no use after sorting, so the entries are sorted in place.
    const entries = this.repeats ? this.entries.address : memory.allocate(ENTRY * count);
    if (!this.repeats)
      memory.words.copyWithin(entries, this.entries.address, this.entries.address + ENTRY * count);
    change?.(entries);
    const spare = memory.allocate(ENTRY * count + COUNTS);
    this.#flip(entries, count);
    memory.kernels.sortEntries(entries, count, spare);
    const map = new Int32Array(count);
    const distinct = count && rankEntries(memory.words, entries, entries + ENTRY * count, map);
    this.#flip(entries, distinct);
    memory.free(top);
    return { halves: halvesOf(memory.words, entries, distinct), map };
  }

  // Keys that were too sparse for an index may have filled their range since.
  #mayFillIndex(): boolean {
    const { count } = this;
    const hasGrown = count > 2 * this.#countWhenHashed && SPAN_PER_KEY * count > this.hints.widest;
    const suitsIndex = !this.isFloat && !this.#isUnsigned;
    return hasGrown && suitsIndex && !this.#index && !this.repeats;
  }

  #loadIndex(): void {
    const { count } = this;
    const widest = Math.max(this.hints.widest, Math.min(SPAN_PER_KEY * count, WIDEST_QUERY_INDEX));
    const index = new IndexTable(this.memory, widest);
    this.#index = index.load(this.entries.address, count) ? index : undefined;
    if (this.#index) this.#hash = undefined;
    this.#countWhenHashed = count;
  }

  #number(type: NumberType, count: number): void {
    const { memory } = this;
    const { codeKernels } = memory.workspace;
    const isNarrow =
      type === "int32" ||
      (type === "float64"
        ? !this.isFloat && codeKernels.narrowFloats(false, count)
        : this.#index !== undefined && codeKernels.narrowIntegers(false, count, type === "bigint64"));
    if (isNarrow && this.#index?.cover(count)) {
      this.count = this.#index.add(count, this.count, this.entries.address);
      return;
    }
    this.#index = undefined;
    if (type === "float64" && !isNarrow && !this.isFloat) this.#becomeFloat();
    if (isNarrow && this.isFloat) memory.block.values.set(memory.block.codes.subarray(0, count));
    else if (isNarrow) memory.kernels.widen(count);
    if (this.repeats) {
      this.count = appendEntries(memory, this.entries.address, this.count, count);
      return;
    }
    this.#hash ??= new HashTable(memory);
    this.count = this.#hash.add(count, this.count, this.entries.address);
  }

  #becomeFloat(): void {
    const { words } = this.memory;
    const double = new Float64Array(1);
    const halves = new Int32Array(double.buffer);
    for (let code = 0, at = this.entries.address; code < this.count; code++, at += ENTRY) {
      double[0] = words[at];
      words[at] = halves[0];
      words[at + 1] = halves[1];
    }
    this.isFloat = true;
    this.#hash = undefined;
  }

  #shouldRepeat(): boolean {
    const { mayRepeat, rows } = this.hints;
    const isMostlyNew = this.count >= FEWEST_SORTED && this.count > MOSTLY_NEW_SHARE * this.#seen;
    const paysToSort = rows <= MOST_SORTED && 2 * this.#seen < rows;
    return mayRepeat && !this.#index && isMostlyNew && paysToSort;
  }

  #startRepeats(): void {
    const { memory } = this;
    const words = ENTRY * this.hints.rows;
    // The sort's spare room is allocated now, so that the entries need not move to a larger memory.
    memory.free(memory.allocate(2 * words + 2 * COUNTS));
    this.entries.reserve(words, ENTRY * this.count);
    this.repeats = true;
  }

  // Flips bits so that the keys sort as signed integers, or flips the bits back.
  #flip(entries: number, count: number): void {
    const { words } = this.memory;
    const unsigned = this.#isUnsigned;
    for (let at = entries; (unsigned || this.isFloat) && at < entries + ENTRY * count; at += ENTRY) {
      const negative = unsigned ? 0 : words[at + 1] >> 31;
      words[at] ^= negative;
      words[at + 1] ^= unsigned ? 1 << 31 : negative >>> 1;
    }
  }
}

function halvesOf(words: Int32Array, entries: number, count: number): Int32Array {
  const halves = new Int32Array(2 * count);
  for (let i = 0, at = entries; i < count; i++, at += ENTRY) {
    halves[2 * i] = words[at];
    halves[2 * i + 1] = words[at + 1];
  }
  return halves;
}

// Gives each present key of a block the next code, and an entry. Returns the next unused code.
function appendEntries(
  { block: { codes }, nulls, halves, words }: KeyMemory,
  entries: number,
  known: number,
  count: number,
): number {
  let code = known;
  for (let i = 0, passed = 0, at = entries + ENTRY * known; i < count; i++) {
    if (passed < nulls.length && nulls.places[passed] === i) {
      passed++;
      continue;
    }
    codes[i] = code;
    words[at++] = halves[2 * i];
    words[at++] = halves[2 * i + 1];
    words[at++] = ++code;
  }
  return code;
}

// Maps each code of sorted entries to its key's rank, and leaves one entry per key. Returns the count of keys.
function rankEntries(words: Int32Array, entries: number, end: number, ranks: Int32Array): number {
  let last = entries;
  for (let at = entries, rank = 0; at < end; at += ENTRY) {
    const isNew = +(((words[at] ^ words[last]) | (words[at + 1] ^ words[last + 1])) !== 0);
    rank += isNew;
    last += ENTRY * isNew;
    words[last] = words[at];
    words[last + 1] = words[at + 1];
    ranks[words[at + 2] - 1] = rank;
  }
  return (last - entries) / ENTRY + 1;
}
