import { lookUp } from "../engines/js/scans.js";
import type { Workspace } from "../engines/workspace.js";
import { type Column, DROPPED } from "../functions/declaration.js";
import { state } from "../functions/state.js";
import type { NumberArray } from "../input/dtypes.js";
import { cellCount, type Layout } from "../layout/layout.js";
import { forEachCodedBlock } from "./blocks.js";
import { Cells } from "./cells.js";

interface Slots<T> {
  [index: number]: T;
}

/** Copies to each element's place its cell's entry, or `none` for an element in no group. */
export function unpackInto<T, A extends Slots<T>>(
  target: A,
  entries: Slots<T>,
  none: T,
  layout: Layout,
  workspace: Workspace,
  layers = 1,
): A {
  const cells = cellCount(layout);
  const length = layout.outer * layout.rows * layout.inner;
  forEachCodedBlock(layout, new Cells(workspace), (start, count) => {
    const { codes } = workspace.block;
    for (let layer = 0; layer < layers; layer++) {
      const to = layer * length + start;
      const from = layer * cells;
      for (let i = 0; i < count; i++) target[to + i] = codes[i] < cells ? entries[from + codes[i]] : none;
    }
  });
  return target;
}

/** Copies to each element's place the bits of its cell's entry, or `none`. Integers of 64 bits go as if they were doubles. */
export function unpackNumbers(
  target: NumberArray,
  entries: NumberArray,
  none: number,
  layout: Layout,
  workspace: Workspace,
): void {
  const table = state({ name: "lookUp", slots: { entry: none }, kernel: lookUp });
  const cells = new Cells(workspace, [table]);
  cells.resize(entries.length);
  cells.arrays[0].set(entries);
  forEachCodedBlock(layout, cells, (start, count) => {
    workspace.run(table, cells.arrays[0], count, start);
    target.set(workspace.block.values.subarray(0, count), start);
  });
}

/** Turns a column with a result per cell into one with a result per element. */
export function unpackColumn(column: Column, layout: Layout, workspace: Workspace, layers: number): Column {
  const length = layers * layout.outer * layout.rows * layout.inner;
  const numbers = (entries: Float64Array): Float64Array =>
    unpackInto(new Float64Array(length), entries, 0, layout, workspace, layers);
  const { values, rest, items, empty } = column;
  const flags =
    layout.dropNegative || empty?.some(Boolean) ? (empty ?? new Uint8Array(values.length)) : undefined;
  return {
    values: items ? values : numbers(values),
    rest: rest && numbers(rest),
    items:
      items && unpackInto<unknown, unknown[]>(new Array(length), items, undefined, layout, workspace, layers),
    empty:
      flags &&
      unpackInto<number, Uint8Array>(new Uint8Array(length), flags, DROPPED, layout, workspace, layers),
  };
}
