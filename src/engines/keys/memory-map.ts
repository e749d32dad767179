import { BLOCK, STATES } from "../memory-map";

// The memory of the kernels for keys, past the block. AssemblyScript compiles this file too.

/**
 * Byte offsets. The bounds are two doubles, a minimum and a maximum, with scratch room for kernels after them. The
 * nulls are up to a block of int32 places.
 */
export const BOUNDS = STATES;
export const NULLS = BOUNDS + 64 + 256;
export const HEAP = NULLS + 4 * BLOCK + 64;

/** The 32-bit words of an entry: a 64-bit key, then its code + 1, or 0 in a free place of a hash table. */
export const ENTRY = 3;

/** The words that a radix sort needs for its counts. */
export const COUNTS = 163840;
