import { Buckets } from "./buckets.js";
import type { Fold, QuantileMethod, Task, Whole } from "./declaration.js";
import { needsSorting } from "./order.js";
import { interpolate, rankOf } from "./quantiles.js";
import { EMPTY } from "./result.js";
import type { State } from "./state.js";
import { entryWidth, forEachCell, tally } from "./tally.js";

// Functions that take whole groups in one call, but run from a tally where partial results must merge.

// The tasks of one plan share a state only if the tasks get the same object.
const exactTallies: State[] = [];
let latestSketch: { accuracy: number; sketch: State } | undefined;

function exactTally({ exact }: Pick<Task, "exact">): State {
  exactTallies[+exact] ??= tally("tally", 3, { isWide: exact });
  return exactTallies[+exact];
}

const countDistinct: Fold["finalize"] = (slots, cells, _state, { exact }) => {
  const values = new Float64Array(cells);
  const empty = new Uint8Array(cells);
  const step = entryWidth(exact);
  forEachCell(slots, cells, step, (cell, nans, count, from, to) => {
    values[cell] = (to - from) / step + +(nans > 0);
    if (count === 0) empty[cell] = EMPTY;
  });
  return { values, empty };
};

const commonest: Fold["finalize"] = (slots, cells, _state, { exact }) => {
  const values = new Float64Array(cells).fill(NaN);
  const empty = new Uint8Array(cells);
  const step = entryWidth(exact);
  const rest = exact ? new Float64Array(cells) : undefined;
  forEachCell(slots, cells, step, (cell, nans, count, from, to) => {
    if (count === 0) empty[cell] = EMPTY;
    if (count === 0 || nans > 0) return;
    let best = from;
    for (let at = from + step; at < to; at += step) {
      // The smallest value wins a tie.
      const lead =
        slots[at + step - 1] - slots[best + step - 1] ||
        slots[best] - slots[at] ||
        slots[best + 1] - slots[at + 1];
      if (lead > 0) best = at;
    }
    values[cell] = slots[best];
    if (rest) rest[cell] = slots[best + 1];
  });
  return { values, rest, empty };
};

// `qs` holds one quantile for each index of the result's leading axis.
function sketched(
  accuracy: number,
  qs: readonly number[],
  method: QuantileMethod,
): Pick<Fold, "state" | "finalize"> {
  const buckets = new Buckets(accuracy);
  if (latestSketch?.accuracy !== accuracy)
    latestSketch = {
      accuracy,
      sketch: tally(`sketch:${accuracy}`, 2, { bucketOf: (value) => buckets.of(value) }),
    };
  const { sketch } = latestSketch;
  const ascending = qs.map((_, leadingIndex) => leadingIndex).sort((a, b) => qs[a] - qs[b]);
  const finalize: Fold["finalize"] = (slots, cells, _state, { largest }) => {
    const values = new Float64Array(qs.length * cells).fill(NaN);
    const empty = new Uint8Array(qs.length * cells);
    forEachCell(slots, cells, 2, (cell, nans, count, from) => {
      let at = from;
      let passed = 0;
      for (const leadingIndex of ascending) {
        if (count === 0) empty[leadingIndex * cells + cell] = EMPTY;
        if (count === 0 || nans > 0) continue;
        const rank = rankOf(qs[leadingIndex], count, method);
        const low = Math.floor(rank);
        for (; passed + slots[at + 1] <= low; at += 2) passed += slots[at + 1];
        const next = passed + slots[at + 1] <= Math.ceil(rank) ? at + 2 : at;
        values[leadingIndex * cells + cell] = interpolate(
          buckets.middle(slots[at], largest),
          buckets.middle(slots[next], largest),
          rank - low,
        );
      }
    });
    return { values, empty };
  };
  return { state: () => sketch, finalize };
}

function asFold({ ofTally, ofSketch }: Whole, task: Task): Pick<Fold, "state" | "finalize"> | undefined {
  if (ofTally) return { state: exactTally, finalize: ofTally === "distinct" ? countDistinct : commonest };
  const sketch = ofSketch?.(task);
  return sketch?.accuracy ? sketched(sketch.accuracy, sketch.qs, sketch.method) : undefined;
}

/** The task to run where partial results are merged. */
export function forMerging(task: Task): Task {
  const { declaration, options } = task;
  const fold = declaration.kind === "whole" && !options.weights && asFold(declaration, task);
  return fold ? { ...task, declaration: { ...declaration, ...fold, kind: "fold" } } : task;
}

/** Whether a task's partial results can be merged. */
export function isMergeable(task: Task): boolean {
  return (
    task.declaration.kind === "fold" &&
    task.declaration.state(task).merge !== undefined &&
    !needsSorting(task)
  );
}
