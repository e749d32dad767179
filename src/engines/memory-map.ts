// TypeScript and AssemblyScript both compile this file, so the file holds only whole numbers.

import { BLOCK } from "../input/block-size";

export { BLOCK };

/**
 * Cells past the last group, which soak up dropped and skipped elements so that kernels need no branch. There are many
 * spare cells because writes to a single cell would wait on each other.
 */
export const SPARE = 64;

// Byte offsets. The padding takes the overhang of an unrolled loop at the end of a block.
const PADDING = 64;
export const CODES = 0;
export const VALUES = CODES + 4 * BLOCK + PADDING;
export const SIDE_CODES = VALUES + 8 * BLOCK + PADDING;
export const SECOND = SIDE_CODES + 4 * BLOCK + PADDING;
export const REST = SECOND + 8 * BLOCK + PADDING;
export const SECOND_REST = REST + 8 * BLOCK + PADDING;
export const STATES = SECOND_REST + 8 * BLOCK + PADDING;
