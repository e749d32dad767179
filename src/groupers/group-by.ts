import { bracket } from "../input/describe.js";
import { boolean, checkOptions } from "../input/rules.js";
import { rowMajor } from "../input/view.js";
import { sameShape, valueView } from "../layout/forms.js";
import { present, presentPerElement } from "../output/present.js";
import { rollingCall } from "../rolling/rolling.js";
import type { Call } from "../run/call.js";
import { readSettings } from "../run/settings.js";
import type { Grouping, GroupKeys } from "../types/grouping.js";
import type { Key, KeyList } from "../types/inputs.js";
import { codedCall, codedInputs, toCoding } from "./coded.js";
import { allCombinations, observedCombinations } from "./combine.js";
import { readDimensions } from "./dimensions.js";
import { reducerFor } from "./reorder.js";
import { type Field, toRows } from "./rows.js";

interface GroupByOptions<Observed extends boolean> {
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
export function groupBy<Item, Observed extends boolean = false>(
  keys: KeyList<Item>,
  options?: GroupByOptions<Observed>,
): Grouping<Key[], Observed, NonNullable<Item>>;
/**
 * Groups by keys in any container, by a factor, or by a record of those.
 *
 * @example
 * groupBy({ city: ["Oslo", "Lima"], year: [2024, 2024] }).shape; // [2, 1]
 */
export function groupBy<K extends GroupKeys<K>, Observed extends boolean = false>(
  keys: K,
  options?: GroupByOptions<Observed>,
): Grouping<K, Observed>;
export function groupBy(keys: unknown, options?: GroupByOptions<boolean>): unknown {
  checkOptions(options, { observed: boolean });
  const observed = options?.observed === true;
  const read = readDimensions(keys);
  const { names, dimensions } = read;
  const combined = (observed ? observedCombinations : allCombinations)(dimensions);
  const { labels } = combined;
  const shape = observed ? [combined.count] : dimensions.map(({ count }) => count);
  const coding = toCoding(combined, read, shape);
  const reduce = reducerFor(combined);

  const toCall = (values: unknown, given: unknown): Call => {
    const settings = readSettings(given);
    const size = [settings.size ?? shape].flat();
    if (!sameShape(size, shape)) {
      throw new RangeError(
        `size is ${bracket(size)}, but the keys make ${bracket(shape)} groups; choose the groups with factorize's labels`,
      );
    }
    return codedCall(coding, valueView(values) ?? values, settings);
  };
  const stride = rowMajor(shape);
  const keyFields = (): Field[] =>
    labels.map((labelsOf, axis) => {
      const list = labelsOf();
      const step = observed ? 1 : stride[axis];
      return [names?.[axis] ?? "key", (group) => list[Math.floor(group / step) % list.length]];
    });
  let shown: unknown;

  return {
    get labels(): unknown {
      shown ??= names ? Object.fromEntries(names.map((name, axis) => [name, labels[axis]()])) : labels[0]();
      return shown;
    },
    set labels(replaced: unknown) {
      shown = replaced;
    },
    shape: [...shape],
    aggregate(values: unknown, given: unknown): unknown {
      const call = toCall(values, given);
      return present(call, reduce(call), { shape, flat: observed || !names });
    },
    transform(values: unknown, given: unknown): unknown {
      const call = toCall(values, given);
      return presentPerElement(call, reduce(call, true));
    },
    rolling(values: unknown, options: unknown): unknown {
      const call = rollingCall((form) => codedInputs(coding, valueView(values) ?? values, form), options);
      return present(call, reduce(call, true));
    },
    rows: (columns: unknown): object[] => toRows(keyFields(), shape, columns, toCall, reduce),
  };
}
