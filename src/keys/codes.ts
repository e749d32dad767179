import { type KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import type { Engine } from "../engines/lending.js";
import { expectResultsOf } from "../input/allocation.js";
import { forEachBlock } from "../input/blocks.js";
import type { TypedArray } from "../input/dtypes.js";
import type { Selection } from "../input/selection.js";
import type { Key } from "../types/inputs.js";

/** A code per element, −1 for none. Fresh memory costs more than a reduction, so the array is as narrow as fits. */
export type Codes = Int8Array | Int16Array | Int32Array;

const FEWEST_GROUPS_RECODED = 2 ** 16;

/** Keys as codes. */
export interface Numbered {
  readonly codes: Codes;
  /** A pending replacement for each code. Several maps compose without a pass over the elements. */
  readonly map?: Int32Array | undefined;
  /** The number of distinct keys. */
  readonly count: number;
  readonly hasMissing: boolean;
}

/** The distinct keys of a table. */
export interface Distinct<Label = Key> {
  readonly count: number;
  /** Each code's place among the keys, unless every place equals its code. */
  readonly map?: Int32Array | undefined;
  /** A new list of the keys. */
  labels(): Label[];
  /** The keys as a typed array, if the keys are numbers of one type. */
  readonly numbers?: (() => TypedArray) | undefined;
  /** The exact text of each key whose label is rounded, by label. */
  readonly roundedKeys?: (() => Map<unknown, string>) | undefined;
}

export interface Encoding<Label = Key> extends Numbered, Distinct<Label> {}

/** Room for the codes of `length` elements in `count` groups. */
export function newCodes(length: number, count: number): Codes {
  expectResultsOf(length);
  return new (count <= 2 ** 7 ? Int8Array : count <= 2 ** 15 ? Int16Array : Int32Array)(length);
}

function holds(codes: Codes, count: number): boolean {
  return count <= 2 ** (8 * codes.BYTES_PER_ELEMENT - 1);
}

/** Room for up to this many codes is reused from chunk to chunk, since fresh pages are slow to touch. */
export const MOST_REUSED_CODES = 2 ** 20;
let spare: ArrayBufferLike | undefined;

/** Room for a chunk's codes, until it is given back. */
export function borrowCodes(length: number): Int32Array {
  const buffer = spare && spare.byteLength >= 4 * length ? spare : new ArrayBuffer(4 * length);
  spare = undefined;
  return new Int32Array(buffer, 0, length);
}

export function giveBackCodes({ buffer }: Int32Array): void {
  if (buffer.byteLength <= 4 * MOST_REUSED_CODES) spare = buffer;
}

/** Collects blocks of codes, widening as there come to be more groups. */
export class CodeWriter {
  #codes: Codes | undefined;

  constructor(
    readonly length: number,
    readonly int32 = false,
    readonly room?: Int32Array,
  ) {}

  get codes(): Codes {
    return this.#codes ?? newCodes(this.length, this.int32 ? Infinity : 0);
  }

  write(codes: Int32Array, start: number, groups: number): void {
    if (!this.#codes || !holds(this.#codes, groups)) {
      const wider = this.room ?? newCodes(this.length, this.int32 ? Infinity : groups);
      // The rows before the first that is written are in no group.
      if (this.#codes) wider.set(this.#codes.subarray(0, start));
      else wider.fill(-1, 0, start);
      this.#codes = wider;
    }
    this.#codes.set(codes, start);
  }
}

/** Moves the codes of the selected rows from the front of the block to their places. Other rows get −1. */
export function unpickCodes(memory: KeyMemory, rows: Selection): void {
  if (rows.isWhole) return;
  memory.loadPlaces(rows);
  memory.kernels.unpick(rows.count, rows.length);
}

/**
 * Writes to `target` each code's entry in `map`, and `none` for −1. If no code would change, writes nothing and returns
 * false.
 */
export function recodeIn(
  memory: KeyMemory,
  codes: Codes,
  target: Codes,
  map: Int32Array,
  none = -1,
): boolean {
  if (none === -1 && isIdentity(map)) return false;
  const table = memory.table(map, none);
  const { block, kernels } = memory;
  return forEachBlock(codes.length, (start, count) => {
    block.codes.set(codes.subarray(start, start + count));
    kernels.recode(count, table);
    target.set(block.codes.subarray(0, count), start);
  });
}

export function isIdentity(map: Int32Array): boolean {
  for (let code = 0; code < map.length; code++) if (map[code] !== code) return false;
  return true;
}

/** Replaces each code by its entry in `map`, and −1 by `none`. Works in place if the new codes fit. */
export function recode(codes: Codes, map: Int32Array, none = -1, engine?: Engine): Codes {
  let most = none;
  for (let code = 0; code < map.length; code++) most = Math.max(most, map[code]);
  const target = holds(codes, most + 1) ? codes : newCodes(codes.length, most + 1);
  withKeyMemory(codes.length, (memory) => recodeIn(memory, codes, target, map, none), engine);
  return target;
}

/**
 * Applies the pending `map` to the codes. A permutation stays pending if the groups are few, or far fewer than the
 * elements, since reordering each result then costs less.
 */
export function applyMapUnlessDeferred<N extends Numbered>(numbered: N, engine?: Engine): N {
  const { map, count } = numbered;
  const isCheaper = 4 * count <= numbered.codes.length || count < FEWEST_GROUPS_RECODED;
  const isPermutation = isCheaper && map?.length === count && !map.includes(-1);
  if (isPermutation && !isIdentity(map)) return numbered;
  return { ...numbered, codes: finalCodes(numbered, engine), map: undefined };
}

/** The codes with their pending `map` applied. The original codes may be overwritten. */
export function finalCodes({ codes, map }: Numbered, engine?: Engine): Codes {
  return map ? recode(codes, map, -1, engine) : codes;
}

/** The map that has the effect of `first`, if given, and then of `second`. */
export function compose(first: Int32Array | undefined, second: Int32Array, none = -1): Int32Array {
  if (!first) return second;
  const both = new Int32Array(first.length);
  for (let code = 0; code < both.length; code++) both[code] = first[code] < 0 ? none : second[first[code]];
  return both;
}

/** The map that leaves `count` codes as they are. */
export function identity(count: number): Int32Array {
  const map = new Int32Array(count);
  for (let code = 0; code < count; code++) map[code] = code;
  return map;
}

/** The map that undoes a reordering. */
export function inverse(map: ArrayLike<number>): Int32Array {
  const undone = new Int32Array(map.length);
  for (let code = 0; code < map.length; code++) undone[map[code]] = code;
  return undone;
}
