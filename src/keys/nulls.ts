import type { KeyMemory } from "../engines/keys/memory.js";
import type { NullList } from "../input/nulls.js";

/** Adds the places in `more` to `nulls`. */
export function addNulls(nulls: NullList, more: NullList): void {
  const ours = nulls.places;
  const theirs = more.places;
  let length = nulls.length + more.length;
  for (let i = 0, j = 0; i < nulls.length && j < more.length; ) {
    const difference = ours[i] - theirs[j];
    length -= +(difference === 0);
    i += +(difference <= 0);
    j += +(difference >= 0);
  }
  // From the end, so that no place is overwritten before it has moved.
  if (nulls.length === 0 && more.length > 0) ours.set(theirs.subarray(0, length));
  else {
    for (let i = nulls.length - 1, j = more.length - 1, at = length - 1; j >= 0; at--) {
      const own = i >= 0 ? ours[i] : -1;
      const other = theirs[j];
      ours[at] = Math.max(own, other);
      i -= +(own >= other);
      j -= +(other >= own);
    }
  }
  nulls.length = length;
}

/** Keeps the nulls that lie at one of `count` places, less `first`, and lists each by its index among those. */
export function pickNulls(nulls: NullList, places: Int32Array, count: number, first = 0): void {
  let kept = 0;
  for (let i = 0, j = 0; i < nulls.length && j < count; ) {
    const difference = nulls.places[i] - (places[j] - first);
    if (difference === 0) nulls.places[kept++] = j;
    i += +(difference <= 0);
    j += +(difference >= 0);
  }
  nulls.length = kept;
}

/** Sets `nulls` to the places of the negative codes among `count` codes from `start`. */
export function listNegative(
  nulls: NullList,
  codes: ArrayLike<number>,
  start: number,
  count: number,
): NullList {
  const { places } = nulls;
  let found = 0;
  for (let i = 0; i < count; i++) {
    places[found] = i;
    found += codes[start + i] >>> 31;
  }
  nulls.length = found;
  return nulls;
}

/**
 * Runs `number` on a block that may have nulls, and gives each null the code −1. During `number`, each null holds the
 * block's first present key. That key changes neither the set of keys nor their order, so no kernel tests for nulls.
 * `inCodes` says that the keys lie in the block's codes, and not in the values.
 */
export function aroundNulls(memory: KeyMemory, count: number, inCodes: boolean, number: () => void): void {
  const { length } = memory.nulls;
  if (length > 0 && length < count) {
    const { places } = memory.nulls;
    let first = 0;
    while (first < length && places[first] === first) first++;
    const keys = inCodes ? memory.block.codes : memory.halves;
    const width = inCodes ? 1 : 2;
    for (let word = 0; word < width; word++) {
      const key = keys[width * first + word];
      for (let i = 0; i < length; i++) keys[width * places[i] + word] = key;
    }
  }
  if (length < count) number();
  const { codes } = memory.block;
  const { places } = memory.nulls;
  for (let i = 0; i < length; i++) codes[places[i]] = -1;
}
