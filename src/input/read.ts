import { isArrowColumn } from "./arrow/column.js";
import { arrowStore } from "./arrow/numbers.js";
import { bracket } from "./describe.js";
import { type TypedArray, typeOfArray } from "./dtypes.js";
import { checkInputShape } from "./limits.js";
import { isList, isSequence, nestedStore, plainStore, sequenceStore } from "./plain.js";
import { refusal } from "./rules.js";
import type { Store } from "./store.js";
import { isStrided, stridedView } from "./strided.js";
import { typedStore } from "./typed.js";
import { denseView, type Origin, View } from "./view.js";

const UNIT_STRIDE = [1];

/** Whether `toView` knows this kind of container. */
export function isContainer(value: unknown): boolean {
  return isList(value) || isArrowColumn(value) || isStrided(value) || isSequence(value);
}

/** A one-dimensional view of a whole store. */
export function flatView(store: Store, length: number, origin: Origin): View {
  return new View(store, { shape: [length], stride: UNIT_STRIDE, offset: 0 }, origin);
}

/**
 * Wraps whatever a user passed, without copying. `hint` ends errors about non-numbers. An `exact` view is for grouping
 * and ordering: Arrow elements that have no exact double come with a rest.
 */
export function toView(value: unknown, name: string, hint = "", exact = false): View {
  const origin = { name, hint, flat: true };
  const type = typeOfArray(value);
  if (type) {
    const array = value as TypedArray;
    checkInputShape(name, [array.length]);
    return flatView(typedStore(name, array, type), array.length, origin);
  }
  // Arrow is tested first, since an Arrow column may pass for a strided view, or may also be an array of its elements.
  if (isArrowColumn(value)) {
    const store = arrowStore(value, origin, exact);
    checkInputShape(name, [value.length]);
    return flatView(store, value.length, origin);
  }
  if (Array.isArray(value)) {
    checkInputShape(name, [value.length]);
    if (!isList(value[0])) return flatView(plainStore(value), value.length, origin);
    const { store, shape } = nestedStore(name, value);
    return denseView(store, shape, { name, hint, flat: false });
  }
  if (isStrided(value)) return stridedView(value, { name, hint, flat: false });
  if (isSequence(value)) {
    checkInputShape(name, [value.length]);
    return flatView(sequenceStore(value, name), value.length, origin);
  }
  throw refusal(name, value, "an array, a typed array, an ndarray or an Arrow column");
}

/** As `toView`, for an argument that must have one dimension. */
export function oneDimensional(input: unknown, name: string): View {
  const view = toView(input, name);
  if (view.shape.length === 1) return view;
  throw new RangeError(`${name} has shape ${bracket(view.shape)}, but must have one dimension`);
}
