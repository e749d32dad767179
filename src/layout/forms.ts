import { bracket } from "../input/describe.js";
import { MAX_DIMENSIONS, product } from "../input/limits.js";
import type { Settings } from "../input/options.js";
import { constantStore } from "../input/plain.js";
import { isContainer, toView } from "../input/read.js";
import { refusal } from "../input/rules.js";
import { denseView, View } from "../input/view.js";
import { type Layout, setSizes } from "./layout.js";

const LABEL_HINT = "; labels are whole numbers from 0, so to group by other keys use groupBy";
const VALUE_HINT = "; only len, first, last, array and callbacks take a plain array of strings or objects";
const NONE: readonly number[] = [];

/** The arguments of a call, checked against each other and turned to run along the layout. */
export interface Inputs {
  readonly layout: Layout;
  readonly values: View;
  readonly weights: View | undefined;
  readonly scalar: boolean;
  /** Whether a one-dimensional result is a bare array. */
  readonly flat: boolean;
}

export function labelView(groupIdx: unknown, name = "groupIdx"): View {
  return toView(groupIdx, name, LABEL_HINT);
}

/** One view per label array: several for `[d, n]` or a list of arrays, else one. */
export function labelViews(groupIdx: unknown): View[] {
  if (Array.isArray(groupIdx) && isContainer(groupIdx[0])) {
    checkLabelCount(groupIdx.length);
    const views = Array.from(groupIdx, (labels, i) => labelView(labels, `groupIdx[${i}]`));
    const odd = views.find((view) => view.shape.length !== 1 || view.length !== views[0].length);
    if (!odd) return views;
    throw new RangeError(
      `${odd.origin.name} has shape ${bracket(odd.shape)}, but without axis each label array ` +
        `must be flat and of one length, here ${views[0].shape[0]}`,
    );
  }
  const view = labelView(groupIdx);
  if (view.shape.length === 1) return [view];
  if (view.shape.length !== 2) {
    throw new RangeError(
      `groupIdx has shape ${bracket(view.shape)}, but without axis it must be [n] or [d, n]`,
    );
  }
  const { shape, stride, offset } = view.geometry;
  checkLabelCount(shape[0]);
  return Array.from({ length: shape[0] }, (_, i) => {
    const row = { shape: [shape[1]], stride: [stride[1]], offset: offset + i * stride[0] };
    return new View(view.store, row, { ...view.origin, name: `groupIdx[${i}]` });
  });
}

function checkLabelCount(count: number): void {
  if (count >= 1 && count <= MAX_DIMENSIONS) return;
  throw new RangeError(
    `groupIdx holds ${count} label arrays, but needs 1 to ${MAX_DIMENSIONS}; ` +
      "its shape is [d, n], with one array per axis of the result",
  );
}

/** The values as a view, or `undefined` for a scalar. */
export function valueView(values: unknown): View | undefined {
  if (typeof values === "number" || typeof values === "bigint" || typeof values === "boolean")
    return undefined;
  if (!isContainer(values)) {
    throw refusal("values", values, "an array, a typed array, an ndarray, an Arrow column or a number");
  }
  return toView(values, "values", VALUE_HINT);
}

/** Works out the form of a call from its arguments. */
export function readInputs(groupIdx: unknown, values: unknown, settings: Settings): Inputs {
  const labels = settings.axis === undefined ? labelViews(groupIdx) : [labelView(groupIdx)];
  const isList = Array.isArray(groupIdx) && isContainer(groupIdx[0]);
  return layOut(labels, valueView(values) ?? values, settings, !isList && labels[0].origin.flat);
}

/** Lays out label views and values, which are a view or a scalar. */
export function layOut(
  labels: readonly View[],
  given: unknown,
  settings: Settings,
  flatLabels: boolean,
): Inputs {
  const labelShape = labels[0].shape;
  const view = given instanceof View ? given : undefined;
  const scalar = !view || view.shape.length === 0;
  const values = scalar
    ? denseView(constantStore(view ? view.get(0) : given), labelShape, {
        name: "values",
        hint: "",
        flat: !view,
      })
    : view;

  const { shape } = values;
  const reduced = reducedAxes(settings.axis, shape, labelShape, labels[0].origin.name);
  let before = NONE;
  let after = NONE;
  let order: number[] | undefined;
  if (shape.length > 1) {
    const kept = shape.map((_, axis) => axis).filter((axis) => !reduced.includes(axis));
    const lowest = Math.min(...reduced);
    order = [...kept.slice(0, lowest), ...reduced, ...kept.slice(lowest)];
    before = shape.slice(0, lowest);
    after = kept.slice(lowest).map((axis) => shape[axis]);
  }
  const layout: Layout = {
    labels,
    sizes: undefined,
    before,
    after,
    outer: product(before),
    rows: labels[0].length,
    inner: product(after),
    dropNegative: settings.dropNegative === true,
    layers: typeof settings.q === "object" ? settings.q.length : 1,
  };
  if (settings.size !== undefined) setSizes(layout, givenSizes(settings.size, labels.length), "size");
  const weights =
    settings.weights === undefined ? undefined : weightView(settings.weights, shape, reduced, labels[0]);
  return {
    layout,
    values: order ? values.permute(order) : values,
    weights: order ? weights?.permute(order) : weights,
    scalar,
    flat: flatLabels && values.origin.flat,
  };
}

function givenSizes(size: number | readonly number[], count: number): number[] {
  const sizes = typeof size === "number" ? [size] : [...size];
  if (sizes.length === count) return sizes;
  throw new RangeError(
    `size is ${bracket(sizes)}, but needs one length per label array, and there are ${count}`,
  );
}

function reducedAxes(
  axis: Settings["axis"],
  shape: readonly number[],
  labelShape: readonly number[],
  labels: string,
): number[] {
  if (axis === undefined) {
    if (shape.length > 1) {
      throw new RangeError(`values has shape ${bracket(shape)}; pass axis to say which axis groupIdx labels`);
    }
    if (shape[0] === labelShape[0]) return [0];
    throw new RangeError(
      `${labels} has length ${labelShape[0]} but values has length ${shape[0]}; they must be equal`,
    );
  }
  const listed = typeof axis === "number" ? [axis] : axis;
  const axes = listed.map((one) => {
    if (one >= -shape.length && one < shape.length) return one < 0 ? one + shape.length : one;
    throw new RangeError(
      `axis ${one} is out of range for values of shape ${bracket(shape)}; ` +
        `it must be from ${-shape.length} to ${shape.length - 1}`,
    );
  });
  if (axes.length === 0 || new Set(axes).size < axes.length) {
    throw new RangeError(`axis is ${bracket(listed)}, but must list at least one axis, each once`);
  }
  const along = axes.map((one) => shape[one]);
  if (sameShape(along, labelShape)) return axes;
  throw new RangeError(
    `${labels} has shape ${bracket(labelShape)}, but must match values of shape ${bracket(shape)} ` +
      `along axis ${bracket(listed)}, which is ${bracket(along)}`,
  );
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

function weightView(weights: unknown, shape: readonly number[], reduced: number[], labels: View): View {
  const view = toView(weights, "weights");
  if (sameShape(view.shape, shape)) return view;
  if (!sameShape(view.shape, labels.shape)) {
    const other = sameShape(shape, labels.shape)
      ? ""
      : `, or that of ${labels.origin.name}, ${bracket(labels.shape)}`;
    throw new RangeError(
      `weights has shape ${bracket(view.shape)}, but needs that of values, ${bracket(shape)}${other}`,
    );
  }
  const { stride, offset } = view.geometry;
  const axes = shape.map((_, axis) => reduced.indexOf(axis));
  return new View(
    view.store,
    { shape, stride: axes.map((axis) => stride[axis] ?? 0), offset },
    { ...view.origin, axes },
  );
}
