import { type KeyMemory, Region } from "../engines/keys/memory.js";
import { ENTRY } from "../engines/keys/memory-map.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { NO_NULLS, type NullList } from "../input/nulls.js";
import { addNulls } from "./nulls.js";
import { type KeyHints, NumberTable, withoutRepeats } from "./numbers.js";

const MOST_BITS = 63;
// The bits that a nested combination's codes may take.
const CODE_BITS = 25;

/** One key of a combination: the key's digit for each row of a block. Digits are below `count`. */
export interface DigitSource {
  readonly digits: Region;
  readonly count: number;
}

/** Fills `target` with one key's digits for the combinations from place `start` on. */
export type ReadDigits = (target: Int32Array, start: number) => void;

/**
 * The combinations that occurred. `map` leads from each code to its place, and each key has a reader of digits by
 * place.
 */
export interface Tuples {
  readonly count: number;
  readonly map: Int32Array | undefined;
  readonly columns: readonly ReadDigits[];
}

const bitsFor = ({ count }: DigitSource): number => 32 - Math.clz32(Math.max(count - 1, 0));
const total = (bits: readonly number[]): number => bits.reduce((sum, one) => sum + one, 0);

// Copies one digit out of each of `count` integers, which lie `step` words apart.
function unpack(
  words: Int32Array,
  from: number,
  step: number,
  count: number,
  shift: number,
  bits: number,
  target: Int32Array,
  at: number,
): void {
  const first = from + (shift >> 5);
  const mask = ~(-1 << bits);
  if ((shift & 31) + bits <= 32)
    for (let i = 0; i < count; i++) target[at + i] = (words[first + step * i] >>> shift) & mask;
  else
    for (let i = 0, word = first; i < count; i++, word += step)
      target[at + i] = ((words[word] >>> shift) | (words[word + 1] << -shift)) & mask;
}

// Replaces one digit of each of `count` entries by the digit's rank.
function rankDigits(
  words: Int32Array,
  entries: number,
  count: number,
  shift: number,
  bits: number,
  ranks: Int32Array,
): void {
  const mask = ~(-1 << bits);
  // A digit may go on in the next word.
  const isSplit = (shift & 31) + bits > 32;
  for (let i = 0, at = entries + (shift >> 5); i < count; i++, at += ENTRY) {
    const digit = ((words[at] >>> shift) | (isSplit ? words[at + 1] << -shift : 0)) & mask;
    const change = digit ^ ranks[digit];
    words[at] ^= change << shift;
    if (isSplit) words[at + 1] ^= change >>> -shift;
  }
}

// A separate function, so that the closure for a grouping's labels does not keep a table's memory alive.
function columnsOf(
  halves: Int32Array,
  bits: readonly number[],
  inner: readonly (Tuples | undefined)[],
): Tuples["columns"] {
  return bits.flatMap((own, part) => {
    const shift = total(bits.slice(part + 1));
    const digits: ReadDigits = (target, start) =>
      unpack(halves, 2 * start, 2, target.length, shift, own, target, 0);
    const through =
      (read: ReadDigits): ReadDigits =>
      (target, start) => {
        digits(target, start);
        const one = new Int32Array(1);
        for (let i = 0; i < target.length; i++) {
          read(one, target[i]);
          target[i] = one[0];
        }
      };
    return inner[part]?.columns.map(through) ?? digits;
  });
}

/**
 * Numbers combinations of keys as first seen, by packing one digit per key into an integer, with the first key highest.
 * The packing widens as the keys' counts grow. Keys that no longer fit become a nested combination.
 */
export class Combination implements DigitSource {
  readonly digits: Region;
  readonly table: NumberTable;
  #parts: readonly DigitSource[];
  #bits: number[];
  // A nested combination that was made during the current block, and so has no digits for the block yet.
  #newest: Combination | undefined;
  readonly #scratch: Region;

  constructor(
    readonly memory: KeyMemory,
    readonly hints: KeyHints,
    parts: readonly DigitSource[],
  ) {
    this.digits = new Region(memory);
    this.#scratch = new Region(memory);
    this.table = new NumberTable(memory, hints);
    this.#parts = parts;
    this.#bits = parts.map(() => 0);
  }

  get count(): number {
    return this.table.count;
  }

  /** Writes the code of each row's combination to the block's codes, and −1 for the `dropped` rows. */
  add(count: number, dropped: NullList): void {
    const [first] = this.#parts;
    if (first instanceof Combination) first.#keep(count, () => first.add(count, dropped));
    this.#addOwn(count, dropped);
  }

  /** The combinations so far: as first seen, or sorted by the `ranks` of each key's digits. */
  tuples(ranksOf?: (part: DigitSource) => Int32Array | undefined): Tuples {
    const { memory, table } = this;
    const inner = this.#parts.map((part) => (part instanceof Combination ? part.tuples(ranksOf) : undefined));
    const bits = [...this.#bits];
    if (!ranksOf)
      return { count: table.count, map: undefined, columns: columnsOf(table.halves(), bits, inner) };
    const ranks = this.#parts.map((part, i) => inner[i]?.map ?? ranksOf(part));
    const { halves, map } = table.sorted((entries) =>
      forEachBlock(table.count, (start, count) =>
        ranks.forEach((list, i) => {
          if (list)
            rankDigits(memory.words, entries + ENTRY * start, count, total(bits.slice(i + 1)), bits[i], list);
        }),
      ),
    );
    return { count: halves.length / 2, map, columns: columnsOf(halves, bits, inner) };
  }

  // As `add`, once every key has its digits.
  #addOwn(count: number, dropped: NullList): void {
    this.#fit();
    const nested = this.#newest;
    this.#newest = undefined;
    if (nested) nested.#keep(count, () => nested.#addOwn(count, dropped));
    this.#number(count, dropped);
  }

  // Keeps the codes that `add` writes, as digits for an outer combination.
  #keep(count: number, add: () => void): void {
    add();
    this.digits.reserve(count, 0);
    this.memory.saveCodes(this.digits.address, count);
  }

  #number(
    count: number,
    dropped: NullList,
    addresses = this.#parts.map(({ digits }) => digits.address),
  ): void {
    const { memory } = this;
    this.#bits[0] = bitsFor(this.#parts[0]);
    const isNarrow = total(this.#bits) < 32;
    this.#pack(addresses, count, isNarrow);
    memory.nulls.length = 0;
    addNulls(memory.nulls, dropped);
    this.table.add(isNarrow ? "int32" : "bigint64", count);
  }

  #pack(addresses: readonly number[], count: number, isNarrow: boolean): void {
    const { memory } = this;
    if (isNarrow) memory.loadCodes(addresses[0], count);
    else memory.block.values.fill(0, 0, count);
    for (let i = isNarrow ? 1 : 0; i < addresses.length; i++) {
      memory.loadCodes(addresses[i], count, true);
      if (isNarrow) memory.workspace.codeKernels.combine(count, 1 << this.#bits[i]);
      else memory.kernels.pack(count, this.#bits[i]);
    }
  }

  // Widens the packing to the keys' counts.
  #fit(): void {
    const { memory, table } = this;
    const parts = this.#parts;
    const before = this.#bits;
    const needed = this.#parts.map(bitsFor);
    // The first key lies highest, so the first key can grow without repacking.
    if (total(needed) <= MOST_BITS && needed.every((bits, i) => i === 0 || bits === before[i])) return;
    let split = 1;
    if (total(needed) > MOST_BITS)
      for (split = 2; total(needed.slice(split)) > MOST_BITS - CODE_BITS; ) split++;
    const nested =
      split > 1 ? new Combination(memory, withoutRepeats(this.hints), parts.slice(0, split)) : undefined;
    this.#scratch.reserve(parts.length * Math.min(table.count, BLOCK), 0);
    this.#parts = nested ? [nested, ...parts.slice(split)] : parts;
    this.#bits = [nested ? CODE_BITS : needed[0], ...needed.slice(split)];
    this.#rewrite(table.entries.address, before, (addresses, count) => {
      if (nested) nested.#replay(addresses.slice(0, split), count);
      return nested ? [addresses[0], ...addresses.slice(split)] : addresses;
    });
    if (table.count > 0) table.forgetLookup();
    this.#newest = nested ?? this.#newest;
  }

  // Numbers the digits that an outer combination held. There is one address for each key that this combination began
  // with. The codes overwrite the digits at the first address.
  #replay(addresses: readonly number[], count: number): void {
    this.#fit();
    const [first] = this.#parts;
    const split = addresses.length - this.#parts.length + 1;
    if (split > 1) (first as Combination).#replay(addresses.slice(0, split), count);
    this.#number(count, NO_NULLS, [addresses[0], ...addresses.slice(split)]);
    this.memory.saveCodes(addresses[0], count);
  }

  // Unpacks the entries' keys by the widths `before`, applies `change` to the digits, and packs the digits again.
  #rewrite(
    entries: number,
    before: readonly number[],
    change: (addresses: number[], count: number) => number[],
  ): void {
    const { memory, table } = this;
    forEachBlock(table.count, (start, count) => {
      const first = entries + ENTRY * start;
      const addresses = before.map((bits, i) => {
        const address = this.#scratch.address + i * count;
        unpack(memory.words, first, ENTRY, count, total(before.slice(i + 1)), bits, memory.words, address);
        return address;
      });
      this.#pack(change(addresses, count), count, false);
      const { words, halves } = memory;
      for (let i = 0, at = first; i < count; i++, at += ENTRY) {
        words[at] = halves[2 * i];
        words[at + 1] = halves[2 * i + 1];
      }
    });
  }
}
