import type { DType } from "../input/dtypes.js";
import { OPTION_RULES, readSettings } from "../run/settings.js";
import type { Accumulated, Shape } from "../types/accumulated.js";
import type { MergeableFunc, Shorthand, Unset } from "../types/funcs.js";
import type { Labels, Values } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import {
  type Accumulator,
  type AccumulatorOptions,
  accumulatorFor,
  type ChunkOptions,
} from "./accumulator.js";
import { forEachChunk } from "./iterate.js";
import type { Source } from "./source.js";
import { WATCHING_RULES, type Watching } from "./watching.js";

/**
 * One piece of the data.
 *
 * @example
 * const chunk: Chunk = { groupIdx: [0, 1], values: [2.5, 4], start: 1000 };
 */
export interface Chunk<V = Values, G = Labels> extends ChunkOptions {
  groupIdx: G;
  values: V;
}

/** Adds each chunk of an iterable to an accumulator. */
export function addChunks(
  accumulator: Accumulator<unknown, never>,
  chunks: unknown,
  watching: Watching<number | undefined>,
): Promise<void> {
  const add = (chunk: object): void => {
    const { groupIdx, values, ...options } = chunk as Chunk<Values, never>;
    accumulator.add(groupIdx, values, options);
  };
  return forEachChunk(chunks, { name: "chunks", form: "{ groupIdx, values }", add }, watching);
}

/**
 * Reduces any iterable, async iterable or stream of chunks, holding only one at a time.
 *
 * @example
 * await aggregateChunks([{ groupIdx: [0, 1], values: [1, 10] }, { groupIdx: [0], values: [3] }], "mean"); // Float64Array [2, 10]
 */
export async function aggregateChunks<
  V extends Values,
  G extends Labels,
  const F extends MergeableFunc | Unset = MergeableFunc | Unset,
  D extends DType | undefined = undefined,
  Size extends Shape = undefined,
  Axis extends Shape = undefined,
  Q extends Quantiles = number,
>(
  chunks: Source<Chunk<V, G>>,
  options?: Shorthand<F> | (AccumulatorOptions<F, D, Size, Axis, Q> & Watching<number | undefined>),
): Promise<Accumulated<V, F, D, Size, Axis, G, Q>> {
  const settings = readSettings<Watching<number | undefined>>(options, {
    ...OPTION_RULES,
    ...WATCHING_RULES,
  });
  const accumulator = accumulatorFor(settings);
  await addChunks(accumulator, chunks, settings);
  return accumulator.result() as never;
}
