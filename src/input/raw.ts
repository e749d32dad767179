// Keys are numbered by their raw bits, so they are read without becoming doubles or strings.

/** The places in a block of its missing elements. They ascend. */
export interface Gaps {
  readonly places: Int32Array;
  length: number;
}

/** Where keys are copied to. */
export interface KeyScratch {
  readonly block: { readonly codes: Int32Array; readonly values: Float64Array };
  readonly gaps: Gaps;
}

/** Keys of at most 64 bits. */
export interface NumberKeys<Scratch = KeyScratch> {
  readonly length: number;
  readonly type: "int32" | "float64" | "bigint64" | "biguint64";
  /**
   * Copies `count` keys from `start`: int32 ones to `block.codes`, others to `block.values`. It adds
   * missing ones to `gaps`, unless they are NaN. Returns false if it met a key of another kind.
   */
  read(scratch: Scratch, start: number, count: number): boolean;
}

/** Keys that are strings of bytes. */
export interface ByteKeys {
  readonly length: number;
  /**
   * Copies up to `count` keys from `start` into `text`, back to back, and notes where each ends.
   * Returns how many fitted, or −1 if it met a key of another kind.
   */
  read(text: Uint8Array, ends: Int32Array, gaps: Gaps, start: number, count: number): number;
}
