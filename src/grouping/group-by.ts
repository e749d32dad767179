import { toFactor } from "../groupers/factor.js";
import { listFrom } from "../input/allocation.js";
import { bracket } from "../input/describe.js";
import { product } from "../input/limits.js";
import { boolean, checkOptions } from "../input/rules.js";
import { rowMajor } from "../input/view.js";
import { KEY_RULES, type KeyOptions } from "../keys/encode.js";
import { sameShape, valueView } from "../layout/forms.js";
import { presentTransform, transformRules } from "../output/apply.js";
import { shownAs } from "../output/inspect.js";
import { presentComputed } from "../output/slabs.js";
import { presentRolling, rollingCall } from "../rolling/rolling.js";
import type { Call } from "../run/call.js";
import { codedCall, codedInputs, toCoding } from "../run/coded-call.js";
import { ARRAY_STEPS } from "../run/compute.js";
import { CALL_RULES, readSettings } from "../run/settings.js";
import type { Grouping, GroupKeys, LabelOf, Members, NullUnless } from "../types/grouping.js";
import type { Key, KeyList } from "../types/inputs.js";
import { allCombinations, observedCombinations } from "./combine.js";
import { toDimensions } from "./dimensions.js";
import { readKeys } from "./key-columns.js";
import { membersOf } from "./members.js";
import { runnerFor } from "./reorder.js";
import { type Columns, toColumns, toRows } from "./rows.js";

interface GroupByOptions<Observed extends boolean, DropMissing extends boolean>
  extends KeyOptions<DropMissing> {
  /** Only the combinations that occur are groups. Default: `false`. */
  observed?: Observed | undefined;
}

/**
 * Groups by keys or a factor, or by a record of them. The grouping is computed once, and serves
 * any number of reductions. With `observed`, only the combinations that occur are groups.
 *
 * @example
 * groupBy(["b", "a", "b"]).rows({ total: [[1, 2, 4], "sum"] }); // [{ key: "a", total: 2 }, { key: "b", total: 5 }]
 */
export function groupBy<Item, Observed extends boolean = false, DropMissing extends boolean = true>(
  keys: KeyList<Item>,
  options?: GroupByOptions<Observed, DropMissing>,
): Grouping<Key[], Observed, NonNullable<Item>, NullUnless<DropMissing>>;
/**
 * Groups by keys in any container, by a factor, or by a record of those.
 *
 * @example
 * groupBy({ city: ["Oslo", "Lima"], year: [2024, 2024] }).shape; // [2, 1]
 */
export function groupBy<
  K extends GroupKeys<K>,
  Observed extends boolean = false,
  DropMissing extends boolean = true,
>(
  keys: K,
  options?: GroupByOptions<Observed, DropMissing>,
): Grouping<K, Observed, LabelOf<K>, NullUnless<DropMissing>>;
export function groupBy(keys: unknown, options?: GroupByOptions<boolean, boolean>): unknown {
  checkOptions(options, { observed: boolean, ...KEY_RULES });
  const observed = options?.observed === true;
  const read = readKeys(keys);
  const { names } = read;
  const dimensions = observed ? undefined : toDimensions(read, options ?? {});
  const combined = dimensions ? allCombinations(dimensions) : observedCombinations(read, options ?? {});
  const { labels } = combined;
  const shape = dimensions?.map(({ count }) => count) ?? [combined.count];
  const coding = toCoding(combined, read, shape);
  const { reduce, readFinalCodes } = runnerFor(combined, ARRAY_STEPS);

  const toCall = (values: unknown, given: unknown, rules = CALL_RULES): Call => {
    const settings = readSettings(given, rules);
    const size = [settings.size ?? shape].flat();
    if (!sameShape(size, shape)) {
      throw new RangeError(
        `size is ${bracket(size)}, but the keys make ${bracket(shape)} groups; choose the groups with factorize's labels`,
      );
    }
    return codedCall(coding, values, settings);
  };
  const stride = rowMajor(shape);
  const keyColumns = (): Columns =>
    labels.map((labelsOf, axis) => {
      const list = labelsOf();
      const labelOf = (group: number): unknown => list[Math.floor(group / stride[axis]) % list.length];
      return [names?.[axis] ?? "key", shape.length === 1 ? list : listFrom(product(shape), labelOf)];
    });
  const tabulate = (columns: unknown): Columns =>
    toColumns(keyColumns, product(shape), columns, toCall, reduce);
  let shown: unknown;
  let codes: unknown;

  const grouping = {
    get labels(): unknown {
      shown ??= names ? Object.fromEntries(names.map((name, axis) => [name, labels[axis]()])) : labels[0]();
      return shown;
    },
    set labels(replaced: unknown) {
      shown = replaced;
    },
    get codes(): unknown {
      codes ??= toFactor(coding.codes, new Int32Array(readFinalCodes()), []).codes;
      return codes;
    },
    shape: [...shape],
    aggregate(values: unknown, given: unknown): unknown {
      const call = toCall(values, given);
      return presentComputed(call, (slab) => reduce([slab])[0], { shape, flat: observed || !names });
    },
    transform(values: unknown, given: unknown): unknown {
      return presentTransform(toCall(values, given, transformRules()), (call) => reduce([call], true)[0]);
    },
    rolling(values: unknown, options: unknown): unknown {
      // Windows read the codes without `reduce`.
      readFinalCodes();
      const call = rollingCall((form) => codedInputs(coding, valueView(values) ?? values, form), options);
      return presentRolling(call, (slab) => reduce([slab], true)[0]);
    },
    members: (): Members => membersOf(readFinalCodes(), product(shape)),
    rows: (columns: unknown): object[] => toRows(tabulate(columns)),
    columns: (columns: unknown): object => Object.fromEntries(tabulate(columns)),
  };
  return shownAs(grouping, "Grouping", () => ({
    elements: coding.codes.length,
    shape,
    labels: grouping.labels,
  }));
}
