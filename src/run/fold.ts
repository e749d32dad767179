import type { Workspace } from "../engines/workspace.js";
import type { State } from "../functions/state.js";
import type { Inputs } from "../layout/forms.js";
import { type Layout, rowOf } from "../layout/layout.js";
import { forEachCodedBlock } from "./blocks.js";
import { alone, type Combine, type Feed, mustRead, StateTable } from "./state-table.js";

// The first later pass may find the mean too rough. The second starts within one rounding of the mean, and so suffices.
const MOST_LATER_PASSES = 2;

/** Runs some of the states of each feed over all elements. */
type Pass = (chosen: readonly State[][]) => void;

/** Runs one pass in a faster way, and returns true; or returns false if the pass does not suit. */
export type Shortcut = (layout: Layout, feed: Feed, states: readonly State[], table: StateTable) => boolean;

/** Runs the feeds' states over all elements. The table stays valid until the workspace is used again. */
export function fold(
  layout: Layout,
  feeds: readonly Feed[],
  workspace: Workspace,
  combine: Combine,
  shortcut?: Shortcut,
): StateTable {
  const table = new StateTable(workspace, feeds);
  const runPass: Pass = (chosen) => {
    if (!shortcut?.(layout, feeds[0], chosen[0], table)) {
      const backward = feeds.every(
        (feed, i) => !mustRead(feed) && chosen[i].every((state) => state.pass.backward),
      );
      forEachCodedBlock(layout, table, table.updater(feeds, chosen, combine, backward), backward);
    }
    for (let feed = 0; feed < feeds.length; feed++)
      for (const state of chosen[feed]) state.pass.finish?.(table.slotsOf(feed, state), table.count);
  };
  runPass(feeds.map(({ states }) => states.filter(({ pass }) => !pass.after)));
  if (table.states.some(({ pass }) => pass.after)) laterPasses(feeds, table, runPass);

  // Kernels record positions among this call's elements. Users need row numbers in the whole input.
  const { firstRow = 0 } = layout;
  if (layout.outer !== 1 || layout.inner !== 1 || firstRow > 0) {
    for (const [i, state] of table.states.entries())
      mapPositions(table.arrays[i], table.count, state, (at) => firstRow + rowOf(layout, at));
  }
  return table;
}

/** Runs some states over one column. */
export const foldColumn = (
  { layout, values, second }: Pick<Inputs, "layout" | "values" | "second">,
  states: readonly State[],
  workspace: Workspace,
  shortcut?: Shortcut,
): StateTable => fold(layout, [{ values, second, states }], workspace, alone, shortcut);

// A state that builds on a basis gets its own pass, and may ask for one more pass.
function laterPasses(feeds: readonly Feed[], table: StateTable, runPass: Pass): void {
  let later = feeds.map(({ states }) => states.filter(({ pass }) => pass.after));
  later.forEach((states, feed) => {
    for (const state of states)
      state.pass.after?.prepare(
        table.slotsOf(feed, state),
        table.slotsOf(feed, state.pass.after.basis),
        table.count,
      );
  });
  for (let round = 1; later.some((states) => states.length > 0); round++) {
    runPass(later);
    later = later.map((states, feed) =>
      states.filter(
        (state) =>
          !state.pass.after?.finish(table.slotsOf(feed, state), table.count, round < MOST_LATER_PASSES),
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
