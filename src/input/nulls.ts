// Keys are read as raw bits or bytes, which have no NaN, so a block's missing keys are listed separately.

/** The ascending places of a block's missing elements. */
export interface NullList {
  readonly places: Int32Array;
  length: number;
}

export const newNullList = (room: number): NullList => ({ places: new Int32Array(room), length: 0 });

export const NO_NULLS: NullList = newNullList(0);

/**
 * Copies up to `count` keys from `start` into `text`, back to back, and records each key's end. Returns how many keys
 * fitted, or −1 for a key of another kind.
 */
export type ReadBytes = (
  text: Uint8Array,
  ends: Int32Array,
  nulls: NullList,
  start: number,
  count: number,
) => number;
