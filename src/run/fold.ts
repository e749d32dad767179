import type { Workspace } from "../engines/workspace.js";
import { rowOf } from "../layout/layout.js";
import { forEachCodedBlock, readValues, readWeights } from "./blocks.js";
import type { Source } from "./call.js";
import type { Job } from "./plan.js";
import { States } from "./states.js";

// A repeat starts from a pivot within one rounding of the mean, so it is never needed twice.
const MOST_LATER_PASSES = 2;

/** Runs the jobs over a source. Their states stay valid until the workspace is used again. */
export function fold(source: Source, jobs: readonly Job[], workspace: Workspace): States {
  const states = new States(
    workspace,
    jobs.map(({ tally }) => tally.identity),
  );
  const first: number[] = [];
  let later: number[] = [];
  for (let i = 0; i < jobs.length; i++) (jobs[i].basis < 0 ? first : later).push(i);
  pass(source, jobs, first, states);

  const { arrays, cells } = states;
  for (const i of later) jobs[i].tally.after?.prepare(arrays[i], arrays[jobs[i].basis], cells);
  for (let round = 1; later.length > 0; round++) {
    pass(source, jobs, later, states);
    later = later.filter((i) => !jobs[i].tally.after?.finish(arrays[i], cells, round < MOST_LATER_PASSES));
  }

  const { layout } = source;
  const { firstRow = 0 } = layout;
  if (layout.outer !== 1 || layout.inner !== 1 || firstRow > 0) {
    for (const i of first)
      mapPositions(arrays[i], cells, jobs[i], (position) => firstRow + rowOf(layout, position));
  }
  return states;
}

/** Changes every position that a state holds. */
export function mapPositions(
  state: Float64Array,
  cells: number,
  { tally }: Job,
  map: (position: number) => number,
): void {
  if (tally.position === undefined) return;
  const width = tally.identity.length;
  for (let at = tally.position; at < cells * width; at += width)
    if (state[at] >= 0) state[at] = map(state[at]);
}

function pass(
  { layout, values, weights }: Source,
  jobs: readonly Job[],
  chosen: number[],
  states: States,
): void {
  const { workspace } = states;
  let readsValues = false;
  let wide = false;
  let skipsNaN = false;
  let zeroes = false;
  // Values that could be refused are read to the end, so that an error never depends on the data.
  let maySettle = !values.store.refusal;
  const backward = maySettle && chosen.every((i) => jobs[i].tally.backward);
  for (const i of chosen) {
    const { tally, skipNaN } = jobs[i];
    readsValues ||= skipNaN || !tally.ignoresValues;
    wide ||= tally.rest !== undefined;
    skipsNaN ||= skipNaN;
    zeroes ||= skipNaN && tally.slowOnNaN === true;
    maySettle &&= tally.isSettled !== undefined && (tally.backward ?? false) === backward;
  }

  const weighsNoNaN = jobs.every(({ tally, skipNaN }) => skipNaN || !tally.weighted);
  let settled = 0;
  const isSettled = (i: number): unknown => jobs[i].tally.isSettled?.(states.arrays[i], settled);
  const runJobs = (skipNaN: boolean, start: number, count: number): void => {
    for (const i of chosen) {
      const { tally } = jobs[i];
      if (jobs[i].skipNaN === skipNaN)
        workspace.run(tally.name, tally.kernel, states.arrays[i], count, start);
    }
  };

  const visit = (start: number, count: number): void => {
    if (maySettle) {
      while (settled < states.cells && chosen.every(isSettled)) settled++;
      if (settled === states.cells) return;
    }
    if (readsValues || values.store.refusal) readValues(values, workspace.block, start, count, wide);
    if (weights) readWeights(weights, workspace.block, start, count, weighsNoNaN);
    runJobs(false, start, count);
    if (!skipsNaN) return;
    workspace.codeKernels.skipNaN(count, states.capacity, zeroes);
    runJobs(true, start, count);
  };
  forEachCodedBlock(layout, states, visit, backward);
}
