import type { KeyMemory } from "../../engines/keys/memory.js";
import { isBigInt } from "../../input/dtypes.js";
import type { NumberKeys } from "../../input/raw.js";
import { typedStore, wordsOf } from "../../input/typed.js";
import { View } from "../../input/view.js";
import { type Encoding, listFrom, type Wanted } from "./codes.js";
import { type NumberedNumbers, numberKeys } from "./numbers.js";

function viewKeys(view: View): NumberKeys {
  const { length, store, geometry, origin } = view;
  if (store.array && isBigInt(store.type)) {
    // The two words of each integer are one more axis.
    const words = new View(
      typedStore(origin.name, wordsOf(store.array), "int32"),
      {
        shape: [...view.shape, 2],
        stride: [...geometry.stride.map((step) => 2 * step), 1],
        offset: 2 * geometry.offset,
      },
      origin,
    );
    const read: NumberKeys["read"] = ({ block: { values } }, start, count) => {
      words.read(wordsOf(values), 2 * start, 2 * count);
      return true;
    };
    return { length, type: store.type as NumberKeys["type"], read };
  }
  const read: NumberKeys["read"] = ({ block: { codes, values } }, start, count) => {
    view.read(store.int32Safe ? codes : values, start, count);
    return true;
  };
  return { length, type: store.int32Safe ? "int32" : "float64", read };
}

/** As `numberKeys`, for keys that cannot be of another kind. */
export function numberAll(keys: NumberKeys<KeyMemory>, wanted: Wanted): NumberedNumbers {
  return numberKeys(keys, wanted) as NumberedNumbers;
}

/** Encodes a view that holds nothing but numbers, or nothing but 64-bit integers. */
export function encodeTyped(view: View, wanted: Wanted): Encoding<number | bigint> {
  const { distinct, ...numbered } = numberAll(viewKeys(view), wanted);
  return { ...numbered, labels: () => listFrom(distinct.length, (code) => distinct[code]) };
}
