import { withWorkspace } from "../engines/workspace.js";
import type { Task } from "../functions/declaration.js";
import { SECOND_INPUTS } from "../functions/lookup.js";
import { needsSorting } from "../functions/order.js";
import type { RawResult } from "../functions/result.js";
import { type State, skipsNaN } from "../functions/state.js";
import { COUNT, SUM_COUNT } from "../functions/sums.js";
import { listMissing } from "../input/missing.js";
import type { Call } from "./call.js";
import { compute, runTasks } from "./compute.js";
import { fold } from "./fold.js";
import { Plan } from "./plan.js";
import { shareCodes } from "./share-codes.js";
import { type Feed, mustRead, type StateTable } from "./state-table.js";

const isFold = (task: Task): boolean => task.declaration.kind === "fold" && !needsSorting(task);

/**
 * Whether a call reduces a flat column of plain numbers, and so can share a pass with other calls on the same codes.
 */
export function canShare({ inputs: { values }, tasks, type }: Call): boolean {
  const needsDigits =
    values.store.losesDigits && tasks.some(({ declaration }) => declaration.comparesExactly);
  return values.shape.length === 1 && type !== "objects" && !needsDigits;
}

function readAlike(a: Call, b: Call): boolean {
  const isSame = (name: string): boolean => Object.is(a.settings[name], b.settings[name]);
  const ours = listMissing(a.settings.missingValue);
  const theirs = listMissing(b.settings.missingValue);
  const marksAlike = ours.length === theirs.length && ours.every((value, i) => Object.is(value, theirs[i]));
  return Object.is(a.source, b.source) && marksAlike && SECOND_INPUTS.every(isSame);
}

const onlyCounts = (feed: Feed): boolean =>
  feed.states.length === 1 && feed.states[0] === COUNT && !feed.where && !mustRead(feed);

const usesSumCount = (state: State): boolean => (state.within ?? state) === SUM_COUNT && !skipsNaN(state);

function countsIn(pairs: Float64Array, cells: number): Float64Array {
  const counts = new Float64Array(cells);
  for (let cell = 0; cell < cells; cell++) counts[cell] = pairs[2 * cell + 1];
  return counts;
}

/** The folds of several calls on the same codes. Calls that read the same inputs share a feed, and equal states. */
export class SharedFolds {
  readonly feeds: Feed[];
  /** The calls of each feed. */
  readonly readers: Call[][] = [];
  readonly #plans: Plan[];
  // The feed whose `sumCount` gives its counts to the feeds that only count; −1 for none.
  #counter = -1;

  constructor(calls: readonly Call[]) {
    for (const call of calls) {
      const alike = this.readers.find(([first]) => readAlike(first, call));
      if (alike) alike.push(call);
      else this.readers.push([call]);
    }
    this.#plans = this.readers.map((some) => new Plan(tasksOfCalls(some).filter(isFold)));
    this.feeds = this.readers.map(([{ inputs }], i) => ({
      values: inputs.values,
      second: inputs.second,
      where: inputs.layout.where,
      states: this.#plans[i].states,
    }));
    if (this.feeds.some(onlyCounts)) this.#countWithSum();
  }

  // A sum's kernel counts its elements at no cost, so a plain count beside a sum needs no kernel.
  #countWithSum(): void {
    const { feeds } = this;
    const counter = feeds.findIndex(({ where, states }) => !where && states.some(usesSumCount));
    if (counter < 0) return;
    this.#counter = counter;
    this.#plans[counter] = new Plan(this.#plans[counter].tasks, SUM_COUNT);
    feeds.forEach((feed, i) => {
      feeds[i] = { ...feed, states: onlyCounts(feed) ? [] : this.#plans[i].states };
    });
  }

  /** Adds each fold's raw result to `rawResults`. */
  finalize(table: StateTable, rawResults = new Map<Task, RawResult>()): Map<Task, RawResult> {
    this.#plans.forEach((plan, i) => {
      const isCounted = this.feeds[i].states.length < plan.states.length;
      const arrays = isCounted
        ? [countsIn(table.slotsOf(this.#counter, SUM_COUNT), table.count)]
        : table.arraysOf(i);
      const own = plan.finalize(arrays, table.count);
      for (let task = 0; task < own.length; task++) rawResults.set(plan.tasks[task], own[task]);
    });
    return rawResults;
  }
}

const tasksOfCalls = (calls: readonly Call[]): readonly Task[] =>
  calls.length === 1 ? calls[0].tasks : calls.flatMap(({ tasks }) => tasks);

/**
 * The raw results of calls on the same codes. All folds share one pass, and each column of values is partitioned once.
 */
export function computeAll(calls: readonly Call[]): RawResult[][] {
  const { engine } = calls[0]?.settings ?? {};
  const sharing = calls.filter((call) => canShare(call) && call.settings.engine === engine);
  if (sharing.length < 2) return calls.map(compute);
  const { layout, values } = sharing[0].inputs;
  const folds = new SharedFolds(sharing);
  const rawResults = new Map<Task, RawResult>();
  withWorkspace(engine, values.length, (workspace) => {
    if (folds.feeds.some(({ states }) => states.length > 0))
      folds.finalize(fold({ ...layout, where: undefined }, folds.feeds, workspace, shareCodes), rawResults);
    for (const some of folds.readers) {
      const others = tasksOfCalls(some).filter((task) => !isFold(task));
      const own = others.length > 0 ? runTasks(some[0].inputs, others, workspace) : [];
      for (let i = 0; i < own.length; i++) rawResults.set(others[i], own[i]);
    }
  });
  return calls.map((call) =>
    sharing.includes(call) ? call.tasks.map((task) => rawResults.get(task) as RawResult) : compute(call),
  );
}
