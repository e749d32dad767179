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
import { roundResults } from "./round.js";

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
  return presentAll(call, derive(call.asked, leaves), gridOf(call, groups));
}

/** The grid of a call's cells, once the sizes are known. */
export function gridOf({ inputs: { layout, flat } }: Call, groups?: Grid): Grid {
  return {
    shape: cellShape(layout, groups?.shape),
    flat: flat && (groups?.flat ?? true),
    axes: cellAxes(layout, groups?.shape),
  };
}

/** Raw results with one entry per element: the result of the element's group. */
export function perElement(call: Call, leaves: RawResult[]): RawResult[] {
  const { inputs, asked, settings } = call;
  const { layout } = inputs;
  const derived = derive(asked, leaves);
  return withWorkspace(settings.engine, inputs.values.length, (workspace) =>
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
  if (raw.items || isPlainArrayType(type)) return undefined;
  const holdsAll = isOwnType || (isFloat(type) && !task.declaration.keepsBits);
  if (!holdsAll) return undefined;
  const [fill, dropped] = numericFills(task, settings, type).map(Number);
  return [raw.values.map((value, at) => (raw.empty?.[at] ? fill : value)), dropped];
}

/** One result, or a record of them if `func` was a list. Without a `grid`, each has an entry per element. */
export function presentAll(call: Presented, rawResults: RawResult[], grid?: Grid): unknown {
  return byKey(
    call,
    call.asked.map((task, i) => presentOne(call, task, rawResults[i], grid)),
  );
}

/** The only result, or a record of the results if `func` was a list. */
export function byKey({ asked, settings }: Presented, results: readonly unknown[]): unknown {
  if (!Array.isArray(settings.func)) return results[0];
  return Object.fromEntries(asked.map(({ key }, i) => [key, results[i]]));
}

/** How one task's raw result is arranged, with any leading axis. */
export interface Frame extends Grid {
  /** Names the group behind an index of the raw result. */
  place(index: number): string;
}

/** The frame of a task's result. Without a `grid`, the result has an entry per element. */
export function frameOf(call: Presented, { declaration, leadingLength }: Task, grid?: Grid): Frame {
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
  if (leadingLength === undefined) return { shape, flat: flat && shape.length === 1, axes, place };
  return {
    shape: [leadingLength, ...shape],
    flat: false,
    axes: axes && [0, ...axes.map((axis) => axis + 1)],
    place,
  };
}

function presentOne(call: Presented, task: Task, raw: RawResult, grid?: Grid): unknown {
  const { shape, flat, axes, place } = frameOf(call, task, grid);
  const data = toData(call, task, raw, place, grid?.nameOf !== undefined);
  const { order, out } = call.settings;
  if (out) fittingOut(out, task.key, typeOfArray(data) ?? "plain", data.length);
  return flat ? moveInto(out, data) : toNdarray(data, shape, order, axes, out);
}

/** A raw result with its fills, in its final type. */
export function toData(
  call: Presented,
  task: Task,
  raw: RawResult,
  place: (index: number) => string,
  takesNull = false,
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
  if (settings.round) roundResults(raw);
  return convert(raw, {
    key: settings.apply ? `value with the ${key} applied` : key,
    type,
    fill,
    dropped,
    explicit,
    rounds,
    pads: declaration.pads === true,
    keepsBits: declaration.keepsBits,
    place,
    takesNull,
  });
}
