import { isArrowColumn, isTextArrow } from "../input/arrow/column.js";
import { textStore } from "../input/arrow/numbers.js";
import { bracket } from "../input/describe.js";
import { checkInputShape, MAX_DIMENSIONS, product } from "../input/limits.js";
import { constantStore } from "../input/plain.js";
import { isContainer, toView } from "../input/read.js";
import { refusal } from "../input/rules.js";
import { denseView, View } from "../input/view.js";
import { type Layout, setSizes } from "./layout.js";
import { hasMissing, orderView, withoutMissing } from "./order-by.js";
import { taken } from "./take.js";

const IDX_HINT = "; labels are whole numbers from 0, so to group by other keys use groupBy";
export const VALUE_HINT = "; strings suit only the functions that count, compare or move values";
const NONE: readonly number[] = [];

/** The options that decide the form of a call, beside `groupIdx` and `values`. */
export interface Form {
  readonly axis?: number | readonly number[] | undefined;
  readonly size?: number | readonly number[] | undefined;
  readonly dropNegative?: boolean | undefined;
  readonly leadingLength: number;
  /** Cells may be visited in any order, since no user code runs. The values may then be read in memory order. */
  readonly anyCellOrder: boolean;
  /** Some result has an entry per element. */
  readonly perElement: boolean;
  readonly take?: unknown;
  /** The second inputs that were given, by name. */
  readonly second: readonly (readonly [name: string, given: unknown])[];
}

/** The arguments of a call, checked against each other and transposed to run along the layout. */
export interface Inputs {
  readonly layout: Layout;
  readonly values: View;
  readonly second: Readonly<Record<string, View>>;
  readonly scalar: boolean;
  /** Whether a one-dimensional result is a bare array. */
  readonly flat: boolean;
}

export function groupIdxView(groupIdx: unknown, name = "groupIdx"): View {
  return toView(groupIdx, name, IDX_HINT);
}

/** One view per array of codes: several for `[d, n]` or a list of arrays, else one. */
export function groupIdxViews(groupIdx: unknown): View[] {
  if (Array.isArray(groupIdx) && isContainer(groupIdx[0])) {
    checkArrayCount(groupIdx.length);
    const views = Array.from(groupIdx, (one, i) => groupIdxView(one, `groupIdx[${i}]`));
    const odd = views.find((view) => view.shape.length !== 1 || view.length !== views[0].length);
    if (!odd) return views;
    throw new RangeError(
      `${odd.origin.name} has shape ${bracket(odd.shape)}, but without axis each label array ` +
        `must be flat and of one length, here ${views[0].shape[0]}`,
    );
  }
  const view = groupIdxView(groupIdx);
  if (view.shape.length === 1) return [view];
  if (view.shape.length !== 2) {
    throw new RangeError(
      `groupIdx has shape ${bracket(view.shape)}, but without axis it must be [n] or [d, n]`,
    );
  }
  const { shape, stride, offset } = view.geometry;
  checkArrayCount(shape[0]);
  return Array.from({ length: shape[0] }, (_, i) => {
    const row = { shape: [shape[1]], stride: [stride[1]], offset: offset + i * stride[0] };
    return new View(view.store, row, { ...view.origin, name: `groupIdx[${i}]` });
  });
}

function checkArrayCount(count: number): void {
  if (count >= 1 && count <= MAX_DIMENSIONS) return;
  throw new RangeError(
    `groupIdx holds ${count} label arrays, but needs 1 to ${MAX_DIMENSIONS}; ` +
      "its shape is [d, n], with one array per axis of the result",
  );
}

/** The values as a view, or `undefined` for a scalar. */
export function valueView(values: unknown, name = "values"): View | undefined {
  if (values instanceof View) return values;
  if (typeof values === "number" || typeof values === "bigint" || typeof values === "boolean")
    return undefined;
  if (!isContainer(values)) {
    throw refusal(name, values, "an array, a typed array, an ndarray, an Arrow column or a number");
  }
  if (!isArrowColumn(values) || !isTextArrow(values)) return toView(values, name, VALUE_HINT);
  const origin = { name, hint: VALUE_HINT, flat: true };
  checkInputShape(name, [values.length]);
  return denseView(textStore(values, origin), [values.length], origin);
}

/** Works out the form of a call from its codes and values. */
export function readInputs(groupIdx: unknown, values: unknown, form: Form): Inputs {
  const views = form.axis === undefined ? groupIdxViews(groupIdx) : [groupIdxView(groupIdx)];
  const isList = Array.isArray(groupIdx) && isContainer(groupIdx[0]);
  const given = valueView(values) ?? values;
  return layOut(views, taken(given, form, views[0]), form, !isList && views[0].origin.flat);
}

/** Matches the axes of `groupIdx` with the axes of the values. `given` is the values, as a view or a scalar. */
export function layOut(groupIdx: readonly View[], given: unknown, form: Form, flatIdx: boolean): Inputs {
  const idxShape = groupIdx[0].shape;
  const view = given instanceof View ? given : undefined;
  const scalar = !view || view.shape.length === 0;
  const values = scalar
    ? denseView(constantStore(view ? view.get(0) : given), idxShape, {
        name: "values",
        hint: "",
        flat: !view,
      })
    : view;

  const { shape } = values;
  const reduced = reducedAxes(form.axis, shape, idxShape, groupIdx[0].origin.name);
  let before = NONE;
  let after = NONE;
  let arranged: number[] | undefined;
  let axes: number[] | undefined;
  if (shape.length > 1) {
    const kept = shape.map((_, axis) => axis).filter((axis) => !reduced.includes(axis));
    const lowest = Math.min(...reduced);
    const usual = [...kept.slice(0, lowest), lowest, ...kept.slice(lowest)];
    const walked =
      form.anyCellOrder && values.store.array && !values.geometry.picks
        ? byStride(usual, lowest, reduced, values)
        : usual;
    const place = walked.indexOf(lowest);
    arranged = [...walked.slice(0, place), ...reduced, ...walked.slice(place + 1)];
    before = walked.slice(0, place).map((axis) => shape[axis]);
    after = walked.slice(place + 1).map((axis) => shape[axis]);
    if (!sameShape(walked, usual)) axes = walked;
  }
  const layout: Layout = {
    groupIdx,
    sizes: undefined,
    before,
    after,
    axes,
    outer: product(before),
    rows: groupIdx[0].length,
    inner: product(after),
    dropNegative: form.dropNegative === true,
    leadingLength: form.leadingLength,
    where: undefined,
    firstRow: undefined,
  };
  if (form.size !== undefined)
    setSizes(
      layout,
      givenSizes(form.size, groupIdx.length),
      groupIdx[0].origin.name === "keys" ? "keys" : "size",
    );
  const second: Record<string, View> = {};
  let lacksOrder = false;
  for (const [name, input] of form.second) {
    const own = name === "orderBy" ? orderView(input) : input instanceof View ? input : toView(input, name);
    const aligned = secondView(
      own,
      name,
      form.take === undefined ? "values" : "values[take]",
      shape,
      reduced,
      groupIdx[0],
    );
    second[name] = arranged ? aligned.permute(arranged) : aligned;
    lacksOrder ||= name === "orderBy" && hasMissing(own);
  }
  if (lacksOrder) second.where = withoutMissing(second.orderBy, second.where);
  layout.where = second.where;
  return {
    layout,
    values: arranged ? values.permute(arranged) : values,
    second,
    scalar,
    flat: flatIdx && values.origin.flat,
  };
}

// Sorts the axes from the longest stride to the shortest, unless the innermost stride is 1 already. In `axes`, `lowest`
// stands for all the reduced axes.
function byStride(
  axes: number[],
  lowest: number,
  reduced: number[],
  { geometry: { shape, stride } }: View,
): number[] {
  const step = (axis: number): number => (shape[axis] > 1 && Math.abs(stride[axis])) || Infinity;
  const stepOf = (axis: number): number => (axis === lowest ? Math.min(...reduced.map(step)) : step(axis));
  const moving = axes.filter((axis) => stepOf(axis) < Infinity);
  return moving.length === 0 || stepOf(moving[moving.length - 1]) === 1
    ? axes
    : [...axes].sort((a, b) => stepOf(b) - stepOf(a) || 0);
}

function givenSizes(size: number | readonly number[], count: number): number[] {
  const sizes = typeof size === "number" ? [size] : [...size];
  if (sizes.length === count) return sizes;
  throw new RangeError(
    `size is ${bracket(sizes)}, but needs one length per label array, and there are ${count}`,
  );
}

function reducedAxes(
  axis: Form["axis"],
  shape: readonly number[],
  idxShape: readonly number[],
  groupIdx: string,
): number[] {
  if (axis === undefined) {
    if (shape.length > 1) {
      throw new RangeError(`values has shape ${bracket(shape)}; pass axis to say which axis groupIdx labels`);
    }
    if (shape[0] === idxShape[0]) return [0];
    throw new RangeError(
      `${groupIdx} has length ${idxShape[0]} but values has length ${shape[0]}; they must be equal`,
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
  if (sameShape(along, idxShape)) return axes;
  throw new RangeError(
    `${groupIdx} has shape ${bracket(idxShape)}, but must match values of shape ${bracket(shape)} ` +
      `along axis ${bracket(listed)}, which is ${bracket(along)}`,
  );
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

function secondView(
  view: View,
  name: string,
  of: string,
  shape: readonly number[],
  reduced: number[],
  groupIdx: View,
): View {
  if (sameShape(view.shape, shape)) return view;
  const whole = !sameShape(view.shape, groupIdx.shape) && view.broadcast(shape);
  if (whole) return whole;
  const alongRows = view.broadcast(groupIdx.shape);
  if (!alongRows) {
    const other = sameShape(shape, groupIdx.shape)
      ? ""
      : `, or that of ${groupIdx.origin.name}, ${bracket(groupIdx.shape)}`;
    throw new RangeError(
      `${name} has shape ${bracket(view.shape)}, but needs that of ${of}, ${bracket(shape)}${other}`,
    );
  }
  const { stride, offset } = alongRows.geometry;
  const axes = shape.map((_, axis) => reduced.indexOf(axis));
  return new View(
    view.store,
    { shape, stride: axes.map((axis) => stride[axis] ?? 0), offset },
    { ...view.origin, axes },
  );
}
