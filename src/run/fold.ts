import type { Workspace } from "../engines/workspace.js";
import type { State } from "../functions/state.js";
import { type Layout, rowOf } from "../layout/layout.js";
import { forEachCodedBlock } from "./blocks.js";
import { foldByRows } from "./shortcuts/by-rows.js";
import { alone, type Combine, type Feed, mustRead, readsValues, StateTable } from "./state-table.js";

// The first later pass may find the mean too rough. The second starts within one rounding of the mean, and so suffices.
const MOST_LATER_PASSES = 2;

/** Runs the feeds' states over all elements. The table stays valid until the workspace is used again. */
export function fold(layout: Layout, feeds: readonly [Feed], workspace: Workspace): StateTable;
export function fold(
  layout: Layout,
  feeds: readonly Feed[],
  workspace: Workspace,
  combine: Combine,
): StateTable;
export function fold(
  layout: Layout,
  feeds: readonly Feed[],
  workspace: Workspace,
  combine = alone,
): StateTable {
  const table = new StateTable(workspace, feeds);
  pass(
    layout,
    feeds,
    feeds.map(({ states }) => states.filter(({ after }) => !after)),
    table,
    combine,
  );
  if (table.states.some(({ after }) => after)) laterPasses(layout, feeds, table, combine);

  // Kernels record positions among this call's elements. Users need row numbers in the whole input.
  const { firstRow = 0 } = layout;
  if (layout.outer !== 1 || layout.inner !== 1 || firstRow > 0) {
    for (const [i, state] of table.states.entries())
      mapPositions(table.arrays[i], table.count, state, (at) => firstRow + rowOf(layout, at));
  }
  return table;
}

// A state that builds on a basis gets its own pass, and may ask for one more pass.
function laterPasses(layout: Layout, feeds: readonly Feed[], table: StateTable, combine: Combine): void {
  let later = feeds.map(({ states }) => states.filter(({ after }) => after));
  later.forEach((states, feed) => {
    for (const state of states)
      state.after?.prepare(table.slotsOf(feed, state), table.slotsOf(feed, state.after.basis), table.count);
  });
  for (let round = 1; later.some((states) => states.length > 0); round++) {
    pass(layout, feeds, later, table, combine);
    later = later.map((states, feed) =>
      states.filter(
        (state) => !state.after?.finish(table.slotsOf(feed, state), table.count, round < MOST_LATER_PASSES),
      ),
    );
  }
}

/** Maps the position that each cell holds, if the state has a `position` slot. Negative markers stay. */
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

function pass(
  layout: Layout,
  feeds: readonly Feed[],
  chosen: readonly State[][],
  table: StateTable,
  combine: Combine,
): void {
  const [first] = feeds;
  const isLone = feeds.length === 1 && !first.where;
  if (!isLone || !foldByRows(layout, first.values, chosen[0], table, readsValues(first, chosen[0]))) {
    const backward = feeds.every((feed, i) => !mustRead(feed) && chosen[i].every((state) => state.backward));
    forEachCodedBlock(layout, table, table.updater(feeds, chosen, combine, backward), backward);
  }
  for (let feed = 0; feed < feeds.length; feed++)
    for (const state of chosen[feed]) state.finish?.(table.slotsOf(feed, state), table.count);
}
