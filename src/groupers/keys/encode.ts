import {
  type ArrowColumn,
  arrowTypeName,
  Chunks,
  getterOf,
  isArrowColumn,
  isNumericArrow,
} from "../../input/arrow/column.js";
import { isBigInt } from "../../input/dtypes.js";
import { checkInputShape } from "../../input/limits.js";
import { accessorStore } from "../../input/plain.js";
import { flatView, toView } from "../../input/read.js";
import { callable } from "../../input/rules.js";
import type { View } from "../../input/view.js";
import { encodeArrow } from "./arrow.js";
import type { Encoding, Wanted } from "./codes.js";
import { checkKeyCount, encodeMixed } from "./key-table.js";
import { encodeItems } from "./plain.js";
import { encodeTyped } from "./typed.js";

function readsAsNumbers(column: ArrowColumn): boolean {
  return isNumericArrow(column) && arrowTypeName(column.type) !== "Bool";
}

/** As `toView`, but an Arrow column of strings or booleans gives those. */
export function keyView(keys: unknown, name: string): View {
  if (!isArrowColumn(keys) || readsAsNumbers(keys)) return toView(keys, name, "", true);
  new Chunks(keys, name);
  checkInputShape(name, [keys.length]);
  callable(keys.get, `${name}.get`);
  // Length 0 spares the store a look at the first key, which would decode it.
  const store = accessorStore(0, getterOf(keys, name));
  return flatView(store, keys.length, { name, hint: "", flat: true });
}

/** Numbers the distinct keys among those that `view` shows. */
export function encode(keys: unknown, view: View, asked: Wanted): Encoding {
  const wanted = { ...asked, checkCount: checkKeyCount };
  const { refusal, type } = view.store;
  const fromBuffers = isArrowColumn(keys) && encodeArrow(keys, view.origin.name, wanted);
  if (fromBuffers) return fromBuffers;
  // Nested rows have a type other than these only if they are all typed arrays.
  if (!refusal || (type !== "float64" && !isBigInt(type))) return encodeTyped(view, wanted);
  const flat = view.origin.flat && Array.isArray(keys) ? keys : undefined;
  return encodeItems(view, flat, wanted) ?? encodeMixed(view, wanted.sort);
}
