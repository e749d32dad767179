import { isFactor } from "../groupers/factor.js";
import { listFrom } from "../input/allocation.js";
import { takerOf } from "../input/arrow/bytes.js";
import { isArrowColumn } from "../input/arrow/column.js";
import { takeCoded } from "../input/arrow/slice.js";
import { isOfFamily } from "../input/arrow/type.js";
import { newArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { keyView } from "../keys/sources.js";

/** The elements of a column at some positions, in a container of the same kind and type where that is possible. */
export function takeRows(column: unknown, positions: ArrayLike<number>, name: string): unknown {
  const { length } = positions;
  const type = typeOfArray(column);
  if (type) {
    const array = newArray(type, length);
    for (let i = 0; i < length; i++) array[i] = (column as TypedArray)[positions[i]];
    return array;
  }
  if (isFactor(column)) return { codes: takeRows(column.codes, positions, name), labels: column.labels };
  if (isArrowColumn(column) && !isOfFamily(column.type, "null", "other")) {
    if (column.type.dictionary) return takeCoded(column, positions, name);
    if (!isOfFamily(column.type, "bool")) return takerOf(column, name)(positions);
  }
  if (Array.isArray(column)) return listFrom(length, (i) => column[positions[i]]);
  const view = keyView(column, name);
  return listFrom(length, (i) => view.get(positions[i]));
}
