import { callable, isObject, type Rule, refusal } from "../input/rules.js";

/**
 * How far a long call has come, in chunks or parts. `total` is `undefined` for a stream of unknown length.
 *
 * @example
 * const onProgress = ({ done, total }: Progress) => console.log(`${done} of ${total}`);
 */
export interface Progress<Total extends number | undefined = number | undefined> {
  done: number;
  total: Total;
}

/** The options that every asynchronous call has. */
export interface Watching<Total extends number | undefined = number> {
  /** Stops the call, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress<Total>) => void) | undefined;
}

export const WATCHING_RULES: Readonly<Record<keyof Watching, Rule>> = {
  signal(value, name) {
    if (!isObject(value) || typeof value.throwIfAborted !== "function")
      throw refusal(name, value, "an AbortSignal");
  },
  onProgress: callable,
};

/** Settles as `pending` does, or rejects as soon as the signal fires. */
export function unlessAborted<T>(pending: T | PromiseLike<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    Promise.resolve(pending)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** Resolves after a turn of the event loop, or after `ms`. */
export function pause(ms = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
