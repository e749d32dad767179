import type { Block, Kernel } from "../engines/block.js";
import { lookUp } from "../engines/js/scans.js";
import type { KernelName } from "../engines/wasm/binary.js";
import type { Workspace } from "../engines/workspace.js";
import { DROPPED, type RawResult } from "../functions/result.js";
import { state } from "../functions/state.js";
import { listFrom } from "../input/allocation.js";
import type { NumberArray } from "../input/dtypes.js";
import type { View } from "../input/view.js";
import { identity } from "../keys/codes.js";
import { cellCount, type Layout } from "../layout/layout.js";
import { forEachCodedBlock, readValues } from "./blocks.js";
import { Cells } from "./cells.js";

/** A kernel that combines each element's value with its cell's entry. */
export interface Combining {
  readonly name: KernelName;
  readonly binary: string;
  readonly kernel: Kernel;
  readonly values: View;
  /** An element in no group gets `none` itself, not its value combined with `none`. */
  readonly keepsNone: boolean;
}

function fillDropped({ codes, values }: Block, count: number, cells: number, fill: number): void {
  for (let i = 0; i < count; i++) if (codes[i] >= cells) values[i] = fill;
}

/**
 * Gives each element its cell's entry, or `none` for an element in no group. If `target` has a leading axis, each
 * leading index takes the next set of `entries`, or the only set again. The bits of 64-bit integers may be passed as
 * doubles.
 */
export function toElements<Target extends NumberArray>(
  target: Target,
  entries: NumberArray,
  none: number,
  layout: Layout,
  workspace: Workspace,
  combining?: Combining,
): Target {
  const { name = "lookUp", kernel = lookUp, binary } = combining ?? {};
  const table = state({ name, slots: { entry: none }, kernel, wasm: { kernel: name, binary } });
  const cells = new Cells(workspace, [table]);
  const count = cellCount(layout);
  const length = layout.outer * layout.rows * layout.inner;
  cells.resize(count);
  for (
    let first = 0, from = 0;
    first < target.length;
    first += length, from = (from + count) % (entries.length || 1)
  ) {
    cells.arrays[0].set(entries.subarray(from, from + count));
    forEachCodedBlock(layout, cells, (start, size) => {
      if (combining) readValues(combining.values, workspace, start, size);
      workspace.run(table, cells.arrays[0], size, start);
      if (combining?.keepsNone) fillDropped(workspace.block, size, count, none);
      target.set(workspace.block.values.subarray(0, size), first + start);
    });
  }
  return target;
}

/** Turns a raw result with an entry per cell into a raw result with an entry per element. */
export function unpackResult(
  raw: RawResult,
  layout: Layout,
  workspace: Workspace,
  leadingLength: number,
): RawResult {
  const length = leadingLength * layout.outer * layout.rows * layout.inner;
  const numbers = (entries: Float64Array): Float64Array =>
    toElements(new Float64Array(length), entries, 0, layout, workspace);
  const { values, rest, items, empty } = raw;
  const places = items && toElements(new Int32Array(length), identity(items.length), -1, layout, workspace);
  const flags =
    layout.dropNegative || empty?.some(Boolean) ? (empty ?? new Uint8Array(cellCount(layout))) : undefined;
  return {
    values: items ? values : numbers(values),
    rest: rest && numbers(rest),
    items: places && listFrom(length, (at) => items[places[at]]),
    empty: flags && toElements(new Uint8Array(length), flags, DROPPED, layout, workspace),
  };
}
