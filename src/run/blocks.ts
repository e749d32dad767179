import type { Workspace } from "../engines/workspace.js";
import { forEachBlock } from "../input/blocks.js";
import { isBigInt } from "../input/dtypes.js";
import { wordsOf } from "../input/typed.js";
import { hasRests, type View } from "../input/view.js";
import { isDirect, readCodes } from "../layout/codes.js";
import { measure } from "../layout/group-idx.js";
import { cellCount, type Layout } from "../layout/layout.js";
import type { Cells } from "./cells.js";

// Up to this many cells, a state grows as larger codes appear. For more cells, all the codes are read first, so that
// the state is allocated once, and not at all if a later code is bad.
const MOST_CELLS_GROWN = 2 ** 20;

/**
 * Walks the elements a block at a time. Before each `visit`, the block's codes are checked and turned into indices of
 * `cells`. An element in no group gets a spare cell. Afterwards the layout's sizes are known.
 */
export function forEachCodedBlock(
  layout: Layout,
  cells: Cells,
  visit: (start: number, count: number) => void,
  backward = false,
): void {
  const { workspace } = cells;
  const length = layout.outer * layout.rows * layout.inner;
  const growsWithBlocks = isDirect(layout) && layout.leadingLength <= 1;
  if (length === 0 || !(layout.sizes || growsWithBlocks)) measure(layout, workspace);
  if (layout.sizes) cells.resize(cellCount(layout));

  const visitCoded = (start: number, count: number): void => {
    const isFirst = cells.capacity < 0;
    let needed: number;
    try {
      needed = readCodes(layout, workspace, start, count);
    } catch (error) {
      // The error must name the first bad code in input order, so `measure` looks for that code and throws.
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

/** Sends each element whose `where` is 0 or missing to a spare cell. */
export function skipUnwanted(
  where: View,
  { workspace, capacity }: Cells,
  start: number,
  count: number,
): void {
  where.read(workspace.block.second, start, count);
  workspace.codeKernels.skipFalse(count, capacity);
}

/** Reads values into the block. The block's `rest` is filled for 64-bit integers, and otherwise zeroed if `wide`. */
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
  // An Arrow store refuses integers past 2^53, so a block with a large integer is read again through the store.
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
