import type { Fold, Task } from "../functions/declaration.js";
import { EMPTY, NO_VALUES, type RawResult } from "../functions/result.js";
import type { State } from "../functions/state.js";
import { COUNT } from "../functions/sums.js";

/** The states that some tasks need, each once, and the step from the states' slots to the folds' results. */
export class Plan {
  readonly states: State[] = [];
  /** For each task, the index of the task's own state and of the state that counts its values; −1 for none. */
  readonly steps: { task: Task; own: number; count: number }[];

  constructor(readonly tasks: readonly Task[]) {
    const wanted = tasks.map((task) =>
      task.declaration.kind === "fold" ? task.declaration.state(task) : undefined,
    );
    this.steps = tasks.map((task, i) => {
      const { declaration, skipNaN, minCount } = task;
      const fold = declaration.kind === "fold" ? declaration : undefined;
      const within = wanted[i]?.pass.within;
      const isShared = within && tasks.some((other, j) => wanted[j] === within && other.skipNaN === skipNaN);
      const state = isShared ? within : wanted[i];
      const own = state ? this.need(state, skipNaN) : -1;
      // A function of whole groups sums its own weights.
      const sumsWeights = !fold && task.options.weights;
      const counts = (minCount > 0 && !sumsWeights) || (task.counted && fold?.needsCountForEmpty);
      const counter = (): number => (state?.at.count === undefined ? this.need(COUNT, skipNaN) : own);
      return {
        task,
        own,
        count: counts ? counter() : -1,
      };
    });
  }

  /** The index of a state in the plan. The state is added if the plan lacks it. */
  need(plain: State, skipNaN = false): number {
    const state = skipNaN ? (plain.withoutNaN as State) : plain;
    if (state.pass.after) this.need(state.pass.after.basis);
    return this.states.includes(state) ? this.states.indexOf(state) : this.states.push(state) - 1;
  }

  /**
   * A raw result for each task: a fold's results, and for any task the flags of the cells with too few values. `states`
   * may be larger ones that begin with the same slots.
   */
  finalize(
    arrays: readonly Float64Array[],
    cells: number,
    states: readonly State[] = this.states,
  ): RawResult[] {
    return this.steps.map(({ task, own, count }) => {
      const raw: RawResult =
        own < 0
          ? { values: NO_VALUES }
          : (task.declaration as Fold).finalize(arrays[own], cells, states[own], task);
      if (count < 0) return raw;
      const { identity, at } = states[count];
      const counts = arrays[count];
      const slot = at.count as number;
      const empty = raw.empty ?? new Uint8Array(cells);
      const fewest = task.minCount || Number.MIN_VALUE;
      for (let first = 0; first < empty.length; first += cells) {
        for (let cell = 0; cell < cells; cell++)
          if (counts[cell * identity.length + slot] < fewest) empty[first + cell] = EMPTY;
      }
      raw.empty = empty;
      return raw;
    });
  }
}
