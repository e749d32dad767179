import { type Workspace, withWorkspace } from "../engines/workspace.js";
import { type Column, isElementwise, NO_VALUES, type Task } from "../functions/declaration.js";
import { bracket } from "../input/describe.js";
import { isFloat, type NumberArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { asDoubles } from "../input/typed.js";
import { unravel } from "../input/view.js";
import { cellAxes, cellCount, cellShape, describeGroup } from "../layout/layout.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { fittingOut, targetFor } from "../run/target.js";
import { isPlain, resultType } from "../run/tasks.js";
import { unpackColumn, unpackNumbers } from "../run/unpack.js";
import { convert } from "./convert.js";
import { fillItems, numericFills } from "./fills.js";
import { type Data, moveInto, toNdarray } from "./ndarray.js";

/** What `present` needs of a call. An accumulator's has no inputs. */
type Presented = Pick<Call, "asked" | "settings" | "type"> & Partial<Pick<Call, "inputs">>;

/** The shape of a result with one entry per cell, and whether it is a bare array. */
interface Grid {
  readonly shape: readonly number[];
  readonly flat: boolean;
  /** The result's axis for each of these, if they are not in its sequence. */
  readonly axes?: readonly number[] | undefined;
}

/** Results with one entry per group, or per element for scans and `sort`. The codes may number the cells of `groups`. */
export function present(call: Call, leaves: Column[], groups?: Grid): unknown {
  const { layout, flat } = call.inputs;
  const grid = {
    shape: cellShape(layout, groups?.shape),
    flat: flat && (groups?.flat ?? true),
    axes: cellAxes(layout, groups?.shape),
  };
  return presentAll(call, derive(call.asked, leaves), grid);
}

/** Results with one entry per element: its group's. */
export function presentPerElement(call: Call, leaves: Column[]): unknown {
  const { inputs, asked, settings } = call;
  const { layout } = inputs;
  const derived = derive(asked, leaves);
  const columns = withWorkspace(settings.engine, inputs.values.length, (workspace) =>
    derived.map((column, i) => {
      if (isElementwise(asked[i].declaration)) return column;
      const layers = asked[i].layers ?? 1;
      if (column.typed) {
        const typed = targetFor(call, asked[i]) as TypedArray;
        unpackNumbers(asDoubles(typed), asDoubles(column.typed), 0, layout, workspace);
        return { values: NO_VALUES, typed };
      }
      return (
        unpackFilled(call, asked[i], column, workspace) ?? unpackColumn(column, layout, workspace, layers)
      );
    }),
  );
  return presentAll(call, columns);
}

// Where every fill fits the type, the cells are filled first, and each element's result is then one copy.
function unpackFilled(call: Call, task: Task, column: Column, workspace: Workspace): Column | undefined {
  const { inputs, settings } = call;
  const type = resultType(task.declaration, settings, call.type);
  const isOwnType = !settings.dtype && settings.fillValue === undefined && type === task.declaration.type;
  if (column.items || isPlain(type) || !(isFloat(type) || isOwnType)) return undefined;
  const { layers = 1 } = task;
  const typed = targetFor(call, task, layers) as NumberArray;
  const [fill, dropped] = numericFills(task, settings, type).map(Number);
  const entries = column.values.map((value, at) => (column.empty?.[at] ? fill : value));
  const [cells, { length }] = [cellCount(inputs.layout), inputs.values];
  for (let layer = 0; layer < layers; layer++) {
    const target = typed.subarray(layer * length, (layer + 1) * length);
    unpackNumbers(
      target,
      entries.subarray(layer * cells, (layer + 1) * cells),
      dropped,
      inputs.layout,
      workspace,
    );
  }
  return { values: NO_VALUES, typed };
}

/** One result, or a record of them if `func` was a list. Without a `grid`, each has an entry per element. */
export function presentAll(call: Presented, columns: Column[], grid?: Grid): unknown {
  const results = call.asked.map((task, i) => presentOne(call, task, columns[i], grid));
  if (!Array.isArray(call.settings.func)) return results[0];
  return Object.fromEntries(call.asked.map(({ key }, i) => [key, results[i]]));
}

function presentOne(call: Presented, task: Task, column: Column, grid?: Grid): unknown {
  const { declaration, layers } = task;
  const elements = !grid || isElementwise(declaration) ? call.inputs : undefined;
  const { shape, flat } = elements ? { shape: elements.values.shape, flat: elements.flat } : (grid as Grid);
  const axes = elements ? elements.values.origin.axes : grid?.axes;
  const place = (index: number): string => {
    if (elements) {
      const position = index % elements.values.length;
      return `group ${describeGroup(elements.layout, position)} (${elements.values.locate(position)})`;
    }
    const own = unravel(index, shape);
    const cell = own.map((_, axis) => own[axes?.indexOf(axis) ?? axis]);
    return `group ${cell.length === 1 ? cell[0] : bracket(cell)}`;
  };
  const data = toData(call, task, column, place);
  const { order, out } = call.settings;
  if (out) fittingOut(out, task.key, typeOfArray(data) ?? "plain", data.length);
  if (layers === undefined)
    return flat && shape.length === 1 ? moveInto(out, data) : toNdarray(data, shape, order, axes, out);
  return toNdarray(data, [layers, ...shape], order, axes && [0, ...axes.map((axis) => axis + 1)], out);
}

function toData(call: Presented, task: Task, column: Column, place: (index: number) => string): Data {
  const [{ key, declaration }, { settings }] = [task, call];
  const type = resultType(declaration, settings, call.type);
  if (isPlain(type)) return fillItems(column, type, settings);
  if (declaration.type === "lists")
    throw new TypeError(`dtype has no effect on ${key}, which gives plain arrays; omit it`);
  const [fill, dropped] = numericFills(task, settings, type);
  const explicit = settings.fillValue !== undefined;
  const rounds = declaration.type === "float" || declaration.type === "float64";
  return convert(column, {
    key,
    type,
    fill,
    dropped,
    explicit,
    rounds,
    pads: declaration.pads === true,
    place,
  });
}
