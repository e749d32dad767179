import { withWorkspace } from "../engines/lending.js";
import type { Fold, Task } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import type { DType } from "../input/dtypes.js";
import {
  boolean,
  checkOptions,
  numberThat,
  oneOf,
  orBigint,
  orInfinity,
  text,
  wholeNumber,
} from "../input/rules.js";
import type { Form, Inputs } from "../layout/forms.js";
import { readGroups } from "../layout/offsets.js";
import { sortedStarts } from "../layout/sorted-codes.js";
import { Assembly } from "../output/assembly.js";
import { frameOf } from "../output/present.js";
import { presentComputed } from "../output/slabs.js";
import type { Call } from "../run/call.js";
import { compute } from "../run/compute.js";
import { CALL_RULES } from "../run/settings.js";
import type { Labels, Numbers, Segments } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import type { Rolled, RollingName, RollingOptions, SpanOptions } from "../types/rolling.js";
import type { Reach } from "./bounds.js";
import { slideFold } from "./folds.js";
import { roll } from "./roll.js";
import { type WindowCall, windowCall } from "./window-task.js";

type Given = Partial<RollingOptions & Pick<SpanOptions, "span" | "closed">>;

function checkRollingOptions(options: unknown): void {
  const { size, ...shared } = CALL_RULES;
  checkOptions(options, {
    ...shared,
    window: orInfinity(wholeNumber(1)),
    span: orBigint(numberThat((length) => length >= 0, "a number from 0")),
    closed: oneOf(["right", "both", "left"]),
    center: boolean,
    func: text,
  });
}

function reachOf({ window, span, closed, center, orderBy }: Given): Reach {
  const refuse = (problem: string): never => {
    throw new TypeError(problem);
  };
  if (window === undefined && span === undefined)
    refuse(
      "rolling needs the option window, a number of elements; or span, a length in the units of orderBy",
    );
  if (window !== undefined && span !== undefined)
    refuse("window and span do not go together; give one of them");
  if (center && (window ?? Infinity) === Infinity) refuse("center needs a finite window; omit it");
  if (window !== undefined) {
    if (closed) refuse("closed has no effect on a window of elements; it applies to span");
    return { length: window, ahead: center ? Math.floor((window - 1) / 2) : 0 };
  }
  if (orderBy === undefined) refuse("span needs the option orderBy, whose units it has");
  return { span: span as number | bigint, closed: closed ?? "right" };
}

type RollingCall = WindowCall & { readonly reach: Reach };

export function rollingCall(read: (form: Form) => Inputs, options: unknown): RollingCall {
  checkRollingOptions(options);
  const given = (options ?? {}) as Given;
  const reach = reachOf(given);
  const { window = Infinity, span, closed, center, orderBy, ...settings } = given;
  const call = windowCall(read, settings, window, {
    orderBy,
    roll: (groups, own) => roll(groups, reach, own),
  });
  return { ...call, reach };
}

// Where each group begins along the one reduced axis, if the groups lie there in order and every element counts.
function startsInPlace({ inputs: { layout, second }, settings }: Call): Int32Array | undefined {
  if (layout.where || second.orderBy || layout.groupIdx.length > 1 || layout.groupIdx[0].shape.length > 1)
    return undefined;
  return withWorkspace(settings.engine, layout.rows, (workspace) => sortedStarts(layout, workspace));
}

/** The result of a rolling call. A fold over sorted codes needs no partition, and so no `compute`. */
export function presentRolling(call: RollingCall, compute: (call: Call) => RawResult[]): unknown {
  const { inputs, inner, windowing, reach } = call;
  const starts = inner.declaration.kind === "fold" && startsInPlace(call);
  if (!starts) return presentComputed(call, compute);
  const [task] = call.asked;
  const assembly = new Assembly(call, task, frameOf(call, task));
  const along = inputs.layout.before.length;
  const boxes = inputs.values.shape.map((_, axis) => (axis === along ? { starts, reach } : undefined));
  slideFold(inputs, boxes, windowing, inner as Task<Fold>, (raw, tile) => assembly.put(raw, tile));
  return assembly.finish();
}

/**
 * Gives each element the result over the last `window` elements of its group, or over the last `span` of `orderBy`.
 *
 * @example
 * rolling([0, 1, 0, 0], [1, 10, 3, 7], { window: 2 }); // Float64Array [NaN, NaN, 2, 5]
 * rolling([0, 0, 0], [1, 2, 4], { span: 7, orderBy: [20, 1, 15], func: "sum" }); // Float64Array [5, 2, 4]
 */
export function rolling<
  G extends Labels | Segments,
  V extends Numbers,
  F extends RollingName = "mean",
  D extends DType | undefined = undefined,
  Q extends Quantiles = number,
>(groupIdx: G, values: V, options: SpanOptions<F, D, Q> | RollingOptions<F, D, Q>): Rolled<G, V, F, D, Q> {
  const call = rollingCall((form) => readGroups(groupIdx, values, form), options);
  return presentRolling(call, compute) as never;
}
