import { isObject, refusal } from "../input/rules.js";
import { pause, unlessAborted, type Watching } from "./watching.js";

// The longest time between pauses. Chunks that are always ready would otherwise block timers, signals and repaints.
const LONGEST_BUSY_MS = 30;

function iteratorOf(chunks: unknown, name: string, form: string): Iterator<unknown> | AsyncIterator<unknown> {
  const source = chunks as Partial<Iterable<unknown> & AsyncIterable<unknown>>;
  const open: (() => Iterator<unknown> | AsyncIterator<unknown>) | undefined = isObject(chunks)
    ? (source[Symbol.asyncIterator] ?? source[Symbol.iterator])
    : undefined;
  if (typeof open !== "function")
    throw refusal(name, chunks, `an iterable or async iterable, of which each is ${form}`);
  return Reflect.apply(open, chunks, []);
}

/**
 * Visits each chunk of an iterable in turn, and lets the event loop run in between. `form` says what a chunk is, in
 * errors.
 */
export async function forEachChunk(
  chunks: unknown,
  name: string,
  form: string,
  { signal, onProgress }: Watching<number | undefined>,
  add: (chunk: object) => void,
): Promise<void> {
  const total = Array.isArray(chunks) ? chunks.length : undefined;
  const iterator = iteratorOf(chunks, name, form);
  let rested = performance.now();
  try {
    for (let done = 0; ; ) {
      const next = await unlessAborted(iterator.next(), signal);
      if (next.done) return;
      const chunk = await unlessAborted(next.value, signal);
      if (!isObject(chunk)) throw refusal(`${name}[${done}]`, chunk, form);
      try {
        add(chunk);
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
