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

/**
 * Runs a call with a signal that also fires if `onProgress` rejects. The call does not pause for `onProgress`, but
 * resolves only after every promise from `onProgress` has resolved.
 */
export async function watched<T, Total extends number | undefined>(
  { signal, onProgress }: Watching<Total>,
  run: (watching: Watching<Total>) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  if (!onProgress) return run({ signal });
  const controller = new AbortController();
  const forward = (): void => controller.abort(signal?.reason);
  signal?.addEventListener("abort", forward);
  const pending = new Set<Promise<unknown>>();
  const report = (progress: Progress<Total>): void => {
    const settled: Promise<unknown> = Promise.resolve(onProgress(progress)).then(
      () => pending.delete(settled),
      (error) => controller.abort(error),
    );
    pending.add(settled);
  };
  try {
    const result = await run({ signal: controller.signal, onProgress: report });
    await unlessAborted(Promise.all(pending), controller.signal);
    return result;
  } finally {
    signal?.removeEventListener("abort", forward);
  }
}

/** Resolves after a turn of the event loop, or after `ms`. */
export function pause(ms = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
