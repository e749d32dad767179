import { RunningTable } from "../../chunks/states/running-table.js";
import { isElementwise } from "../../functions/declaration.js";
import { DROPPED, type RawResult } from "../../functions/result.js";
import { forMerging } from "../../functions/tallied.js";
import { product } from "../../input/limits.js";
import { cellCount, setSizes } from "../../layout/layout.js";
import type { Call } from "../../run/call.js";
import { Plan } from "../../run/plan.js";
import { type Box, forEachRun } from "./boxes.js";
import type { Part } from "./split.js";
import type { WorkerOutput } from "./work.js";

/** Puts the workers' outputs together, in the order of the parts. */
export interface Collector {
  add(part: Part, output: WorkerOutput): void;
  finish(): RawResult[];
}

export function merging({ inputs: { layout }, tasks }: Call): Collector {
  const plan = new Plan(tasks.map(forMerging));
  const merged = new RunningTable(plan.states, layout.outer, layout.inner, layout.groupIdx.length);
  return {
    add: (_share, output) => merged.merge(output)(),
    finish() {
      setSizes(layout, merged.sizes, "the largest label in groupIdx");
      return plan.finalize(merged.toArrays(), cellCount(layout));
    },
  };
}

export function pasting({ inputs: { layout, values }, tasks }: Call): Collector {
  const leadingLengths = tasks.map(({ leadingLength }) => leadingLength ?? 1);
  const rawResults = tasks.map(({ declaration }, i): RawResult => {
    const length = isElementwise(declaration) ? values.length : leadingLengths[i] * cellCount(layout);
    return { values: new Float64Array(length), empty: new Uint8Array(length).fill(DROPPED) };
  });
  return {
    add(part, output) {
      tasks.forEach(({ declaration }, i) => {
        paste(
          rawResults[i],
          output.rawResults[i],
          isElementwise(declaration) ? part.elements : (part.cells as Box),
          leadingLengths[i],
        );
      });
    },
    finish: () => rawResults,
  };
}

function paste(whole: RawResult, part: RawResult, box: Box, leadingLength: number): void {
  const length = product(box.size);
  if (part.rest) whole.rest ??= new Float64Array(whole.values.length);
  const flags = part.empty ?? new Uint8Array(part.values.length);
  for (let leadingIndex = 0; leadingIndex < leadingLength; leadingIndex++) {
    forEachRun(box, 0, length, (inGrid, done, count) => {
      const to = leadingIndex * product(box.grid) + inGrid;
      const from = leadingIndex * length + done;
      pasteOwn(whole.values, to, part.values, from, count, flags, whole.empty as Uint8Array);
      if (whole.rest && part.rest)
        pasteOwn(whole.rest, to, part.rest, from, count, flags, whole.empty as Uint8Array);
    });
  }
}

// A worker marks the elements of other workers' groups as dropped, and the dropped elements are not copied.
function pasteOwn(
  into: Float64Array,
  to: number,
  numbers: Float64Array,
  from: number,
  count: number,
  flags: Uint8Array,
  intoFlags: Uint8Array,
): void {
  for (let i = 0; i < count; i++) {
    if (flags[from + i] === DROPPED) continue;
    intoFlags[to + i] = flags[from + i];
    into[to + i] = numbers[from + i];
  }
}
