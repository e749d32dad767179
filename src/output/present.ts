import { withWorkspace } from "../engines/lending.js";
import { isElementwise, type Task } from "../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../functions/result.js";
import { bracket } from "../input/describe.js";
import { isFloat, type NumberArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { asDoubles } from "../input/typed.js";
import { unravel } from "../input/view.js";
import { cellAxes, cellShape, describeGroup } from "../layout/layout.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { fittingOut } from "../run/out.js";
import { targetFor } from "../run/target.js";
import { isPlainArrayType, resultType } from "../run/tasks.js";
import { toElements, unpackResult } from "../run/unpack.js";
import { convert } from "./convert.js";
import { fillItems, numericFills } from "./fills.js";
import { type Data, moveInto, toNdarray } from "./ndarray.js";

/** What `present` needs of a call. An accumulator has no inputs to give. */
type Presented = Pick<Call, "asked" | "settings" | "type"> & Partial<Pick<Call, "inputs">>;

/** The shape of a result with one entry per cell, and whether it is a bare array. */
export interface Grid {
  readonly shape: readonly number[];
  readonly flat: boolean;
  /** The result's axis for each axis of `shape`, if the order differs. */
  readonly axes?: readonly number[] | undefined;
  /** Present in a query: names a group by its keys, for errors. */
  readonly nameOf?: ((group: number) => string) | undefined;
}

/**
 * Results with one entry per group, or per element for an elementwise function. If `groups` is given, the codes are
 * row-major positions in its shape.
 */
export function present(call: Call, leaves: RawResult[], groups?: Grid): unknown {
  const { layout, flat } = call.inputs;
  const grid = {
    shape: cellShape(layout, groups?.shape),
    flat: flat && (groups?.flat ?? true),
    axes: cellAxes(layout, groups?.shape),
  };
  return presentAll(call, derive(call.asked, leaves), grid);
}

/** Results with one entry per element: the result of the element's group. */
export function presentPerElement(call: Call, leaves: RawResult[]): unknown {
  const { inputs, asked, settings } = call;
  const { layout } = inputs;
  const derived = derive(asked, leaves);
  const rawResults = withWorkspace(settings.engine, inputs.values.length, (workspace) =>
    derived.map((raw, i): RawResult => {
      const task = asked[i];
      const { leadingLength = 1 } = asked[i];
      if (isElementwise(task.declaration)) return raw;
      const filled = filledCells(call, task, raw);
      if (!filled) return unpackResult(raw, layout, workspace, leadingLength);
      const typed = targetFor(call, task, leadingLength) as TypedArray;
      toElements(raw.typed ? asDoubles(typed) : (typed as NumberArray), ...filled, layout, workspace);
      return { values: NO_VALUES, typed };
    }),
  );
  return presentAll(call, rawResults);
}

// The cells' results with their fills in place, so that each element's result is a plain copy. `undefined` unless every
// fill is sure to fit the type.
function filledCells(
  { settings, type: given }: Call,
  task: Task,
  raw: RawResult,
): [entries: Float64Array, dropped: number] | undefined {
  if (raw.typed) return [asDoubles(raw.typed), 0];
  const type = resultType(task.declaration, settings, given);
  const isOwnType = !settings.dtype && settings.fillValue === undefined && type === task.declaration.type;
  if (raw.items || isPlainArrayType(type) || !(isFloat(type) || isOwnType)) return undefined;
  const [fill, dropped] = numericFills(task, settings, type).map(Number);
  return [raw.values.map((value, at) => (raw.empty?.[at] ? fill : value)), dropped];
}

/** One result, or a record of them if `func` was a list. Without a `grid`, each has an entry per element. */
export function presentAll(call: Presented, rawResults: RawResult[], grid?: Grid): unknown {
  const results = call.asked.map((task, i) => presentOne(call, task, rawResults[i], grid));
  if (!Array.isArray(call.settings.func)) return results[0];
  return Object.fromEntries(call.asked.map(({ key }, i) => [key, results[i]]));
}

function presentOne(call: Presented, task: Task, raw: RawResult, grid?: Grid): unknown {
  const { declaration, leadingLength } = task;
  const elements = !grid || isElementwise(declaration) ? call.inputs : undefined;
  const { shape, flat } = elements ? { shape: elements.values.shape, flat: elements.flat } : (grid as Grid);
  const axes = elements ? elements.values.origin.axes : grid?.axes;
  const place = (index: number): string => {
    if (elements) {
      const position = index % elements.values.length;
      return `group ${describeGroup(elements.layout, position)} (${elements.values.locate(position)})`;
    }
    if (grid?.nameOf) return grid.nameOf(index % shape[0]);
    const own = unravel(index, shape);
    const cell = own.map((_, axis) => own[axes?.indexOf(axis) ?? axis]);
    return `group ${cell.length === 1 ? cell[0] : bracket(cell)}`;
  };
  const data = toData(call, task, raw, place, grid?.nameOf !== undefined);
  const { order, out } = call.settings;
  if (out) fittingOut(out, task.key, typeOfArray(data) ?? "plain", data.length);
  if (leadingLength === undefined)
    return flat && shape.length === 1 ? moveInto(out, data) : toNdarray(data, shape, order, axes, out);
  return toNdarray(data, [leadingLength, ...shape], order, axes && [0, ...axes.map((axis) => axis + 1)], out);
}

function toData(
  call: Presented,
  task: Task,
  raw: RawResult,
  place: (index: number) => string,
  takesNull: boolean,
): Data {
  const { key, declaration } = task;
  const { settings } = call;
  const type = resultType(declaration, settings, call.type);
  if (isPlainArrayType(type)) return fillItems(raw, type, settings);
  if (declaration.type === "lists")
    throw new TypeError(`dtype has no effect on ${key}, which gives plain arrays; omit it`);
  const [fill, dropped] = numericFills(task, settings, type);
  const explicit = settings.fillValue !== undefined;
  const rounds = declaration.type === "float" || declaration.type === "float64";
  return convert(raw, {
    key,
    type,
    fill,
    dropped,
    explicit,
    rounds,
    pads: declaration.pads === true,
    place,
    takesNull,
  });
}
