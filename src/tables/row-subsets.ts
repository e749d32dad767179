import { isFactor } from "../groupers/factor.js";
import { takerOf } from "../input/arrow/bytes.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { slicerOf, takeCoded } from "../input/arrow/slice.js";
import { isOfFamily } from "../input/arrow/type.js";
import { newArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { toView } from "../input/read.js";
import { nameOf } from "./item-column.js";
import type { ColumnRef, Table } from "./table.js";

// Some of the rows of a table, as a table. Typed arrays and most Arrow columns keep their kind, and so do factors in
// `takeRows`. Any other column is read an item at a time. An accessor still gets each row's index in the whole table.

type Slicer = (from: number, to: number) => unknown;

function slicerFor(stored: unknown, name: string): Slicer {
  if (typeOfArray(stored)) return (from, to) => (stored as TypedArray).subarray(from, to);
  const isReadable =
    isArrowColumn(stored) && !isOfFamily(stored.type, "other") && !stored.type.dictionary?.dictionary;
  return isReadable ? slicerOf(stored, name) : () => undefined;
}

/** Returns a function that gives the rows from one position up to another. */
export function rowSlicer(table: Table): (from: number, to: number) => Table {
  const slicers = new Map<unknown, Slicer>();
  return (first, end) => ({
    length: end - first,
    stored(column) {
      if (!slicers.has(column.of)) slicers.set(column.of, slicerFor(table.stored(column), nameOf(column)));
      return slicers.get(column.of)?.(first, end);
    },
    filler(column, sink) {
      const fill = table.filler(column, sink);
      return (into, start, from, to) => fill(into, first + start, from, to);
    },
    close() {},
  });
}

function taken(table: Table, column: ColumnRef, positions: Int32Array): unknown {
  const stored = table.stored(column);
  const name = nameOf(column);
  const type = typeOfArray(stored);
  if (type) {
    const array = newArray(type, positions.length);
    for (let i = 0; i < positions.length; i++) array[i] = (stored as TypedArray)[positions[i]];
    return array;
  }
  if (isFactor(stored)) {
    const codes = toView(stored.codes, name);
    return { codes: Array.from(positions, (position) => codes.get(position)), labels: stored.labels };
  }
  if (!isArrowColumn(stored)) return undefined;
  if (stored.type.dictionary) return takeCoded(stored, positions, name);
  const hasBytes = !isOfFamily(stored.type, "bool", "null", "other");
  return hasBytes ? takerOf(stored, name)(positions) : undefined;
}

/** The rows at some positions. */
export function takeRows(table: Table, positions: Int32Array): Table {
  return {
    length: positions.length,
    stored: (column) => taken(table, column, positions),
    filler(column, sink) {
      const fill = table.filler(column, sink);
      return (into, start, from, to) => {
        for (let i = from; i < to; i++) fill(into, positions[start + i] - i, i, i + 1);
      };
    },
    close() {},
  };
}
