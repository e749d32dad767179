import type { Workspace } from "../engines/workspace.js";
import { forEachBlock } from "../input/blocks.js";
import { isBigInt } from "../input/dtypes.js";
import { wordsOf } from "../input/typed.js";
import type { View } from "../input/view.js";
import { isDirect, readCodes } from "../layout/codes.js";
import { measure } from "../layout/group-idx.js";
import { cellCount, type Layout } from "../layout/layout.js";
import { hasRests } from "../layout/order-by.js";
import type { Cells } from "./cells.js";

// Up to this many cells, a state grows as larger codes appear. Beyond, reading all the codes first pays: the state is
// then allocated once, and never for a call that a later code would fail.
const MOST_CELLS_GROWN = 2 ** 20;

/**
 * Walks the elements a block at a time. When `visit` is called the block's codes are checked
 * cells of `cells`, with spare cells for elements in no group. Afterwards the sizes are known.
 */
export function forEachCodedBlock(
  layout: Layout,
  cells: Cells,
  visit: (start: number, count: number) => void,
  backward = false,
): void {
  const { workspace } = cells;
  const length = layout.outer * layout.rows * layout.inner;
  if (length === 0 || (!layout.sizes && (!isDirect(layout) || layout.leadingLength > 1)))
    measure(layout, workspace);
  if (layout.sizes) cells.resize(cellCount(layout));

  const visitCoded = (start: number, count: number): void => {
    const isFirst = cells.capacity < 0;
    let needed: number;
    try {
      needed = readCodes(layout, workspace, start, count);
    } catch (error) {
      // This check throws for the first bad code in input order, which may not be the first bad code met.
      if (backward) measure(layout, workspace);
      throw error;
    }
    if (!layout.sizes && (needed > cells.count || isFirst)) {
      if (needed > MOST_CELLS_GROWN) measure(layout, workspace);
      if (layout.sizes) cells.resize(cellCount(layout));
      // Random codes come near their largest at once, but sorted codes keep climbing.
      else cells.resize(needed, isFirst ? needed >> 5 : needed >> 1);
    }
    if (layout.dropNegative || layout.window) {
      workspace.codeKernels.discard(count, layout.window?.[0] ?? 0, cells.count, cells.capacity);
    }
    if (layout.where) skipUnwanted(layout.where, cells, start, count);
    visit(start, count);
  };
  forEachBlock(length, visitCoded, backward);
  layout.sizes ??= [cells.count];
}

/** Sends the block's elements to the spare cells where `where` is 0 or missing. */
export function skipUnwanted(
  where: View,
  { workspace, capacity }: Cells,
  start: number,
  count: number,
): void {
  where.read(workspace.block.second, start, count);
  workspace.codeKernels.skipFalse(count, capacity);
}

/** Reads values into the block. `rest` is filled for 64-bit integers, and zeroed if `wide`. */
export function readValues(
  values: View,
  workspace: Workspace,
  start: number,
  count: number,
  wide = false,
): void {
  const { block, codeKernels } = workspace;
  const { bits, store, unmarked } = values;
  if (unmarked) {
    readValues(unmarked.view, workspace, start, count, wide);
    for (const value of unmarked.missing) codeKernels.blank(count, value);
    return;
  }
  if (bits) {
    bits.read(wordsOf(block.values), start, count);
    codeKernels.splitIntegers(count, bits.signed);
  }
  // Arrow's integers are read as doubles, so the Arrow store must check any large integer.
  if (bits && (!store.refusal || codeKernels.allBelow(false, count, 2 ** 53)))
    bits.blank?.(block.values, start, count);
  else values.read(block.values, start, count, block.rest);
  if (wide && !isBigInt(store.type)) block.rest.fill(0, 0, count);
}

/** Reads `orderBy` into the block's `second` and `secondRest`. */
export function readOrder(order: View, { block }: Workspace, start: number, count: number): void {
  order.read(block.second, start, count, hasRests(order) ? block.secondRest : undefined);
  if (!hasRests(order)) block.secondRest.fill(0, 0, count);
}
