// The KeyKernels of keys/kernels.ts. Kernels on vectors may run past `count`; the block has room.
export {
  boundCodes,
  boundValues,
  pack,
  recode,
  subtract,
  tidyFloats,
  widen,
} from "./convert";
export { numberByHash, numberByIndex, rehash } from "./numbering";
export { sortEntries } from "./radix";
export { pick, select, unpick } from "./selection";
export * from "./several-sums";
export { advance, bucket, choose, cycle } from "./steps";
export { hashText, keepText } from "./text";
