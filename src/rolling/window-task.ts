import type { Engine } from "../engines/lending.js";
import type { Partitioned, Task, Whole } from "../functions/declaration.js";
import { EVERY_FUNCTION } from "../functions/lookup.js";
import { EMPTY, type RawResult } from "../functions/result.js";
import { isFloat } from "../input/dtypes.js";
import { checkCells } from "../input/limits.js";
import { refusal } from "../input/rules.js";
import type { Form, Inputs } from "../layout/forms.js";
import { type Call, toCall } from "../run/call.js";
import type { Settings } from "../run/settings.js";
import { checkInputs, tasksOf } from "../run/tasks.js";

// What `rolling` and `moving` share: their `func` and `minCount`, and the fill for a short window.

export interface Windowing {
  /** A window with fewer values gets the fill. */
  readonly fewest: number;
  /** Short windows are also marked `EMPTY`, so that the output step writes the exact fill. */
  readonly marksShort: boolean;
  readonly engine: Engine;
}

/** A call whose one task gives each element the result of its window. */
export interface WindowCall extends Call {
  /** The function that each window is given to. */
  readonly inner: Task;
  readonly windowing: Windowing;
}

/** How the windows of groups are found, for a call that may be run on a partition. */
interface Grouped {
  readonly orderBy: unknown;
  roll(groups: Partitioned, call: WindowCall): RawResult;
}

/** The call for windows of up to `size` elements. */
export function windowCall(
  read: (form: Form) => Inputs,
  given: Settings,
  size: number,
  grouped?: Grouped,
): WindowCall {
  const { func = "mean", minCount = size < Infinity ? size : 1, fillValue, dtype, engine } = given;
  if (minCount > size) throw refusal("minCount", minCount, `at most the window, ${size}`, true);
  const settings: Settings = { ...given, minCount, func };
  const [inner] = tasksOf(settings, EVERY_FUNCTION);
  const { name, fill, type, rolls, takes } = inner.declaration;
  if (!rolls) {
    const names = EVERY_FUNCTION.namesThat(({ rolls }) => rolls);
    throw refusal("func", func, `one of ${names}, or a nan-form`, true);
  }
  checkInputs([inner]);

  // A short window has no sum or product, but it has a count.
  const isCount = type === "int32";
  const declaration: Whole = {
    kind: "whole",
    needs: "input order",
    inPlace: true,
    name,
    fill: isCount ? fill : NaN,
    type,
    takes: takes?.includes("scalar") ? ["scalar"] : [],
    compute: (groups) => (grouped as Grouped).roll(groups, call),
  };
  const orderBy = grouped?.orderBy;
  const outer = {
    ...inner,
    declaration,
    options: { ...inner.options, orderBy: orderBy !== undefined },
    minCount: 0,
    fill: isCount && fillValue === undefined ? ([fill, 0] as const) : inner.fill,
  };
  const plain = toCall(read, { ...settings, orderBy }, [outer]);
  const [task] = plain.tasks;
  if (task.leadingLength)
    checkCells(
      [task.leadingLength, plain.inputs.values.length],
      "a window with a list of q",
      "make a call for each",
    );

  // With a `minCount` of 0 and no `fillValue`, the sum of nothing is 0 and its product 1, as in pandas.
  const takesEmpty = !Number.isNaN(fill) && minCount === 0 && fillValue === undefined;
  const windowing = {
    fewest: takesEmpty ? 0 : Math.max(minCount, 1),
    // An integer result may be unable to hold the fill, and a double may be unable to hold a bigint fill.
    marksShort: dtype ? !isFloat(dtype) : task.exact && type === "value",
    engine,
  };
  const call: WindowCall = { ...plain, inner: { ...task, declaration: inner.declaration }, windowing };
  return call;
}

/** Gives the fill to each window that is empty, or has too few values. The windows' counts lie `step` apart. */
export function fillShort(
  { values, rest, empty }: RawResult,
  counts: Float64Array,
  step: number,
  { fewest, marksShort }: Windowing,
  { fill: [fill] }: Task,
): RawResult {
  const marks = marksShort ? new Uint8Array(values.length) : undefined;
  for (let i = 0; i < values.length; i++) {
    if (counts[i * step] >= fewest && (empty === undefined || empty[i] === 0)) continue;
    values[i] = fill;
    if (rest) rest[i] = 0;
    if (marks) marks[i] = EMPTY;
  }
  return { values, rest, empty: marks };
}
