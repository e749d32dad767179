import type { Block } from "../engines/block.js";
import { forEachBlock } from "../input/blocks.js";
import { describe } from "../input/describe.js";
import { isBigInt, type NumberArray } from "../input/dtypes.js";
import type { View } from "../input/view.js";
import { isDirect, readCodes } from "../layout/codes.js";
import { measure } from "../layout/labels.js";
import { cellCount, type Layout } from "../layout/layout.js";
import type { States } from "./states.js";

// A state is grown as labels appear up to here. Beyond, it pays to read all the labels first:
// the state is then allocated once, and never for a call that a later label would fail.
const MOST_CELLS_GROWN = 2 ** 20;

/**
 * Walks the elements a block at a time. When `visit` is called the block's codes are checked
 * cells of `states`, with spare cells for elements in no group. Afterwards the sizes are known.
 */
export function forEachCodedBlock(
  layout: Layout,
  states: States,
  visit: (start: number, count: number) => void,
  backward = false,
): void {
  const { workspace } = states;
  const length = layout.outer * layout.rows * layout.inner;
  if (length === 0 || (!layout.sizes && (!isDirect(layout) || layout.layers > 1))) measure(layout, workspace);
  if (layout.sizes) states.resize(cellCount(layout));

  const visitCoded = (start: number, count: number): void => {
    const isFirst = states.capacity < 0;
    let needed: number;
    try {
      needed = readCodes(layout, workspace, start, count);
    } catch (error) {
      // This throws for the first bad label, which need not be the first one met.
      if (backward) measure(layout, workspace);
      throw error;
    }
    if (!layout.sizes && (needed > states.cells || isFirst)) {
      if (needed > MOST_CELLS_GROWN) measure(layout, workspace);
      if (layout.sizes) states.resize(cellCount(layout));
      // Random labels come near their largest at once; sorted ones keep climbing.
      else states.resize(needed, isFirst ? needed >> 5 : needed >> 1);
    }
    if (layout.dropNegative || layout.window) {
      workspace.codeKernels.discard(count, layout.window?.[0] ?? 0, states.cells, states.capacity);
    }
    visit(start, count);
  };
  forEachBlock(length, visitCoded, backward);
  layout.sizes ??= [states.cells];
}

/** A new array with a place for each element. What it holds at first is of no use. */
export function perElement({ store: { array, type }, length }: View): Float64Array {
  // A copy gets memory that is not zeroed first, which makes it the faster way.
  return array?.length === length && !isBigInt(type)
    ? new Float64Array(array as NumberArray)
    : new Float64Array(length);
}

/** Reads values into the block. `rest` is filled for 64-bit integers, and zeroed if `wide`. */
export function readValues(values: View, block: Block, start: number, count: number, wide = false): void {
  values.read(block.values, start, count, block.rest);
  if (wide && !isBigInt(values.store.type)) block.rest.fill(0, 0, count);
}

/** Reads and checks weights. If NaN values are `skipped`, their weights may be missing too. */
export function readWeights(
  view: View,
  { weights, values }: Block,
  start: number,
  count: number,
  skipped: boolean,
): void {
  view.read(weights, start, count);
  for (let i = 0; i < count; i++) {
    if (weights[i] >= 0 && weights[i] < Infinity) continue;
    if (skipped && Number.isNaN(weights[i]) && Number.isNaN(values[i])) continue;
    throw new RangeError(
      `${view.locate(start + i)} is ${describe(view.get(start + i))}, but weights must be finite ` +
        "and not negative; a weight of 0 leaves a value out",
    );
  }
}
