import type { Task } from "../../functions/declaration.js";
import type { State } from "../../functions/state.js";
import { valueType } from "../../input/dtypes.js";
import { exactOrdinalsOf } from "../../input/exact-ordinals.js";
import { holdsStrings, isMissing, positionsOf } from "../../input/objects.js";
import type { View } from "../../input/view.js";
import type { Call } from "../../run/call.js";
import type { Extent } from "./extent.js";
import { indexStrings, type ListItem, takesKeys, takesStrings } from "./strings.js";

/** A chunk's values as the kernels read them, with the type that the values prove to have. */
export interface ChunkValues extends Pick<Extent, "type" | "blank" | "nulls" | "rounded"> {
  readonly view: View;
  /** If the values were strings: the list that the values now index. */
  readonly strings?: readonly ListItem[];
}

const DIGITS = "values has Arrow times or decimals with more digits than a number";
const DIGITS_REMEDY = "pass their stored integers as bigints";

export function tooClose(): RangeError {
  return new RangeError(
    `${DIGITS}, of which two round alike, so argmin and argmax cannot choose across chunks; ${DIGITS_REMEDY}`,
  );
}

function someItem(view: View, test: (item: unknown) => boolean): boolean {
  for (let position = 0; position < view.length; position++) if (test(view.get(position))) return true;
  return false;
}

const isPresent = (item: unknown): boolean => !isMissing(item);
export const givesValues = ({ declaration }: Task): boolean => declaration.type === "value";

function hasNull(view: View, tasks: readonly Task[]): true | undefined {
  const mayGiveNull = !view.store.text && tasks.some(givesValues);
  return (mayGiveNull && someItem(view, (item) => item === null)) || undefined;
}

/** Whether a task's result depends on what its strings are, and not only on which are missing. */
export const needsStrings = (task: Task): boolean =>
  givesValues(task) || task.declaration.comparesExactly === true;

export function cannotKeep(name: string): TypeError {
  return new TypeError(
    `${name} holds strings or objects, but a summary or an accumulator keeps only numbers, and strings for min, max, first, last, nunique and mode; use one call on all the data`,
  );
}

function readObjects({ inputs: { values }, tasks, settings }: Call, states: readonly State[]): ChunkValues {
  if (!tasks.some(needsStrings)) return { view: positionsOf(values, true), type: "float64" };
  const keepsStrings = states.every(takesStrings);
  if (!keepsStrings && !someItem(values, isPresent))
    return { view: positionsOf(values, true), type: "float64", blank: true };
  if (!keepsStrings || !(takesKeys(states) || holdsStrings(values, null)))
    throw cannotKeep(values.origin.name);
  const { strings, indices } = indexStrings(values, states, settings.engine);
  return { view: indices, type: "string", strings, nulls: hasNull(values, tasks) };
}

/** Reads the values of a chunk's call, for the given `states`. */
export function readChunkValues(call: Call, states: readonly State[]): ChunkValues {
  return call.type === "objects"
    ? readObjects(call, states)
    : readNumberValues(call.inputs.values, call.tasks, states);
}

/** As `readChunkValues`, for a view of numbers. */
export function readNumberValues(view: View, tasks: readonly Task[], states: readonly State[]): ChunkValues {
  const rounded =
    (view.store.losesDigits &&
      tasks.some(({ declaration }) => declaration.comparesExactly) &&
      view.store.losesDigits()) ||
    undefined;
  if (rounded && states.some(({ strings }) => strings?.comparedBy === "equality"))
    throw new RangeError(
      `${DIGITS}, so nunique and mode cannot tell them apart across chunks; ${DIGITS_REMEDY}`,
    );
  if (rounded && exactOrdinalsOf(view)) throw tooClose();
  const type = valueType(view.store.type);
  const mayBeBlank = type === "float64" && view.length > 0;
  const blank = view.store.isBlank || (mayBeBlank && !someItem(view, isPresent)) ? true : undefined;
  return { view, type, blank, nulls: view.store.isBlank && hasNull(view, tasks) ? true : undefined, rounded };
}
