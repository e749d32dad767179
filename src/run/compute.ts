import { DROPPED, type RawResult } from "../functions/result.js";
import { cellCount, mayDrop } from "../layout/layout.js";
import type { Call } from "./call.js";
import { type ArraySteps, runCall, runTasks } from "./run-tasks.js";
import { scan } from "./scan.js";
import { foldArray } from "./shortcuts/by-rows.js";
import { tryIntegers } from "./shortcuts/integers.js";
import { trySortingBits } from "./shortcuts/sort-integers.js";
import { targetFor } from "./target.js";
import { toElements } from "./unpack.js";

export const ARRAY_STEPS: ArraySteps = {
  onIntegers: (call, workspace) =>
    tryIntegers(call.inputs, call.tasks[0], workspace, () => targetFor(call, call.tasks[0])) ??
    trySortingBits(call, (own, task) => runTasks(own, [task], workspace, ARRAY_STEPS)[0]),
  fold: foldArray,
  scan,
  targetFor,
  flagElements(flags, { leadingLength = 1 }, { layout, values }, workspace) {
    if (!flags && !mayDrop(layout)) return undefined;
    const all = new Uint8Array(leadingLength * values.length);
    return toElements(all, flags ?? new Uint8Array(cellCount(layout)), DROPPED, layout, workspace);
  },
};

/** One raw result per task of a call. */
export const compute = (call: Call): RawResult[] => runCall(call, ARRAY_STEPS);
