import type { Engine } from "../../engines/workspace.js";
import type { Merge, State } from "../../functions/state.js";
import { checkItemLimit } from "../../input/limits.js";
import { unsliced } from "../../input/text.js";
import { typedStore } from "../../input/typed.js";
import { denseView, type View } from "../../input/view.js";
import { identity, inverse } from "../../keys/codes.js";
import { encode } from "../../keys/encode.js";
import { ItemTable } from "../../keys/items.js";
import { ordinalsOf } from "../../keys/ordinals.js";
import { damaged } from "../bytes/envelope.js";

// States hold strings as indices into a list. For min and max, a chunk's list is sorted, so that indices compare as the
// strings do. A running table numbers strings as first seen, and compares the strings themselves.

export const takesStrings = (state: State): boolean => state.mapValues !== undefined;

/** A chunk's distinct strings, and each element's index among them; NaN for a missing one. */
export function indexStrings(
  values: View,
  states: readonly State[],
  engine: Engine,
): { strings: string[]; indices: View } {
  const sort = states.some(({ name }) => name === "extremes");
  const { codes, map, labels } = encode(values.store.text, values, sort, false, engine);
  const strings = labels() as string[];
  // This read throws, naming the first element that is no string.
  if (strings.some((label) => typeof label !== "string")) ordinalsOf(values);
  const indices = new Float64Array(codes.length);
  for (let i = 0; i < codes.length; i++) indices[i] = codes[i] < 0 ? NaN : map ? map[codes[i]] : codes[i];
  return {
    strings,
    indices: denseView(typedStore("values", indices, "float64"), values.shape, values.origin),
  };
}

/** The strings that the indices in one running table stand for. */
export class StringList {
  readonly #table = new ItemTable(
    (count) => checkItemLimit(count, "values has too many distinct strings", "number them yourself"),
    unsliced,
  );

  get length(): number {
    return this.#table.keys.length;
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
    return states.map((state) => (state.name === "extremes" ? { ...state, merge } : state));
  }

  /** Rewrites a partial result's indices, from indices into `strings` to indices into this list. */
  intern(
    states: readonly State[],
    arrays: readonly Float64Array[],
    cells: number,
    strings: readonly string[],
  ): void {
    const known = new Int32Array(strings.length).fill(-1);
    const map = (index: number): number => {
      if (strings[index] === undefined) throw damaged("refer to a string that they do not hold");
      if (known[index] < 0) known[index] = this.#table.code(strings[index]);
      return known[index];
    };
    for (const [i, state] of states.entries()) state.mapValues?.(arrays[i], cells, map);
  }

  /**
   * The sorted strings that a copy of the table's slots refers to. The copy's indices are rewritten to index the sorted
   * strings.
   */
  extract(states: readonly State[], arrays: readonly Float64Array[], cells: number): string[] {
    const keys = this.#table.keys as string[];
    const isUsed = new Uint8Array(keys.length);
    const mark = (index: number): number => {
      isUsed[index] = 1;
      return index;
    };
    for (const [i, state] of states.entries()) state.mapValues?.(arrays[i], cells, mark);
    const unusedLast = (a: number, b: number): number =>
      isUsed[b] - isUsed[a] || (isUsed[a] && keys[a] < keys[b] ? -1 : isUsed[a]);
    const byRank = identity(keys.length).sort(unusedLast);
    const ranks = inverse(byRank);
    for (const [i, state] of states.entries()) state.mapValues?.(arrays[i], cells, (index) => ranks[index]);
    return Array.from(
      byRank.filter((index) => isUsed[index]),
      (index) => keys[index],
    );
  }
}
