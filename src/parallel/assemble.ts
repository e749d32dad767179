import { Totals } from "../chunks/totals.js";
import { product } from "../input/limits.js";
import { cellCount, setSizes } from "../layout/layout.js";
import { type Column, DROPPED } from "../reductions/types.js";
import type { Call } from "../run/call.js";
import { planFolds } from "../run/plan.js";
import { isElementwise, isLayered } from "../run/requests.js";
import { type Box, forEachRun } from "./boxes.js";
import type { Share } from "./split.js";
import type { Outcome } from "./work.js";

/** Puts the workers' outcomes together, as they are handed in. */
export interface Assembly {
  add(share: Share, outcome: Outcome): void;
  finish(): Column[];
}

export function mergingAssembly({ inputs: { layout }, tasks }: Call): Assembly {
  const plan = planFolds(tasks);
  const totals = new Totals(plan.jobs, layout.outer, layout.inner, layout.labels.length);
  return {
    add: (_share, outcome) => totals.absorb(outcome),
    finish() {
      setSizes(layout, totals.sizes, "the largest label in groupIdx");
      return plan.finalize(totals.extract(), cellCount(layout));
    },
  };
}

export function pastingAssembly({ inputs: { layout, values }, tasks, settings }: Call): Assembly {
  const layersOf = tasks.map(({ reduction }) => (isLayered(reduction, settings.q) ? layout.layers : 1));
  const columns = tasks.map(({ reduction }, i): Column => {
    const length = isElementwise(reduction) ? values.length : layersOf[i] * cellCount(layout);
    return { values: new Float64Array(length), empty: new Uint8Array(length).fill(DROPPED) };
  });
  return {
    add(share, outcome) {
      tasks.forEach(({ reduction }, i) => {
        paste(
          columns[i],
          outcome.columns[i],
          isElementwise(reduction) ? share.elements : (share.cells as Box),
          layersOf[i],
        );
      });
    },
    finish: () => columns,
  };
}

function paste(whole: Column, part: Column, box: Box, layers: number): void {
  const length = product(box.size);
  if (part.rest) whole.rest ??= new Float64Array(whole.values.length);
  const flags = part.empty ?? new Uint8Array(part.values.length);
  for (let layer = 0; layer < layers; layer++) {
    forEachRun(box, 0, length, (inGrid, done, count) => {
      const [to, from] = [layer * product(box.grid) + inGrid, layer * length + done];
      pasteOwn(whole.values, to, part.values, from, count, flags, whole.empty as Uint8Array);
      if (whole.rest && part.rest)
        pasteOwn(whole.rest, to, part.rest, from, count, flags, whole.empty as Uint8Array);
    });
  }
}

// A worker marks the elements of other workers' groups as dropped, and those are left as they are.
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
