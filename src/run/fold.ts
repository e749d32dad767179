import type { Block } from "../engines/block.js";
import type { Workspace } from "../engines/workspace.js";
import { type SecondInput, type State, skipsNaN } from "../functions/state.js";
import type { Inputs } from "../layout/forms.js";
import { rowOf } from "../layout/layout.js";
import { forEachCodedBlock, readValues } from "./blocks.js";
import { Cells } from "./cells.js";
import { foldByRows } from "./rows.js";

// A repeat starts from a pivot within one rounding of the mean, so it is never needed twice.
const MOST_LATER_PASSES = 2;

/** Runs the states' kernels over the inputs. The cells stay valid until the workspace is used again. */
export function fold(inputs: Inputs, states: readonly State[], workspace: Workspace): Cells {
  const cells = new Cells(workspace, states);
  pass(
    inputs,
    states.filter(({ after }) => !after),
    cells,
  );

  // A state that builds on another gets its own pass, and may ask for one more.
  let later = states.filter(({ after }) => after);
  for (const state of later) state.after?.prepare(cells.of(state), cells.of(state.after.basis), cells.count);
  for (let round = 1; later.length > 0; round++) {
    pass(inputs, later, cells);
    later = later.filter(
      (state) => !state.after?.finish(cells.of(state), cells.count, round < MOST_LATER_PASSES),
    );
  }

  // Kernels count positions in elements, and users in rows of the whole.
  const { layout } = inputs;
  const { firstRow = 0 } = layout;
  if (layout.outer !== 1 || layout.inner !== 1 || firstRow > 0) {
    for (const state of states)
      mapPositions(cells.of(state), cells.count, state, (at) => firstRow + rowOf(layout, at));
  }
  return cells;
}

/** Changes every position that some cells hold. */
export function mapPositions(
  slots: Float64Array,
  cells: number,
  state: State,
  map: (position: number) => number,
): void {
  const width = state.identity.length;
  for (let at = state.at.position ?? Infinity; at < cells * width; at += width)
    if (slots[at] >= 0) slots[at] = map(slots[at]);
}

/** A test of whether no block that is still to come can change any cell. */
function settlement(states: readonly State[], cells: Cells): () => boolean {
  let settled = 0;
  const isSettled = (state: State): unknown => state.isSettled?.(cells.of(state), settled);
  return () => {
    while (settled < cells.count && states.every(isSettled)) settled++;
    return settled === cells.count;
  };
}

/** 0 for a state that skips nothing, 1 if it skips NaN values, and 2 if also NaN in its second input. */
function skipping(state: State): number {
  return skipsNaN(state) ? (typeof state.reads === "object" && state.reads.isPaired ? 2 : 1) : 0;
}

function skipUnpaired({ codes, second }: Block, count: number, spare: number): void {
  for (let i = 0; i < count; i++) if (Number.isNaN(second[i])) codes[i] = spare;
}

function pass(inputs: Inputs, given: readonly State[], cells: Cells): void {
  const { layout, values, second } = inputs;
  const { workspace } = cells;
  // Skipping NaN changes a block's codes, so the states that do it come last.
  const states = given.length > 1 ? [...given].sort((a, b) => skipping(a) - skipping(b)) : given;
  // Values that could be refused are read to the end, so that an error never depends on the data.
  const mustRead = values.store.refusal !== undefined;
  const readsValues = mustRead || states.some((state) => skipsNaN(state) || state.reads !== "nothing");
  const needsRest = states.some(({ at, twin }) => at.rest && !twin);
  const backward = !mustRead && states.every((state) => state.backward);
  const maySettle = !mustRead && states.every((state) => state.isSettled && !state.backward === !backward);
  const isSettled = maySettle ? settlement(states, cells) : undefined;

  const visit = (start: number, count: number): void => {
    if (isSettled?.()) return;
    if (readsValues) readValues(values, workspace, start, count, needsRest);
    let held: SecondInput | undefined;
    let skipped = false;
    for (const state of states) {
      const nanKernel = workspace.compiled(state.nanName);
      if (skipsNaN(state) && !nanKernel && !skipped) {
        workspace.codeKernels.skipNaN(count, cells.capacity);
        skipped = true;
      }
      if (typeof state.reads === "object" && state.reads !== held) {
        held = state.reads;
        second[held.name].read(workspace.block.second, start, count);
        held.check?.(workspace, second[held.name], start, count, cells.capacity);
      }
      if (skipping(state) > 1) skipUnpaired(workspace.block, count, cells.capacity);
      if (nanKernel) nanKernel(cells.of(state).byteOffset, count, start, 0, 0);
      else workspace.run(state, cells.of(state), count, start);
    }
  };
  if (!foldByRows(inputs, states, cells, readsValues)) forEachCodedBlock(layout, cells, visit, backward);
  for (const state of states) state.finish?.(cells.of(state), cells.count);
}
