// The KeyKernels of keys/kernels.ts. Those on vectors may run past `count`; the scratch has room.
export {
  boundCodes,
  boundValues,
  narrowFloats,
  narrowIntegers,
  pack,
  recode,
  tidyFloats,
  widen,
} from "./convert";
export { numberByHash, numberByIndex, rehash } from "./numbering";
export { sortEntries } from "./radix";
export { advance, bucket, cycle } from "./steps";
export { hashText, keepText } from "./text";
