import {
  type ElementType,
  isBigInt,
  type NumberArray,
  newArray,
  type TypedArray,
  typeOfArray,
} from "../../input/dtypes.js";
import { product } from "../../input/limits.js";
import { forEachNumberBlock } from "../../input/numbers.js";
import { constantStore } from "../../input/plain.js";
import { flatView } from "../../input/read.js";
import type { Store } from "../../input/store.js";
import { joinIntegers, typedStore, wordsOf } from "../../input/typed.js";
import { type Geometry, View } from "../../input/view.js";
import { isShared } from "../shared-memory.js";
import { type Box, cropped } from "./boxes.js";

/** A box of a view, in a form that can be posted to a worker. */
export type Posted =
  | { readonly shared: TypedArray; readonly geometry: Geometry; readonly box: Box }
  | { readonly copy: TypedArray; readonly missing: number[] }
  | { readonly constant: unknown; readonly length: number };

// 64-bit integers have no NaN, so the positions of missing integers travel in a separate list.
function copyOut(view: View): Posted {
  const missing: number[] = [];
  const copy = newArray(view.store.type, view.length);
  const words = isBigInt(view.store.type) ? wordsOf(copy) : undefined;
  forEachNumberBlock(view, (numbers, start, rest) => {
    if (!words) return (copy as NumberArray).set(numbers, start);
    joinIntegers(numbers, rest, numbers.length, true, words.subarray(2 * start));
    for (let i = 0; i < numbers.length; i++) if (Number.isNaN(numbers[i])) missing.push(start + i);
  });
  return { copy, missing };
}

/** Shared memory is sent as it is. From any other memory the box is copied, and the copy is transferred. */
export function toPosted(view: View, box: Box, scalar = false): Posted {
  if (scalar) return { constant: view.get(0), length: product(box.size) };
  const { array } = view.store;
  return array && isShared(array)
    ? { shared: array, geometry: view.geometry, box }
    : copyOut(cropped(view, box));
}

function withMissing(store: Store, positions: readonly number[], length: number): Store {
  if (positions.length === 0) return store;
  const isMissing = new Uint8Array(length);
  for (const position of positions) isMissing[position] = 1;
  const read: Store["read"] = (target, at, from, count, rest) => {
    store.read(target, at, from, count, rest);
    for (let i = 0; i < count; i++) if (isMissing[from + i]) target[at + i] = NaN;
    return count;
  };
  return { type: store.type, read, get: (index) => (isMissing[index] ? null : store.get(index)) };
}

export function fromPosted(posted: Posted, name: string): View {
  const origin = { name, hint: "", flat: true };
  if ("constant" in posted) return flatView(constantStore(posted.constant), posted.length, origin);
  const array = "copy" in posted ? posted.copy : posted.shared;
  const store = typedStore(name, array, typeOfArray(array) as ElementType);
  if ("copy" in posted)
    return flatView(withMissing(store, posted.missing, array.length), array.length, origin);
  return cropped(new View(store, posted.geometry, origin), posted.box);
}
