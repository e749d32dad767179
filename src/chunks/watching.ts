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

// The calls that share a signal share one listener, since Node warns of a leak past ten.
const listening = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  for (const listener of listening.get(this) ?? []) listener();
}

// Returns a function that stops listening.
function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  const listeners = listening.get(signal) ?? new Set();
  listening.set(signal, listeners.add(listener));
  signal.addEventListener("abort", notify);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) signal.removeEventListener("abort", notify);
  };
}

/** Settles as `pending` does, or rejects as soon as the signal fires. */
export function unlessAborted<T>(pending: T | PromiseLike<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    const stop = onAbort(signal, abort);
    Promise.resolve(pending).then(resolve, reject).finally(stop);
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
  const stop = onAbort(signal, () => controller.abort(signal?.reason));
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
    stop();
  }
}

/** Resolves after a turn of the event loop, or after `ms`. */
export function pause(ms = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

// The longest time between pauses. Work that is always ready would otherwise block timers, signals and repaints.
const LONGEST_BUSY_MS = 30;

/** Returns a function that gives a pause to await, whenever one is due. */
export function resting(): () => Promise<void> | undefined {
  let rested = performance.now();
  const rest = async (): Promise<void> => {
    await pause();
    rested = performance.now();
  };
  return () => (performance.now() - rested > LONGEST_BUSY_MS ? rest() : undefined);
}
