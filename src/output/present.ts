import { withWorkspace } from "../engines/workspace.js";
import { bracket } from "../input/describe.js";
import type { ElementType } from "../input/dtypes.js";
import type { Settings } from "../input/options.js";
import { unravel } from "../input/view.js";
import type { Inputs } from "../layout/forms.js";
import { cellShape, describeGroup } from "../layout/layout.js";
import { array } from "../reductions/lists.js";
import type { Column } from "../reductions/types.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { isElementwise, isLayered, type Request, resultType } from "../run/requests.js";
import { unpackColumn } from "../run/unpack.js";
import { convert } from "./convert.js";
import { fillItems, numericFills } from "./fills.js";
import { type Data, toNdarray } from "./ndarray.js";

/** What shapes and types the results of a call. */
export interface Frame {
  readonly settings: Settings;
  readonly input: ElementType | "objects";
  /** The shape of a result with one entry per cell, and whether it is a bare array. */
  readonly cells: readonly number[];
  readonly flat: boolean;
  /** The elements, for results with one entry for each. */
  readonly elements?: Inputs;
}

/** The axes that the groups stand for, where one list of codes numbers the cells of several. */
export interface GroupAxes {
  readonly shape: readonly number[];
  readonly flat: boolean;
}

/** Results with one entry per group, or per element for scans and `sort`. */
export function present(call: Call, leaves: Column[], groups?: GroupAxes): unknown {
  const { layout, flat } = call.inputs;
  const frame = frameOf(call, cellShape(layout, groups?.shape), flat && (groups?.flat ?? true));
  return presentAll(call.requests, derive(call.requests, leaves), frame);
}

/** Results with one entry per element: its group's. */
export function presentPerElement(call: Call, leaves: Column[]): unknown {
  const { inputs, requests, settings } = call;
  const { layout } = inputs;
  const derived = derive(requests, leaves);
  const columns = withWorkspace(settings.engine, inputs.values.length, (workspace) =>
    derived.map((column, i) => {
      const { reduction } = requests[i].func;
      if (isElementwise(reduction)) return column;
      return unpackColumn(column, layout, workspace, isLayered(reduction, settings.q) ? layout.layers : 1);
    }),
  );
  return presentAll(requests, columns, frameOf(call, [], false), true);
}

function frameOf({ inputs, settings, objects }: Call, cells: readonly number[], flat: boolean): Frame {
  return { settings, input: objects ? "objects" : inputs.values.store.type, flat, cells, elements: inputs };
}

/** One result, or a record of them if `func` was a list. */
export function presentAll(
  requests: readonly Request[],
  columns: Column[],
  frame: Frame,
  perElement = false,
): unknown {
  if (!Array.isArray(frame.settings.func)) return presentOne(requests[0], columns[0], frame, perElement);
  return Object.fromEntries(
    requests.map((request, i) => [request.key, presentOne(request, columns[i], frame, perElement)]),
  );
}

function presentOne(request: Request, column: Column, frame: Frame, perElement: boolean): unknown {
  const { settings } = frame;
  const { reduction } = request.func;
  const elements = perElement || isElementwise(reduction) ? frame.elements : undefined;
  const shape = elements?.values.shape ?? frame.cells;
  const place = (index: number): string => {
    if (elements) {
      const position = index % elements.values.length;
      return `group ${describeGroup(elements.layout, position)} (${elements.values.locate(position)})`;
    }
    const cell = unravel(index, shape);
    return `group ${cell.length === 1 ? cell[0] : bracket(cell)}`;
  };
  const data = toData(request, column, frame, place);
  const axes = elements?.values.origin.axes;
  if (!isLayered(reduction, settings.q)) {
    return (elements ?? frame).flat && shape.length === 1
      ? data
      : toNdarray(data, shape, settings.order, axes);
  }
  const layers = (settings.q as readonly number[]).length;
  return toNdarray(data, [layers, ...shape], settings.order, axes && [0, ...axes.map((axis) => axis + 1)]);
}

function toData(
  request: Request,
  column: Column,
  { settings, input }: Frame,
  place: (index: number) => string,
): Data {
  const { key, func } = request;
  const type = resultType(func.reduction, settings, input);
  if (type === "plain") return fillItems(column, func.reduction, settings);
  if (func.reduction === array)
    throw new TypeError(`dtype has no effect on ${key}, which gives plain arrays; omit it`);
  const [fill, dropped] = numericFills(request, settings, type);
  const explicit = settings.fillValue !== undefined;
  const rounds = func.reduction.type === "float" || func.reduction.type === "float64";
  return convert(column, { key, type, fill, dropped, explicit, rounds, place });
}
