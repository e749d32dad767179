import { isElementwise, type Task } from "../functions/declaration.js";
import { EVERY_FUNCTION, SECOND_INPUTS } from "../functions/lookup.js";
import { describe } from "../input/describe.js";
import type { ElementType } from "../input/dtypes.js";
import { listMissing, missingValueNeedsNumbers, withMissingValues } from "../input/missing.js";
import { holdsObjects, holdsStrings, isNumericFill } from "../input/objects.js";
import type { Form, Inputs } from "../layout/forms.js";
import { readGroups } from "../layout/offsets.js";
import { checkOut } from "./out.js";
import type { Settings } from "./settings.js";
import { checkInputs, leavesOf, tasksOf } from "./tasks.js";

/** A call whose arguments have been checked and matched, ready to compute. */
export interface Call {
  readonly inputs: Inputs;
  /** The values as they were given. Calls with the same `source` may share one reading. */
  readonly source?: unknown;
  readonly settings: Settings;
  /** `asked` are the user's tasks. `tasks` are the tasks that read the values, looking through derived tasks. */
  readonly asked: readonly Task[];
  readonly tasks: readonly Task[];
  /** The type of the values; `"objects"` if the values are no numbers. */
  readonly type: ElementType | "objects";
}

/** A call on the inputs that `read` lays out. */
export function toCall(
  read: (form: Form) => Inputs,
  settings: Settings,
  asked: readonly Task[],
  source?: unknown,
): Call {
  const { axis, size, dropNegative, take } = settings;
  const second: [string, unknown][] = [];
  for (const name of SECOND_INPUTS) if (settings[name] !== undefined) second.push([name, settings[name]]);
  let leadingLength = 1;
  for (const task of asked) leadingLength = Math.max(leadingLength, task.leadingLength ?? 1);
  const leaves = leavesOf(asked);
  checkInputs(leaves);
  const anyCellOrder = !leaves.some(({ declaration }) => declaration.runsUserCode);
  const perElement = leaves.some(({ declaration }) => isElementwise(declaration));
  const inputs = read({ axis, size, dropNegative, take, leadingLength, second, anyCellOrder, perElement });
  checkOut(settings, inputs);

  const refused = inputs.scalar && leaves.find(({ declaration }) => !declaration.takes?.includes("scalar"));
  if (refused) {
    throw new TypeError(
      `values is the scalar ${describe(inputs.values.store.get(0))}, which only sum, prod, len and cumcount take; ` +
        `pass an array for ${refused.key}`,
    );
  }
  const missing = listMissing(settings.missingValue);
  const takesObjects = ({ declaration }: Task): boolean =>
    declaration.takesKeys ?? declaration.takes?.includes("objects") === true;
  const { values } = inputs;
  // Looking through Arrow's integers would refuse a large `missingValue`. Only a text fill could make them count as objects.
  const areIntegers = values.store.without !== undefined && isNumericFill(settings.fillValue);
  const objects =
    !inputs.scalar &&
    values.store.refusal &&
    !areIntegers &&
    (asked.every(takesObjects)
      ? holdsObjects(values, settings.fillValue)
      : asked.every((task) => takesObjects(task) || task.declaration.takes?.includes("strings")) &&
        holdsStrings(values, settings.fillValue));
  const type = objects ? "objects" : inputs.values.store.type;
  if (objects && missing.length > 0) throw missingValueNeedsNumbers();
  const marked =
    missing.length === 0
      ? inputs
      : { ...inputs, scalar: false, values: withMissingValues(inputs.values, missing) };
  return { inputs: marked, source, settings, asked, tasks: leavesOf(asked, type), type };
}

/** Reads the arguments of `aggregate`, or with `perElement` those of `transform`. */
export function readCall(groupIdx: unknown, values: unknown, settings: Settings, perElement = false): Call {
  return toCall(
    (form) => readGroups(groupIdx, values, perElement ? { ...form, perElement } : form),
    settings,
    tasksOf(settings, EVERY_FUNCTION),
  );
}
