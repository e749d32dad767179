import { withWorkspace } from "../engines/lending.js";
import type { Workspace } from "../engines/workspace.js";
import type { Fold, Partitioned, Scan, Task, Whole } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { state } from "../functions/state.js";
import { flatView } from "../input/read.js";
import type { Store } from "../input/store.js";
import { typedStore } from "../input/typed.js";
import type { View } from "../input/view.js";
import type { Inputs } from "../layout/forms.js";
import { segmentLayout } from "../layout/layout.js";
import { forEachCodedBlock, readOrder } from "./blocks.js";
import { Cells } from "./cells.js";
import { foldColumn } from "./fold.js";
import { Plan } from "./plan.js";
import type { scan } from "./scan.js";

// Kernels take elements in input order. Where `orderBy` gives another order, the kernels run on the sorted partition.

const ORIGIN = { name: "values", hint: "", flat: true };

/** The first `length` values of a partition, and their second inputs, as views. */
export function viewsOf(
  { values, rest, second }: Partitioned,
  length: number,
): Pick<Inputs, "values" | "second"> {
  const viewOf = (list: Float64Array): View =>
    flatView(typedStore("values", list, "float64"), length, ORIGIN);
  const read: Store["read"] = (target, at, from, count, rests) => {
    target.set(values.subarray(from, from + count), at);
    if (rest) rests?.set(rest.subarray(from, from + count), at);
    return count;
  };
  return {
    values: flatView(
      { type: rest ? "bigint64" : "float64", read, get: (index) => values[index] },
      length,
      ORIGIN,
    ),
    second: Object.fromEntries(Object.entries(second).map(([name, list]) => [name, viewOf(list)])),
  };
}

export type RunScan = typeof scan;

function runOnGroups(
  groups: Partitioned,
  task: Task<Scan | Fold>,
  workspace: Workspace,
  runScan?: RunScan,
): RawResult {
  const { cells, starts, spare } = groups;
  const inputs = {
    ...viewsOf(groups, starts[cells]),
    layout: segmentLayout(starts),
    scalar: false,
    flat: true,
  };
  if (runScan && task.declaration.kind === "scan") {
    if (task.wide) return runScan(inputs, task as Task<Scan>, workspace);
    runScan(inputs, task as Task<Scan>, workspace, spare);
    return { values: spare };
  }
  const plan = new Plan([task]);
  return plan.finalize(foldColumn(inputs, plan.states, workspace).arrays, cells)[0];
}

/** A scan or a fold as a function of whole groups. */
export function onGroups(task: Task, runScan: RunScan | undefined): Task {
  const { name, fill, type, kind } = task.declaration;
  const compute: Whole["compute"] = (groups) =>
    withWorkspace(groups.engine, 0, (workspace) =>
      runOnGroups(groups, task as Task<Scan | Fold>, workspace, runScan),
    );
  const declaration: Whole = { kind: "whole", needs: "input order", name, fill, type, compute };
  return { ...task, declaration: kind === "scan" ? { ...declaration, inPlace: true } : declaration };
}

/** Whether every group's elements come in the order of `orderBy` already. */
export function isInOrder({ layout, second }: Inputs, workspace: Workspace): boolean {
  const latest = new Cells(workspace, [
    state({ name: "latest", slots: { order: -Infinity, orderRest: 0 }, kernel() {} }),
  ]);
  let isSorted = true;
  forEachCodedBlock(layout, latest, (start, count) => {
    if (!isSorted) return;
    readOrder(second.orderBy, workspace, start, count);
    const { codes, second: order, secondRest } = workspace.block;
    const [slots] = latest.arrays;
    for (let i = 0, cells = latest.count; i < count && isSorted; i++) {
      const at = 2 * codes[i];
      isSorted =
        codes[i] >= cells ||
        order[i] > slots[at] ||
        (order[i] === slots[at] && secondRest[i] >= slots[at + 1]);
      slots[at] = order[i];
      slots[at + 1] = secondRest[i];
    }
  });
  return isSorted;
}
