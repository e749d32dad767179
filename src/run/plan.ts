import { COUNT } from "../reductions/sums.js";
import { type Column, EMPTY, type Fold, type Tally } from "../reductions/types.js";
import type { Task } from "./requests.js";
import { resetCells } from "./states.js";

/** A tally over all values, or over those that are not NaN. */
export interface Job {
  readonly tally: Tally;
  readonly skipNaN: boolean;
  /** For a second-pass tally, the job it starts from; else −1. */
  readonly basis: number;
}

/** The jobs that a set of folds needs, each once, and the way from their states to the results. */
export class Plan {
  readonly jobs: Job[] = [];
  readonly #steps: { task: Task<Fold>; main: number; count: number }[] = [];

  /** The index of the job for a tally, which is added if it is new. */
  need(tally: Tally, skipNaN: boolean): number {
    const found = this.jobs.findIndex((job) => job.tally === tally && job.skipNaN === skipNaN);
    if (found >= 0) return found;
    const basis = tally.after ? this.need(tally.after.basis, skipNaN) : -1;
    return this.jobs.push({ tally, skipNaN, basis }) - 1;
  }

  add(task: Task<Fold>): void {
    const { reduction, params } = task;
    const tally = reduction.tally(params);
    const main = this.need(tally, params.skipNaN);
    let count = -1;
    if (params.minCount > 0 || (params.counted && reduction.blindToEmpty)) {
      count = tally.count === undefined ? this.need(COUNT, params.skipNaN) : main;
    }
    this.#steps.push({ task, main, count });
  }

  /**
   * This plan's states, for 64-bit integers, from those that the same tasks' plan for floats got
   * from nothing but NaN. All that such a cell knows is its count and its position.
   */
  fromMissing(floats: Plan, states: readonly Float64Array[]): Float64Array[] {
    const widthOf = (job: Job): number => job.tally.identity.length;
    const cells = states[0].length / widthOf(floats.jobs[0]);
    return this.jobs.map((job, index) => {
      const same = floats.jobs.findIndex(
        ({ tally, skipNaN }) => tally === job.tally && skipNaN === job.skipNaN,
      );
      if (same >= 0) return states[same];
      const state = new Float64Array(cells * widthOf(job));
      resetCells(state, job.tally.identity, 0);
      const step = floats.#steps[this.#steps.findIndex(({ main }) => main === index)];
      if (job.skipNaN || !step) return state;
      const source = job.tally.count !== undefined && step.count >= 0 ? step.count : step.main;
      const [{ tally }, from] = [floats.jobs[source], states[source]];
      const slot = tally.count ?? tally.position;
      for (let cell = 0, at = 0; cell < cells; cell++, at += tally.identity.length) {
        if (Object.is(from[at + (slot ?? 0)], tally.identity[slot ?? 0])) continue;
        state.fill(job.tally.rest === undefined ? NaN : 0, cell * widthOf(job), (cell + 1) * widthOf(job));
        state[cell * widthOf(job)] = NaN;
        state[cell * widthOf(job) + 1] = slot === undefined ? -2 : from[at + slot];
      }
      return state;
    });
  }

  /** One column per task, in the order they were added. */
  finalize(states: readonly Float64Array[], cells: number): Column[] {
    return this.#steps.map(({ task, main, count }) => {
      const column = task.reduction.finalize(states[main], cells, this.jobs[main].tally, task.params);
      if (count < 0) return column;
      const { identity, count: slot = 0 } = this.jobs[count].tally;
      const counts = states[count];
      column.empty ??= new Uint8Array(cells);
      for (let cell = 0; cell < cells; cell++) {
        const seen = counts[cell * identity.length + slot];
        if (seen === 0 || seen < task.params.minCount) column.empty[cell] = EMPTY;
      }
      return column;
    });
  }
}

/** The plan for tasks that are all folds. */
export function planFolds(tasks: readonly Task[]): Plan {
  const plan = new Plan();
  for (const task of tasks) plan.add(task as Task<Fold>);
  return plan;
}
