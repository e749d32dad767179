import type { Block } from "../engines/block.js";
import type { Workspace } from "../engines/workspace.js";
import { nanKernelOf, type SecondInput, type State, skipsNaN } from "../functions/state.js";
import { addsEveryValue } from "../functions/sums.js";
import type { View } from "../input/view.js";
import { readOrder, readValues, skipUnwanted } from "./blocks.js";
import { Cells } from "./cells.js";

/** A column of values, and the states that the column feeds. */
export interface Feed {
  readonly values: View;
  readonly second: Readonly<Record<string, View>>;
  /** Leaves elements out of this feed alone. */
  readonly where?: View | undefined;
  readonly states: readonly State[];
}

/** Adds `count` elements from `start` to the states. The block's codes must be their cells. */
export type Update = (start: number, count: number) => void;

export interface Sum {
  readonly values: View;
  readonly isCounted: boolean;
  slots(): Float64Array;
}

/** What a pass does with one feed. */
export interface Step {
  readonly update: Update;
  /** The step sends some of the block's codes to the spare cells. */
  readonly skips: boolean;
  /** Present if the step is only a plain sum, with or without a count. */
  readonly sum?: Sum | undefined;
}

/** Combines the steps of a pass into one update. */
export type Combine = (steps: Step[], table: StateTable) => Update;

/** For a pass with one feed. */
export const alone: Combine = (steps) => steps[0]?.update ?? (() => {});

/**
 * 0 for a state that skips nothing, 1 for a state that skips NaN values, and 2 if the state also skips NaN in its
 * second input.
 */
function skipping(state: State): number {
  return skipsNaN(state) ? (typeof state.reads === "object" && state.reads.isPaired ? 2 : 1) : 0;
}

function skipUnpaired({ codes, second }: Block, count: number, spare: number): void {
  for (let i = 0; i < count; i++) if (Number.isNaN(second[i])) codes[i] = spare;
}

/**
 * Values that may hold a bad element are read to the end, so that whether a call throws never depends on an early exit.
 */
export const mustRead = ({ values }: Feed): boolean => values.store.refusal !== undefined;

export const readsValues = (feed: Feed, states: readonly State[]): boolean =>
  mustRead(feed) || states.some((state) => skipsNaN(state) || state.reads !== "nothing");

/** The states of the feeds of a pass, for cells that may grow in number as blocks come. */
export class StateTable extends Cells {
  // For each feed, the index of the feed's first state.
  readonly #firsts: number[] = [];

  constructor(workspace: Workspace, feeds: readonly Pick<Feed, "states">[]) {
    const all: State[] = [];
    super(workspace, all);
    for (const { states } of feeds) {
      this.#firsts.push(all.length);
      for (const state of states) all.push(state);
    }
  }

  /** The slots of one of a feed's states. */
  slotsOf(feed: number, state: State): Float64Array {
    return this.arrays[this.states.indexOf(state, this.#firsts[feed])];
  }

  /** The update for one pass, which runs some of the states of each feed. */
  updater(
    feeds: readonly Feed[],
    chosen: readonly (readonly State[])[],
    combine: Combine,
    backward = false,
  ): Update {
    const steps: Step[] = [];
    for (let i = 0; i < feeds.length; i++)
      if (chosen[i].length > 0) steps.push(this.#step(i, feeds[i], chosen[i], backward));
    return combine(steps, this);
  }

  #step(index: number, feed: Feed, given: readonly State[], backward: boolean): Step {
    const { workspace } = this;
    const { values, second, where } = feed;
    // Skipping NaN changes a block's codes, so the states that skip NaN come last.
    const states = given.length > 1 ? [...given].sort((a, b) => skipping(a) - skipping(b)) : given;
    const reads = readsValues(feed, states);
    const needsRest = states.some(({ at, pass }) => at.rest && !pass.ignoresRests);
    const mayDecide =
      !mustRead(feed) && states.every((state) => state.pass.isDecided && !state.pass.backward === !backward);
    const isDecided = mayDecide ? this.#decidedTest(index, states) : undefined;
    const update: Update = (start, count) => {
      if (isDecided?.()) return;
      if (where) skipUnwanted(where, this, start, count);
      if (reads) readValues(values, workspace, start, count, needsRest);
      let held: SecondInput | undefined;
      let skipped = false;
      for (const state of states) {
        const nanKernel = workspace.compiled(nanKernelOf(state));
        if (skipsNaN(state) && !nanKernel && !skipped) {
          workspace.codeKernels.skipNaN(count, this.capacity);
          skipped = true;
        }
        if (typeof state.reads === "object" && state.reads !== held) {
          held = state.reads;
          if (held.isExact) readOrder(second[held.name], workspace, start, count);
          else second[held.name].read(workspace.block.second, start, count);
          held.check?.(workspace, second[held.name], start, count, this.capacity);
        }
        if (skipping(state) > 1) skipUnpaired(workspace.block, count, this.capacity);
        const slots = this.slotsOf(index, state);
        const bad = nanKernel
          ? nanKernel(slots.byteOffset, count, start)
          : workspace.run(state, slots, count, start);
        if (state.pass.refusal && typeof bad === "number")
          throw state.pass.refusal(values.locate(start + bad), workspace.block.values[bad]);
      }
    };
    const skips = where !== undefined || skipsNaN(states[states.length - 1]);
    const isSum = states.length === 1 && !skips && addsEveryValue(states[0]);
    const slots = (): Float64Array => this.slotsOf(index, states[0]);
    return {
      update,
      skips,
      sum: isSum ? { values, isCounted: states[0].at.count !== undefined, slots } : undefined,
    };
  }

  // Returns a test of whether no later block can change any cell.
  #decidedTest(index: number, states: readonly State[]): () => boolean {
    let decided = 0;
    const isDecided = (state: State): unknown => state.pass.isDecided?.(this.slotsOf(index, state), decided);
    return () => {
      while (decided < this.count && states.every(isDecided)) decided++;
      return decided === this.count;
    };
  }
}
