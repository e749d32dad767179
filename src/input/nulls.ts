// Keys are numbered by their raw bits, so they are read without becoming doubles or strings.

/** The places in a block of its missing elements. They ascend. */
export interface NullList {
  readonly places: Int32Array;
  length: number;
}

export const newNullList = (room: number): NullList => ({ places: new Int32Array(room), length: 0 });

export const NO_NULLS: NullList = /* @__PURE__ */ newNullList(0);

/**
 * Copies up to `count` keys from `start` into `text`, back to back, and notes where each ends.
 * Returns how many fitted, or −1 if it met a key of another kind.
 */
export type ReadBytes = (
  text: Uint8Array,
  ends: Int32Array,
  nulls: NullList,
  start: number,
  count: number,
) => number;
