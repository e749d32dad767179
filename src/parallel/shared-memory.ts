import type { TypedArray } from "../input/dtypes.js";

export const isShared = ({ buffer }: TypedArray): boolean =>
  Object.prototype.toString.call(buffer) === "[object SharedArrayBuffer]";
