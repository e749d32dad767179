import { APPLY } from "../engines/js/scans.js";
import { withWorkspace } from "../engines/lending.js";
import { ARRAYS } from "../engines/wasm/binary.js";
import { isElementwise } from "../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../functions/result.js";
import { TEXT_REMEDY } from "../input/describe.js";
import { isFloat, type NumberArray } from "../input/dtypes.js";
import { checkCells } from "../input/limits.js";
import { oneOf, type Rule, refusal } from "../input/rules.js";
import type { Call } from "../run/call.js";
import { derive } from "../run/derive.js";
import { checkPlainResult } from "../run/run-tasks.js";
import { CALL_RULES } from "../run/settings.js";
import { targetFor } from "../run/target.js";
import { isPlainArrayType, resultType } from "../run/tasks.js";
import { toElements } from "../run/unpack.js";
import { convert } from "./convert.js";
import { numericFills } from "./fills.js";
import { perElement } from "./present.js";
import { presentInSlabs } from "./slabs.js";

/** The rules for the options of `transform`. */
export const transformRules = (): Record<string, Rule> => ({
  ...CALL_RULES,
  apply: oneOf(Object.keys(APPLY)),
});

/**
 * The results of `transform`: each element gets its group's result, or with `apply` its value combined with that
 * result.
 */
export function presentTransform(given: Call, compute: (call: Call) => RawResult[]): unknown {
  const name = given.settings.apply as keyof typeof APPLY | undefined;
  const { inputs, asked, settings, type } = given;
  for (const task of asked) {
    const { length } = inputs.values;
    if (task.leadingLength !== undefined && task.leadingLength > 1)
      checkCells(
        [task.leadingLength, length],
        `transform with ${task.key}`,
        "use aggregate, or a shorter leading axis",
      );
    if (!name && isPlainArrayType(resultType(task.declaration, {}, type)) && !settings.dtype)
      checkPlainResult(task, length, "elements");
  }
  if (!name) return presentInSlabs(given, (call) => perElement(...computeForAll(call, compute)));

  const { dtype = type === "float32" ? type : "float64" } = settings;
  if (!isFloat(dtype) && !settings.round)
    throw refusal("with apply and without round, dtype", dtype, '"float64" or "float32"', true);
  if (type === "objects")
    throw new TypeError(`apply needs numbers, but values holds strings or objects${TEXT_REMEDY}`);
  const refused = asked.find(({ declaration }) => isElementwise(declaration) || declaration.type === "lists");
  if (refused) throw new TypeError(`apply needs one number per group, which ${refused.key} does not give`);
  return presentInSlabs({ ...given, settings: { ...settings, dtype } }, (call) =>
    applied(name, ...computeForAll(call, compute)),
  );
}

// An element that `where` leaves out of its group's result still gets that result. So the call comes back without `where`.
function computeForAll(call: Call, compute: (call: Call) => RawResult[]): [Call, leaves: RawResult[]] {
  const leaves = compute(call);
  const { inputs } = call;
  return [{ ...call, inputs: { ...inputs, layout: { ...inputs.layout, where: undefined } } }, leaves];
}

function applied(name: keyof typeof APPLY, call: Call, leaves: RawResult[]): RawResult[] {
  const { asked, settings } = call;
  const { layout, values } = call.inputs;
  return derive(asked, leaves).map((raw, i) => {
    const { key, leadingLength = 1 } = asked[i];
    const [fill, dropped] = numericFills(asked[i], settings, "float64");
    const place = (index: number): string => `group ${index}`;
    const results = raw.typed
      ? Float64Array.from(raw.typed as ArrayLike<unknown>, Number)
      : convert(raw, {
          key,
          type: "float64",
          fill,
          dropped,
          explicit: false,
          rounds: false,
          pads: false,
          place,
        });
    const typed = targetFor(call, asked[i], leadingLength) as NumberArray | undefined;
    const doubles = typed ? NO_VALUES : new Float64Array(leadingLength * values.length);
    // Arithmetic with NaN gives NaN by itself.
    const keepsNone = layout.dropNegative && name !== "fill" && !Number.isNaN(dropped);
    const combining = { name, binary: ARRAYS, kernel: APPLY[name], values, keepsNone };
    withWorkspace(settings.engine, values.length, (workspace) =>
      toElements(typed ?? doubles, results as Float64Array, Number(dropped), layout, workspace, combining),
    );
    return { values: doubles, typed };
  });
}
