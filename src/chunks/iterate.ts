import { isObject, isPlainRecord, refusal } from "../input/rules.js";
import { mayBeRow } from "../tables/table-lists.js";
import { openSource } from "./source.js";
import { resting, unlessAborted, type Watching, watched } from "./watching.js";

// Enough rows to hide the fixed cost of an `add`, and few enough to die young.
const ROWS_PER_BATCH = 1024;
// The library's errors about a row begin so. The position in an accessor's own error is not a row's.
const NAMES_A_COLUMN = /^(in )?(column "|where\b|by\b|results\.|parse\.)/;

/** What takes the chunks of a source. */
export interface Sink {
  /** What the source and a chunk are, in errors. */
  readonly name: string;
  readonly form: string;
  add(chunk: object): void;
  /** Present if the source may give single rows, which `add` then gets in arrays. The first item decides for all. */
  isRow?(item: object): boolean;
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === "function";

/**
 * Adds each chunk of a source in turn, and lets the event loop run in between. An abort or an error closes the source.
 */
export async function forEachChunk(
  chunks: unknown,
  sink: Sink,
  watching: Watching<number | undefined>,
): Promise<void> {
  const total = Array.isArray(chunks) ? chunks.length : undefined;
  const source = openSource(chunks, sink.name, sink.form);
  const rest = resting();
  let done = 0;

  const read = async ({ signal, onProgress }: Watching<number | undefined>): Promise<void> => {
    const add = (
      chunk: object,
      count: number,
      place: (message: string) => string,
    ): Promise<void> | undefined => {
      try {
        sink.add(chunk);
      } catch (error) {
        if (error instanceof TypeError || error instanceof RangeError)
          Reflect.set(error, "message", place(error.message));
        throw error;
      }
      done += count;
      onProgress?.({ done, total });
      return rest();
    };
    let rows: object[] = [];
    const inSource = (message: string): string =>
      NAMES_A_COLUMN.test(message)
        ? message.replace(/(?<=at position )\d+/, (at) => `${done + Number(at)}`)
        : message;
    const addRows = (): Promise<void> | undefined => {
      const batch = rows;
      rows = [];
      return batch.length > 0 ? add(batch, batch.length, inSource) : undefined;
    };
    let first: object | undefined;
    let givesRows = false;
    // A source may give one object again and again, with new fields. So until a second object comes, a plain row waits
    // as a copy, and any other is added at once.
    let isReused = !Array.isArray(chunks);
    const trustFirst = (): void => {
      if (isReused && done === 0 && rows.length === 1) rows[0] = first as object;
      isReused = false;
    };
    for (;;) {
      signal?.throwIfAborted();
      const pending = source.next();
      const next = isThenable(pending) ? await pending : pending;
      const item = isThenable(next.value) ? await next.value : next.value;
      signal?.throwIfAborted();
      if (next.done || item !== (first ?? item)) trustFirst();
      if (next.done) return addRows();
      if (!isObject(item)) throw refusal(`${sink.name}[${done + rows.length}]`, item, sink.form);
      if (!first) [first, givesRows] = [item, sink.isRow?.(item) === true];
      if (!givesRows) {
        await add(item, 1, (message) => `in chunk ${done}, ${message}`);
        continue;
      }
      if (!mayBeRow(item))
        throw refusal(`${sink.name}[${done + rows.length}]`, item, "a row, as the first is");
      const isCopied = isReused && isPlainRecord(item);
      if (rows.push(isCopied ? { ...item } : item) === ROWS_PER_BATCH || (isReused && !isCopied))
        await addRows();
    }
  };

  try {
    await watched(watching, (own) => unlessAborted(read(own), own.signal));
    source.release();
  } catch (error) {
    // Not awaited: a source that is stuck must not hold up the rejection.
    (async () => source.close(error))().catch(() => {});
    throw error;
  }
}
