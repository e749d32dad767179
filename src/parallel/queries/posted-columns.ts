import { listFrom } from "../../input/allocation.js";
import {
  type ArrowChunk,
  type ArrowColumn,
  Chunks,
  isArrowColumn,
  isNull,
  isTextArrow,
} from "../../input/arrow/column.js";
import { rebaseText, slicerOf, trimText } from "../../input/arrow/slice.js";
import { type TypedArray, typeOfArray } from "../../input/dtypes.js";
import { timeOf } from "../../input/plain.js";
import { toView } from "../../input/read.js";

interface PostedArrow extends Omit<ArrowColumn, "get"> {
  /** The dictionary that all chunks of the column share. */
  readonly entries: PostedArrow | undefined;
}

/** A column in a form that can be posted to a worker. */
export type PostedColumn =
  | { readonly typed: TypedArray; readonly areDates?: boolean }
  | { readonly items: readonly unknown[] }
  | { readonly arrow: PostedArrow };

/** Gives the array to post in place of a given array. */
export type Place = <A extends TypedArray>(array: A) => A;

function postArrow({ type, data, length }: ArrowColumn): PostedArrow {
  const entries = data[0]?.dictionary;
  return {
    type,
    length,
    data: data.map(({ dictionary, ...chunk }) =>
      isTextArrow({ type } as ArrowColumn) ? trimText(chunk) : { ...chunk, offsets: undefined as never },
    ),
    entries: entries && postArrow(slicerOf(entries, "a dictionary")(0, entries.length)),
  };
}

// Numbers and dates are posted faster in a typed array. Other objects are refused, since they would lose their class.
function postItems(items: readonly unknown[]): PostedColumn {
  const first = items.find((item) => item !== null && item !== undefined);
  const areDates = typeof first === "object";
  if (areDates || typeof first === "number") {
    const typed = new Float64Array(items.length);
    let done = 0;
    for (; done < items.length; done++) {
      const item = items[done];
      const number = item === null || item === undefined ? NaN : areDates ? timeOf(item) : item;
      if (typeof number !== "number") break;
      typed[done] = number;
    }
    if (done === items.length) return { typed, areDates };
  }
  if (items.every((item) => typeof item !== "object" || item === null || item instanceof Date))
    return { items };
  throw new TypeError("objects cannot move to a worker");
}

/** `column` is a typed array, a plain array, or a slice of an Arrow column. */
export function toPostedColumn(column: unknown): PostedColumn {
  if (typeOfArray(column)) return { typed: column as TypedArray };
  return isArrowColumn(column) ? { arrow: postArrow(column) } : postItems(column as unknown[]);
}

function placeArrow({ data, entries, ...column }: PostedArrow, place: Place): PostedArrow {
  const placeChunk = ({ values, validity, offsets, ...chunk }: ArrowChunk): ArrowChunk =>
    ({
      ...chunk,
      values: values && place(values),
      validity: validity && place(validity),
      offsets: offsets && place(offsets),
    }) as ArrowChunk;
  return { ...column, data: data.map(placeChunk), entries: entries && placeArrow(entries, place) };
}

/** The column with each of its typed arrays replaced. */
export function withArrays(column: PostedColumn, place: Place): PostedColumn {
  if ("typed" in column) return { ...column, typed: place(column.typed) };
  return "arrow" in column ? { arrow: placeArrow(column.arrow, place) } : column;
}

function textGetter(column: ArrowColumn): ArrowColumn["get"] {
  const chunks = new Chunks(column, "column");
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return (position) => {
    const index = chunks.find(position);
    const chunk = chunks.list[index];
    const at = position - chunks.starts[index];
    if (isNull(chunk, at)) return null;
    if (chunk.dictionary) return chunk.dictionary.get(Number(chunk.values[at]));
    const offsets = chunk.offsets as Uint32Array;
    // A browser's decoder refuses shared memory.
    const text = decoder.decode(chunk.values.slice(offsets[at], offsets[at + 1]));
    // Arrow libraries differ on keeping a byte order mark, so only the calling thread can decode such a string.
    if (text.startsWith("\ufeff")) throw new RangeError("a string begins with a byte order mark");
    return text;
  };
}

function toArrow({ type, data, length, entries }: PostedArrow): ArrowColumn {
  const dictionary = entries && toArrow(entries);
  let get: ArrowColumn["get"] | undefined;
  const column: ArrowColumn = {
    type,
    data: data.map((chunk) => (dictionary ? { ...chunk, dictionary } : rebaseText(chunk))),
    length,
    get(position) {
      get ??= isTextArrow(column) ? textGetter(column) : toView(column, "column").store.get;
      return get(position);
    },
  };
  return column;
}

export function fromPostedColumn(column: PostedColumn): unknown {
  if ("items" in column) return column.items;
  if ("arrow" in column) return toArrow(column.arrow);
  const times = column.typed as Float64Array;
  return column.areDates
    ? listFrom(times.length, (i) => (Number.isNaN(times[i]) ? null : new Date(times[i])))
    : times;
}
