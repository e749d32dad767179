/**
 * The inner loops that turn keys into codes. Each works on the first `count` elements of the block. Addresses count
 * 32-bit words from the start of the memory. The engines give the same codes but hash differently, so a table must stay
 * with the engine that built the table.
 */
export interface KeyKernels {
  /** Replaces each code by the word at `table` + code. */
  recode(count: number, table: number): void;
  /** Subtracts `amount` from each code. */
  subtract(count: number, amount: number): void;
  /** Writes the smallest and the largest code to the bounds. */
  boundCodes(count: number): void;
  /** Writes the smallest and the largest value to the bounds, leaving out NaN, and infinities if `finite`. */
  boundValues(count: number, finite: boolean): void;
  /** Appends the low `bits` of the side codes to the values, as 64-bit integers. A negative on either side gives −1. */
  pack(count: number, bits: number): void;

  /** Turns −0 into 0 among the values, lists the places of NaN as nulls, and returns the count of nulls. */
  tidyFloats(count: number): number;
  /**
   * The side codes are places in the block. Keeps those whose values lie from `low` to `high`, or else `outside` of
   * that range, and returns their count. NaN lies in neither. With `isWhole`, the places are all of the block's.
   */
  select(count: number, low: number, high: number, outside: boolean, isWhole: boolean): number;
  /** Moves the codes, or the values, at the places in the side codes to the front. */
  pick(count: number, inCodes: boolean): void;
  /** Undoes `pick` for the codes of a block of `length`, and gives the other places −1. Overwrites the values. */
  unpick(count: number, length: number): void;
  /** Copies the codes to the values, as 64-bit integers. */
  widen(count: number): void;

  /**
   * Replaces the keys in the block's codes by codes in first-seen order, from `distinct` on, and returns the next code.
   * The word at `table` + key holds the key's code + 1, or 0. A new key's entry goes into `entries`, indexed by code.
   */
  numberByIndex(count: number, table: number, distinct: number, entries: number): number;
  /** As `numberByIndex`, for the 64-bit keys in the values, with a hash table of 2^`bits` entries. */
  numberByHash(count: number, table: number, bits: number, distinct: number, entries: number): number;
  /** Puts `count` entries into an empty hash table. */
  rehash(entries: number, count: number, table: number, bits: number): void;

  /**
   * Writes a 64-bit hash of each string to the values. The strings lie at `text`, and the side codes hold their ends.
   */
  hashText(count: number, text: number, seed: number): void;
  /**
   * Appends the strings with codes from `known` on to `kept`. The words at `offsets` + c and `offsets` + c + 1 are the
   * byte offsets that bound string c. Returns false on a hash collision: a string that differs from the kept string of
   * its code.
   */
  keepText(count: number, text: number, kept: number, offsets: number, known: number): boolean;

  /** Sorts entries by their keys as signed integers. `spare` has room for `count` entries and `COUNTS` more words. */
  sortEntries(entries: number, count: number, spare: number): void;

  /** Writes the whole number nearest (value − `low`) × `scale`, kept from 0 to `top`, to the codes. NaN gives 0. */
  bucket(count: number, low: number, scale: number, top: number): void;
  /**
   * One step of a binary search in the doubles at `edges`: adds `step`, a power of two, to each code whose value is at
   * least edge number code + `step` − 1.
   */
  advance(count: number, edges: number, step: number): void;
  /**
   * Each code indexes an entry of `forks`: an edge, the new code for a value below the edge, and the new code for any
   * other value.
   */
  choose(count: number, forks: number): void;
  /** Replaces each code by ⌊(value + code) / `unit`⌋ modulo `cycle`, or by −1 if its value is NaN. */
  cycle(count: number, unit: number, cycle: number): void;
}
