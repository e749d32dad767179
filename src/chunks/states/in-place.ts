import { FEWEST_FOR_OWN, withWorkspace } from "../../engines/lending.js";
import { SPARE } from "../../engines/memory-map.js";
import type { Workspace } from "../../engines/workspace.js";
import type { State } from "../../functions/state.js";
import { forEachBlock } from "../../input/blocks.js";
import { isDirect, readCodes } from "../../layout/codes.js";
import type { Inputs } from "../../layout/forms.js";
import { cellCount } from "../../layout/layout.js";
import { skipUnwanted } from "../../run/blocks.js";
import type { Cells } from "../../run/cells.js";
import { alone, StateTable } from "../../run/state-table.js";

// A chunk with few elements per cell is cheaper to add straight to a running table's slots than to reduce and merge.

// Costs, in elements reduced by WebAssembly: of merging one cell, and of setting up a scratch table.
const [COST_OF_CELL, COST_OF_TABLE] = [8, 4096];

// Whether a state can take more elements on top of its finished slots, and cannot fail halfway.
function isOrderFree(state: State, all: readonly State[]): boolean {
  const { pass, merging, at } = state;
  const needsWholePass = pass.after ?? pass.finish ?? pass.isDecided;
  const mayFail = pass.refusal ?? merging.mayThrow;
  const isBasis = all.some((other) => other.pass.after?.basis === state);
  return !needsWholePass && !mayFail && !isBasis && at.position === undefined;
}

function hasSoundWeights({ second: { weights } }: Inputs): boolean {
  return (
    !weights ||
    withWorkspace("js", 0, ({ block, codeKernels }) =>
      forEachBlock(weights.length, (start, count) => {
        weights.read(block.second, start, count);
        return codeKernels.allBelow(true, count, Infinity);
      }),
    )
  );
}

/**
 * For each state, whether to add a chunk in place. `isCompiled` says that the slots lie in WebAssembly's memory. Adding
 * in place cannot be undone, so a bad element throws here, before any slot changes.
 */
export function chooseInPlace(inputs: Inputs, states: readonly State[], isCompiled: boolean): boolean[] {
  const { layout, values, second } = inputs;
  const cells = cellCount(layout) + SPARE;
  const willMove = cells >= FEWEST_FOR_OWN && isDirect(layout);
  const isShort = ({ identity }: State): boolean =>
    COST_OF_TABLE + cells * Math.max(COST_OF_CELL, identity.length) > values.length;
  const pays = (state: State): boolean =>
    (isCompiled || willMove || isShort(state)) && isOrderFree(state, states);
  // A bad weight is an error only if its element counts, which only a real pass can tell.
  const mayAddInPlace = states.some(pays) && hasSoundWeights(inputs);
  const chosen = states.map((state) => state.merging.entries !== undefined || (mayAddInPlace && pays(state)));
  if (!chosen.includes(true)) return chosen;
  for (const view of [values, second.where]) {
    if (!view?.store.refusal) continue;
    withWorkspace("js", 0, ({ block }) =>
      forEachBlock(view.length, (start, count) => view.read(block.values, start, count, block.rest)),
    );
  }
  return chosen;
}

/**
 * Adds a chunk to the `target` slots of its states. `cells`, if given, maps each cell of the chunk to a cell of the
 * target.
 */
export function addInPlace(
  { layout, values, second }: Inputs,
  states: readonly State[],
  target: Pick<Cells, "arrays" | "count" | "capacity">,
  cells: Int32Array | undefined,
  workspace: Workspace,
): void {
  const feeds = [{ values, second, states }];
  const table = new StateTable(workspace, feeds).adopt(target);
  const update = table.updater(feeds, [states], alone);
  const { block, codeKernels } = workspace;
  // The codes have been checked already.
  const areCells = isDirect(layout) && layout.groupIdx[0].store.int32Safe;
  forEachBlock(values.length, (start, count) => {
    if (areCells) layout.groupIdx[0].read(block.codes, start, count);
    else readCodes(layout, workspace, start, count);
    for (let i = 0; cells && i < count; i++) block.codes[i] = block.codes[i] < 0 ? -1 : cells[block.codes[i]];
    if (layout.dropNegative) codeKernels.discard(count, 0, table.count, table.capacity);
    if (layout.where) skipUnwanted(layout.where, table, start, count);
    update(start, count);
  });
}
