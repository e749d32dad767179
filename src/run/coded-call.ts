import { EVERY_FUNCTION } from "../functions/lookup.js";
import { bracket } from "../input/describe.js";
import { type ElementType, typeOfArray } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import { typedStore } from "../input/typed.js";
import { denseView, View } from "../input/view.js";
import type { Numbered } from "../keys/codes.js";
import { type Form, type Inputs, layOut, valueView } from "../layout/forms.js";
import { taken } from "../layout/take.js";
import { type Call, toCall } from "./call.js";
import type { Settings } from "./settings.js";
import { tasksOf } from "./tasks.js";

/** One code per element, numbering the cells of `shape` in row-major order. */
export interface Coding {
  readonly codes: View;
  readonly shape: readonly number[];
  /** Some code is −1. */
  readonly drops: boolean;
}

/** Lays out codes in place of `groupIdx`. Without `axis`, they run along the last axes of the values. */
export function codedInputs({ codes, shape, drops }: Coding, given: unknown, form: Form): Inputs {
  const dimensions = codes.shape.length;
  if (dimensions > 1 && form.take !== undefined)
    throw new RangeError(`take runs along one axis, but keys has shape ${bracket(codes.shape)}`);
  const values = taken(given, { take: form.take, axis: form.axis ?? -1 }, codes);
  if (values instanceof View && values.shape.length > 0 && values.shape.length < dimensions) {
    throw new RangeError(
      `values has shape ${bracket(values.shape)}, but needs the axes of keys, ${bracket(codes.shape)}; ` +
        "a list of columns is one key with two axes, so for several keys pass a record such as { a, b }",
    );
  }
  const needsAxis = dimensions > 1 || (values instanceof View && values.shape.length > 1);
  const axis = form.axis ?? (needsAxis ? codes.shape.map((_, i) => i - dimensions) : undefined);
  const along = values instanceof View ? [axis ?? []].flat().map((one) => values.shape.at(one) ?? 1) : [];
  return layOut(
    [(dimensions > 1 && codes.broadcast(along)) || codes],
    values,
    { ...form, axis, size: product(shape), dropNegative: drops },
    codes.origin.flat,
  );
}

/** A call whose groups come from a coding, in place of `groupIdx`. */
export function codedCall(coding: Coding, values: unknown, settings: Settings): Call {
  const view = valueView(values) ?? values;
  return toCall(
    (form) => codedInputs(coding, view, form),
    settings,
    tasksOf(settings, EVERY_FUNCTION),
    values,
  );
}

/** The coding for flat codes and the shape of their keys. */
export function toCoding(
  { codes, hasMissing }: Pick<Numbered, "codes" | "hasMissing">,
  keys: { readonly shape: readonly number[]; readonly flat: boolean },
  shape: readonly number[],
): Coding {
  const origin = { name: "keys", hint: "", flat: keys.flat };
  return {
    codes: denseView(typedStore("keys", codes, typeOfArray(codes) as ElementType), keys.shape, origin),
    shape,
    drops: hasMissing,
  };
}
