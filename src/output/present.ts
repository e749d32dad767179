import { withWorkspace } from "../engines/workspace.js";
import { type Column, isElementwise, type Task } from "../functions/declaration.js";
import { bracket } from "../input/describe.js";
import { unravel } from "../input/view.js";
import { cellShape, describeGroup } from "../layout/layout.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { isPlain, resultType } from "../run/tasks.js";
import { unpackColumn } from "../run/unpack.js";
import { convert } from "./convert.js";
import { fillItems, numericFills } from "./fills.js";
import { type Data, toNdarray } from "./ndarray.js";

/** What `present` needs of a call. An accumulator's has no inputs. */
type Presented = Pick<Call, "asked" | "settings" | "type"> & Partial<Pick<Call, "inputs">>;

/** The shape of a result with one entry per cell, and whether it is a bare array. */
interface Grid {
  readonly shape: readonly number[];
  readonly flat: boolean;
}

/** Results with one entry per group, or per element for scans and `sort`. The codes may number the cells of `groups`. */
export function present(call: Call, leaves: Column[], groups?: Grid): unknown {
  const { layout, flat } = call.inputs;
  const grid = { shape: cellShape(layout, groups?.shape), flat: flat && (groups?.flat ?? true) };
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
      return unpackColumn(column, layout, workspace, asked[i].layers ?? 1);
    }),
  );
  return presentAll(call, columns);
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
  const place = (index: number): string => {
    if (elements) {
      const position = index % elements.values.length;
      return `group ${describeGroup(elements.layout, position)} (${elements.values.locate(position)})`;
    }
    const cell = unravel(index, shape);
    return `group ${cell.length === 1 ? cell[0] : bracket(cell)}`;
  };
  const data = toData(call, task, column, place);
  const [{ order }, axes] = [call.settings, elements?.values.origin.axes];
  if (layers === undefined) return flat && shape.length === 1 ? data : toNdarray(data, shape, order, axes);
  return toNdarray(data, [layers, ...shape], order, axes && [0, ...axes.map((axis) => axis + 1)]);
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
  return convert(column, { key, type, fill, dropped, explicit, rounds, place });
}
