import { isFactor } from "../../groupers/factor.js";
import { listFrom } from "../../input/allocation.js";
import {
  type ArrowChunk,
  type ArrowColumn,
  Chunks,
  isArrowColumn,
  isNull,
  isTextArrow,
  validityOf,
} from "../../input/arrow/column.js";
import { indicesOf, rebaseText, slicerOf, trimText } from "../../input/arrow/slice.js";
import { isOfFamily } from "../../input/arrow/type.js";
import { type TypedArray, typeOfArray } from "../../input/dtypes.js";
import { readWholeNumbers } from "../../input/numbers.js";
import { toView } from "../../input/read.js";
import type { Column } from "../../tables/column.js";

interface PostedArrow extends Omit<ArrowColumn, "get"> {
  /** The dictionary that all chunks of the column share. */
  readonly entries: PostedArrow | undefined;
}

/** A column in a form that can be posted to a worker. */
export type PostedColumn =
  /** With `labels`, the array holds the codes of a factor that has this many. */
  { readonly typed: TypedArray; readonly labels?: number } | { readonly arrow: PostedArrow };

/** Thrown on a worker for a query that only the calling thread can run. */
export class Declined extends Error {}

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

/** Gives a column's rows from one position up to another, to be posted. */
export type Slicer = (from: number, to: number) => PostedColumn;

/**
 * `undefined` for a column that only the calling thread can read. A column that `isBareKey` only tells groups apart, so
 * its labels need not travel.
 */
export function slicerFor({ stored, origin: { name } }: Column, isBareKey: boolean): Slicer | undefined {
  if (typeOfArray(stored)) return (from, to) => ({ typed: (stored as TypedArray).subarray(from, to) });
  if (isFactor(stored) && isBareKey) {
    const { length: labels } = stored.labels;
    const codes = typeOfArray(stored.codes)
      ? stored.codes
      : readWholeNumbers(toView(stored.codes, `${name}.codes`), -1, labels, "the number of labels");
    return (from, to) => ({ typed: codes.subarray(from, to), labels });
  }
  if (!isArrowColumn(stored) || isOfFamily(stored.type, "other") || stored.type.dictionary?.dictionary)
    return undefined;
  const slice = slicerOf(stored, name);
  const hasNullEntries = stored.data.some(({ dictionary }) => dictionary?.data.some(validityOf));
  const byIndex = isBareKey && stored.type.dictionary && !hasNullEntries;
  return (from, to) => ({ arrow: postArrow(byIndex ? indicesOf(slice(from, to)) : slice(from, to)) });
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
  return { arrow: placeArrow(column.arrow, place) };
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
    if (text.startsWith("\ufeff")) throw new Declined();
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
  if ("arrow" in column) return toArrow(column.arrow);
  const { typed, labels } = column;
  return labels === undefined ? typed : { codes: typed, labels: listFrom(labels, (code) => code) };
}
