import { describe } from "../input/describe.js";
import { holdsObjects } from "../input/objects.js";
import type { Settings } from "../input/options.js";
import type { View } from "../input/view.js";
import { type Inputs, readInputs } from "../layout/forms.js";
import type { Layout } from "../layout/layout.js";
import { leavesOf, type Request, resolveRequests, type Task, toTasks } from "./requests.js";

/** What the passes read. */
export interface Source {
  readonly layout: Layout;
  readonly values: View;
  readonly weights: View | undefined;
}

/** A call whose arguments have been read and matched, but whose elements are still unread. */
export interface Call {
  readonly inputs: Inputs;
  readonly settings: Settings;
  readonly requests: readonly Request[];
  readonly tasks: readonly Task[];
  /** The values are strings or objects. */
  readonly objects: boolean;
}

function checkScalar(inputs: Inputs, requests: readonly Request[]): void {
  const refused = inputs.scalar && leavesOf(requests).find((leaf) => !leaf.func.reduction.takesScalar);
  if (!refused) return;
  throw new TypeError(
    `values is the scalar ${describe(inputs.values.store.get(0))}, which only sum, prod and len take; ` +
      `pass an array for ${refused.key}`,
  );
}

export function prepare(
  inputs: Inputs,
  requests: readonly Request[],
  settings: Settings,
  alwaysCounted = false,
): Call {
  checkScalar(inputs, requests);
  const objects =
    requests.every(({ func }) => func.reduction.takesObjects) &&
    holdsObjects(inputs.values, settings.fillValue);
  const tasks = toTasks(requests, settings, objects ? "float64" : inputs.values.store.type, alwaysCounted);
  return { inputs, settings, requests, tasks, objects };
}

/** Reads the arguments of `aggregate`. */
export function readCall(groupIdx: unknown, values: unknown, settings: Settings): Call {
  const requests = resolveRequests(settings);
  return prepare(readInputs(groupIdx, values, settings), requests, settings);
}
