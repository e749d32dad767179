import type { Engine } from "../../engines/lending.js";
import type { Merge, State } from "../../functions/state.js";
import { describe } from "../../input/describe.js";
import { unsliced } from "../../input/text.js";
import { typedStore } from "../../input/typed.js";
import { denseView, type View } from "../../input/view.js";
import { identity } from "../../keys/codes.js";
import { encode } from "../../keys/encode.js";
import { ascending, checkStringCount, ItemTable } from "../../keys/items.js";
import { ordinalsOf } from "../../keys/ordinals.js";
import { damaged } from "../bytes/envelope.js";

// States hold strings as indices into a list. For min and max, a chunk's list is sorted, so that indices compare as the
// strings do. A running table numbers strings as first seen, and compares the strings themselves.

/** What the list of a running table holds. Only `nunique` and `mode` take numbers among strings. */
export type ListItem = string | number;

export const takesKeys = (states: readonly State[]): boolean =>
  states.every(({ strings }) => strings?.comparedBy === "equality");

export const takesStrings = (state: State): boolean => state.strings !== undefined;

/** A chunk's distinct strings, and each element's index among them; NaN for a missing one. */
export function indexStrings(
  values: View,
  states: readonly State[],
  engine: Engine,
): { strings: ListItem[]; indices: View } {
  const sort = states.some(({ strings }) => strings?.comparedBy === "order");
  const { codes, map, labels } = encode(values.store.text, values, sort, false, engine);
  const strings = labels() as ListItem[];
  const mixes = takesKeys(states);
  const stray = strings.find((label) => typeof label !== "string" && !(mixes && typeof label === "number"));
  // This read throws, naming the first element that is no string.
  if (stray !== undefined && !mixes) ordinalsOf(values, false);
  if (stray !== undefined)
    throw new TypeError(
      `${values.origin.name} has ${describe(stray)} among values of another kind, but in pieces only strings and numbers mix; convert the column to one kind, or use one call on all the data`,
    );
  const indices = new Float64Array(codes.length);
  for (let i = 0; i < codes.length; i++) indices[i] = codes[i] < 0 ? NaN : map ? map[codes[i]] : codes[i];
  return {
    strings,
    indices: denseView(typedStore("values", indices, "float64"), values.shape, values.origin),
  };
}

/** The strings that the indices in one running table stand for. */
export class StringList {
  readonly #table = new ItemTable(checkStringCount, unsliced);

  get length(): number {
    return this.#table.keys.length;
  }

  get list(): readonly ListItem[] {
    return this.#table.keys as ListItem[];
  }

  /** Copies of the states whose merges compare the strings, and not the indices. */
  comparing(states: readonly State[]): State[] {
    const { keys } = this.#table;
    const merge: Merge = (into, at, from, fromAt) => {
      for (let slot = 0; slot < 2; slot++) {
        const ours = into[at + slot];
        const theirs = from[fromAt + slot];
        if (!Number.isFinite(ours + theirs)) into[at + slot] = Math.min(ours, theirs);
        else if (slot === 0 ? keys[theirs] < keys[ours] : keys[-theirs] > keys[-ours])
          into[at + slot] = theirs;
      }
    };
    return states.map((state) => (state.strings?.comparedBy === "order" ? { ...state, merge } : state));
  }

  /** Rewrites a partial result's indices, from indices into `strings` to indices into this list. Without `strings`, the slots hold numbers, which join the list. */
  intern(
    states: readonly State[],
    arrays: readonly Float64Array[],
    cells: number,
    strings: readonly ListItem[] | undefined,
  ): void {
    const known = new Int32Array(strings?.length ?? 0).fill(-1);
    const map = (index: number): number => {
      if (!strings) return this.#table.code(index);
      if (strings[index] === undefined) throw damaged("refer to a string that they do not hold");
      if (known[index] < 0) known[index] = this.#table.code(strings[index]);
      return known[index];
    };
    for (const [i, state] of states.entries()) state.strings?.mapValues(arrays[i], cells, map);
  }

  /**
   * The sorted strings that a copy of the table's slots refers to. The copy's indices are rewritten to index the sorted
   * strings.
   */
  extract(states: readonly State[], arrays: readonly Float64Array[], cells: number): ListItem[] {
    const keys = this.list;
    const isUsed = new Uint8Array(keys.length);
    const mark = (index: number): number => {
      isUsed[index] = 1;
      return index;
    };
    for (const [i, state] of states.entries()) state.strings?.mapValues(arrays[i], cells, mark);
    const found = identity(keys.length).filter((index) => isUsed[index]);
    const used = ascending(Array.from(found, (index) => keys[index])).map((at) => found[at]);
    const ranks = new Int32Array(keys.length);
    for (let rank = 0; rank < used.length; rank++) ranks[used[rank]] = rank;
    for (const [i, state] of states.entries())
      state.strings?.mapValues(arrays[i], cells, (index) => ranks[index]);
    return Array.from(used, (index) => keys[index]);
  }
}
