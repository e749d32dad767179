import { codedInputs, toCoding } from "../groupers/coded.js";
import { allCombinations, observeDimensions } from "../groupers/combine.js";
import { type Dimension, toDimensions } from "../groupers/dimensions.js";
import { readKeys } from "../groupers/key-columns.js";
import { describe } from "../input/describe.js";
import type { DType } from "../input/dtypes.js";
import { finalCodes } from "../keys/codes.js";
import { ItemTable } from "../keys/items.js";
import { type Form, type Inputs, valueView } from "../layout/forms.js";
import { OPTION_RULES, readSettings } from "../run/settings.js";
import type { Accumulated, AnyValues, Shape } from "../types/accumulated.js";
import type { MergeableFunc, Shorthand, Unset } from "../types/funcs.js";
import type { AnyFactor } from "../types/grouping.js";
import type { Key, Keys } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import type { Accumulator, AccumulatorOptions } from "./accumulator.js";
import { fromHeader, KnownKeys } from "./known-keys.js";
import { RunningResult } from "./running.js";

type OneKey = Keys | AnyFactor<Key>;
export type ChunkKeys = OneKey | Readonly<Record<string, OneKey>>;

/**
 * An accumulator over any keys, factors whose labels are keys, or a record of those. Its result has the labels
 * in ascending order, and the values in step with them.
 *
 * @example
 * const visits: KeyedAccumulator<Int32Array> = createKeyedAccumulator("len");
 */
export interface KeyedAccumulator<Result = unknown>
  extends Accumulator<{ labels: Key[]; values: Result }, ChunkKeys> {
  /** The labels and their results. `Label` may say what kind of keys were added. */
  result<Label extends Key = Key>(): { labels: Label[]; values: Result };
  /** The same for a record of keys, such as `{ city: string; year: number }`. */
  result<Labels extends Record<string, Key>>(): {
    labels: { [Name in keyof Labels]: Labels[Name][] };
    values: Result;
  };
  /** `ReturnType` reads the last signature, which is therefore the usual one. */
  result(): { labels: Key[]; values: Result };
}

function checkFactor({ fromKeys, labels }: Dimension, name: string): void {
  const [list, seen] = [fromKeys ? [] : labels(), new ItemTable()];
  const faulty = list.findIndex((label, i) => seen.code(label) !== i);
  if (faulty < 0) return;
  throw new TypeError(
    `${name}.labels[${faulty}] is ${describe(list[faulty])}, but labels must be distinct keys; give fixed groups' codes to createAccumulator`,
  );
}

/**
 * Starts a reduction in chunks over keys of any kind. Missing keys are in no group.
 *
 * @example
 * createKeyedAccumulator().add(["b", "a"], [1, 2]).add(["b"], [4]).result(); // { labels: ["a", "b"], values: Float64Array [2, 5] }
 */
export function createKeyedAccumulator<
  const F extends MergeableFunc | Unset = MergeableFunc | Unset,
  D extends DType | undefined = undefined,
  Axis extends Shape = undefined,
  Q extends Quantiles = number,
>(
  options?: Shorthand<F> | Omit<AccumulatorOptions<F, D, undefined, Axis, Q>, "size">,
): KeyedAccumulator<Accumulated<AnyValues, F, D, undefined, Axis, number[], Q>> {
  const size = (): never => {
    throw new TypeError("size has no effect on a keyed accumulator, which has one group per key; omit it");
  };
  const settings = readSettings(options, { ...OPTION_RULES, size });
  const { engine } = settings;
  const running = new RunningResult(settings);
  const known = new KnownKeys();

  const accumulator: Accumulator<unknown, ChunkKeys> = {
    add(keys, values, chunkOptions) {
      const read = readKeys(keys);
      const [{ names }, dimensions] = [read, toDimensions(read, { observed: true }, engine)];
      for (const [i, dimension] of dimensions.entries())
        checkFactor(dimension, names ? `keys.${names[i]}` : "keys");
      const groups = names ? observeDimensions(dimensions, true, engine) : allCombinations(dimensions);
      const coding = toCoding({ ...groups, codes: finalCodes(groups, engine) }, read, [groups.count]);
      const layOut = (form: Form): Inputs => codedInputs(coding, valueView(values) ?? values, form);
      const labels = groups.labels.map((list) => list());
      const rounded = dimensions.map(({ roundedKeys }) => roundedKeys?.());
      running.add(layOut, chunkOptions, known.admission({ names, labels, rounded }));
      return accumulator;
    },
    merge(other) {
      running.merge(other, (header) => known.admission(fromHeader(header)));
      return accumulator;
    },
    toBytes: () => running.toBytes(known.toHeader()),
    result() {
      const { labels, groups } = known.sorted();
      return { labels, values: running.result(groups) };
    },
  };
  return accumulator as never;
}
