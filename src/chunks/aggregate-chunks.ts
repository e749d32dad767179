import type { DType } from "../input/dtypes.js";
import { isObject, refusal } from "../input/rules.js";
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
import { pause, unlessAborted, WATCHING_RULES, type Watching, watched } from "./watching.js";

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

// Chunks that are ready at once would otherwise keep timers, and so signals and repaints, waiting.
const LONGEST_BUSY_MS = 30;

function iteratorOf(chunks: unknown): Iterator<unknown> | AsyncIterator<unknown> {
  const source = chunks as Partial<Iterable<unknown> & AsyncIterable<unknown>>;
  const open: (() => Iterator<unknown> | AsyncIterator<unknown>) | undefined = isObject(chunks)
    ? (source[Symbol.asyncIterator] ?? source[Symbol.iterator])
    : undefined;
  if (typeof open !== "function")
    throw refusal("chunks", chunks, "an iterable or async iterable of { groupIdx, values }");
  return Reflect.apply(open, chunks, []);
}

/** Adds each chunk of an iterable in turn, letting the event loop run in between. */
export async function addChunks(
  accumulator: Accumulator<unknown, never>,
  chunks: unknown,
  { signal, onProgress }: Watching<number | undefined>,
): Promise<void> {
  const total = Array.isArray(chunks) ? chunks.length : undefined;
  const iterator = iteratorOf(chunks);
  let rested = performance.now();
  try {
    for (let done = 0; ; ) {
      const next = await unlessAborted(iterator.next(), signal);
      if (next.done) return;
      const chunk = await unlessAborted(next.value, signal);
      if (!isObject(chunk)) throw refusal(`chunks[${done}]`, chunk, "{ groupIdx, values }");
      const { groupIdx, values, ...options } = chunk as unknown as Chunk<Values, never>;
      try {
        accumulator.add(groupIdx, values, options);
      } catch (error) {
        if (error instanceof TypeError || error instanceof RangeError)
          error.message = `in chunk ${done}, ${error.message}`;
        throw error;
      }
      done++;
      onProgress?.({ done, total });
      if (performance.now() - rested > LONGEST_BUSY_MS) {
        await pause();
        rested = performance.now();
      }
      signal?.throwIfAborted();
    }
  } catch (error) {
    // Not awaited: a source that is stuck must not hold up the rejection.
    (async () => iterator.return?.())().catch(() => {});
    throw error;
  }
}

/**
 * Reduces any iterable or async iterable of chunks, holding only one at a time.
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
  chunks: Iterable<Chunk<V, G>> | AsyncIterable<Chunk<V, G>>,
  options?: Shorthand<F> | (AccumulatorOptions<F, D, Size, Axis, Q> & Watching<number | undefined>),
): Promise<Accumulated<V, F, D, Size, Axis, G, Q>> {
  const settings = readSettings<Watching<number | undefined>>(options, {
    ...OPTION_RULES,
    ...WATCHING_RULES,
  });
  const accumulator = accumulatorFor(settings);
  await watched(settings, (watching) => addChunks(accumulator, chunks, watching));
  return accumulator.result() as never;
}
