import type { Block } from "../../block.js";
import type { KeyKernels } from "../../keys/kernels.js";
import { convertKernels } from "./convert.js";
import { numberingKernels } from "./numbering.js";
import { sortEntries } from "./radix.js";
import { selectionKernels } from "./selection.js";
import { stepKernels } from "./steps.js";
import { textKernels } from "./text.js";

export function jsKeyKernels(block: Block): KeyKernels {
  const words = new Int32Array(block.codes.buffer);
  return {
    ...convertKernels(block, words),
    ...numberingKernels(block, words),
    ...textKernels(block, words),
    ...stepKernels(block, words),
    ...selectionKernels(block),
    sortEntries: (entries, count, spare) => sortEntries(words, entries, count, spare),
  };
}
