/**
 * A scijs `ndarray`, as N-d results are.
 *
 * @example
 * const grid: NdArray<Float64Array> = aggregate([[0], [1]], [5]);
 */
export type { NdArray } from "ndarray";
export { aggregate, transform } from "./aggregate.js";
export { type Accumulator, type AccumulatorOptions, createAccumulator } from "./chunks/accumulator.js";
export { aggregateChunks, type Chunk } from "./chunks/aggregate-chunks.js";
export { createSummary, type Summary, summarizeChunks } from "./chunks/create-summary.js";
export { createKeyedAccumulator, type KeyedAccumulator } from "./chunks/keyed-accumulator.js";
export type { Progress } from "./chunks/watching.js";
export { type CoarsenOptions, coarsen } from "./coarsen.js";
export { type BinOptions, bin } from "./groupers/bin.js";
export { type DatePart, datePart } from "./groupers/date-part.js";
export type { Factor, FactorOf } from "./groupers/factor.js";
export { type FactorizeOptions, factorize } from "./groupers/factorize.js";
export { type ResampleOptions, resample, type TimeUnit } from "./groupers/resample.js";
export { type SeasonsOptions, seasons } from "./groupers/seasons.js";
export { groupBy } from "./grouping/group-by.js";
export { relabelGroupsMasked, relabelGroupsUnique } from "./helpers/relabel.js";
export { labelContiguous, multiArange, stepCount, stepIndices } from "./helpers/runs.js";
export { unpack } from "./helpers/unpack.js";
export type { DType } from "./input/dtypes.js";
export type { Comparator } from "./keys/comparator.js";
export { toNested } from "./output/to-nested.js";
export { type ToNumbersOptions, toNumbers } from "./parse/to-numbers.js";
export type { Condition, Conditions } from "./query/condition-types.js";
export type { Summarized } from "./query/result-types.js";
export { summarize } from "./query/summarize.js";
export type { TableLike } from "./query/table-types.js";
export type { Query } from "./query/types.js";
export { moving } from "./rolling/moving.js";
export { rolling } from "./rolling/rolling.js";
export { columnsOf } from "./tables/columns-of.js";
export { type ToTimesOptions, toTimes } from "./time/to-times.js";
export type { NdArrayOf } from "./types/axes.js";
export type { CustomReduction, DerivedReduction, Func, FuncName, StatefulReduction } from "./types/funcs.js";
export type { Grouping, Members } from "./types/grouping.js";
export type { Key, Keys, Labels, Numbers, Segments, Times, Values } from "./types/inputs.js";
export type { AggregateOptions, AggregateResult } from "./types/results.js";
export type { MovingOptions } from "./types/rolling.js";
