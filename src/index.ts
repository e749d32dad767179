export type { NdArray } from "ndarray";
export { aggregate, transform } from "./aggregate.js";
export { relabelGroupsMasked, relabelGroupsUnique } from "./helpers/relabel.js";
export { labelContiguous, multiArange, stepCount, stepIndices } from "./helpers/runs.js";
export { unpack } from "./helpers/unpack.js";
export type { DType } from "./input/dtypes.js";
export type { CustomReduction, DerivedReduction, Func, FuncName, StatefulReduction } from "./types/funcs.js";
export type { Labels, Numbers, Values } from "./types/inputs.js";
export type { AggregateOptions, AggregateResult } from "./types/results.js";
