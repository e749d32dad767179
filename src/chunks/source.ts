import { isObject, refusal } from "../input/rules.js";

/** Anything that gives chunks one after another. */
export type Source<Chunk> = Iterable<Chunk> | AsyncIterable<Chunk> | ReadableStream<Chunk>;

/** A source that is being read. */
export interface OpenSource {
  next(): IteratorResult<unknown> | PromiseLike<IteratorResult<unknown>>;
  /** Lets go of a source that has ended. */
  release(): void;
  /** Ends a source early, even while a `next` is pending. */
  close(reason: unknown): unknown;
}

export const isSource = (given: unknown): boolean =>
  isObject(given) &&
  (Symbol.iterator in given || Symbol.asyncIterator in given || typeof given.getReader === "function");

function openWebStream(stream: ReadableStream): OpenSource {
  const reader = stream.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    release: () => reader.releaseLock(),
    close(reason) {
      const cancelled = reader.cancel(reason);
      reader.releaseLock();
      return cancelled;
    },
  };
}

/** Opens a source. `name` says what it is in errors, and `form` what a chunk is. */
export function openSource(given: unknown, name: string, form: string): OpenSource {
  const source = given as Partial<
    Iterable<unknown> & AsyncIterable<unknown> & ReadableStream & { destroy(): unknown }
  >;
  if (isObject(given) && typeof source.getReader === "function")
    return openWebStream(source as ReadableStream);
  const open = isObject(given) ? (source[Symbol.asyncIterator] ?? source[Symbol.iterator]) : undefined;
  if (typeof open !== "function")
    throw refusal(name, given, `an iterable, an async iterable or a stream, of which each is ${form}`);
  const iterator: Iterator<unknown> | AsyncIterator<unknown> = Reflect.apply(open, given, []);
  // An async iterator's `return` waits for the pending `next`, so a stalled stream must be ended itself.
  const end = Symbol.asyncIterator in source ? (source.destroy ?? source.cancel) : undefined;
  return {
    next: () => iterator.next(),
    release() {},
    close: () =>
      Promise.all([typeof end === "function" && Reflect.apply(end, source, []), iterator.return?.()]),
  };
}
