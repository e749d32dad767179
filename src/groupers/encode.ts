import {
  type ArrowColumn,
  arrowTypeName,
  chunksOf,
  isArrowColumn,
  isNumericArrow,
  nullTest,
} from "../input/arrow.js";
import { describe } from "../input/describe.js";
import { isBigInt } from "../input/dtypes.js";
import { checkInputShape, MAX_LABELS } from "../input/limits.js";
import { accessorStore } from "../input/plain.js";
import { flatView, toView } from "../input/read.js";
import { callable } from "../input/rules.js";
import { extent, forEachStretch } from "../input/stretches.js";
import type { View } from "../input/view.js";
import { type KeyTable, MISSING, NOT_A_KEY } from "./key-table.js";

const UNSEEN = -3;

function readsAsNumbers(column: ArrowColumn): boolean {
  return isNumericArrow(column) && arrowTypeName(column.type) !== "Bool";
}

/** As `toView`, but an Arrow column of strings or booleans gives those. */
export function keyView(keys: unknown, name: string): View {
  if (!isArrowColumn(keys) || readsAsNumbers(keys)) return toView(keys, name);
  chunksOf(keys, name);
  checkInputShape(name, [keys.length]);
  callable(keys.get, `${name}.get`);
  const store = accessorStore(keys.length, (index) => keys.get(index));
  return flatView(store, keys.length, { name, hint: "", flat: true });
}

/** The code in `table` of each of the keys that `view` shows. */
export function encode(keys: unknown, view: View, table: KeyTable): Int32Array {
  const codes = new Int32Array(view.length);
  const isArrow = isArrowColumn(keys);
  if (isArrow && keys.type.dictionary && !readsAsNumbers(keys)) encodeDictionaries(keys, table, codes);
  else if (isArrow ? readsAsNumbers(keys) : view.store.array && !isBigInt(view.store.type))
    encodeNumbers(view, table, codes);
  else if (view.origin.flat && Array.isArray(keys)) encodeList(keys, table, codes);
  else for (let i = 0; i < codes.length; i++) codes[i] = table.code(view.get(i));
  const bad = codes.indexOf(NOT_A_KEY);
  if (bad < 0) return codes;
  throw new TypeError(
    `${view.locate(bad)} is ${describe(view.get(bad))}, but a key must be a string, number, bigint, ` +
      "boolean or Date; to group by several keys, pass groupBy a record of them",
  );
}

function encodeList(keys: readonly unknown[], table: KeyTable, codes: Int32Array): void {
  for (let i = 0; i < codes.length; i++) codes[i] = table.code(keys[i]);
}

// Whole numbers in a small range are looked up by index, and reach the hash table once each.
function encodeNumbers(view: View, table: KeyTable, codes: Int32Array): void {
  const [low, high] = extent(view, true);
  const span =
    Number.isInteger(low) && high - low <= Math.min(4 * view.length, MAX_LABELS)
      ? Math.floor(high - low) + 1
      : 0;
  const known = new Int32Array(span).fill(UNSEEN);
  forEachStretch(view, (numbers, start) => {
    for (let i = 0; i < numbers.length; i++) {
      const slot = (numbers[i] - low) | 0;
      if (slot < 0 || slot >= span || low + slot !== numbers[i]) {
        codes[start + i] = table.code(numbers[i]);
        continue;
      }
      if (known[slot] === UNSEEN) known[slot] = table.code(numbers[i]);
      codes[start + i] = known[slot];
    }
  });
}

// Each dictionary entry is decoded once, when a chunk first uses it.
function encodeDictionaries(column: ArrowColumn, table: KeyTable, codes: Int32Array): void {
  let dictionary: ArrowColumn | undefined;
  let known = new Int32Array(0);
  let at = 0;
  for (const chunk of column.data) {
    if (chunk.dictionary !== dictionary) known = new Int32Array(chunk.dictionary?.length ?? 0).fill(UNSEEN);
    dictionary = chunk.dictionary;
    const isNull = nullTest(chunk);
    for (let i = 0; i < chunk.length; i++) {
      const entry = Number(chunk.values[i]);
      const missing = isNull?.(i);
      if (!missing && known[entry] === UNSEEN) known[entry] = table.code(dictionary?.get(entry));
      codes[at++] = missing ? MISSING : (known[entry] ?? NOT_A_KEY);
    }
  }
}
