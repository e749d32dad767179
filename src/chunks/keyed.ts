import { codedInputs, toCoding } from "../groupers/coded.js";
import { readDimensions } from "../groupers/dimensions.js";
import { KeyTable, MISSING, sortedOrder } from "../groupers/key-table.js";
import { describe } from "../input/describe.js";
import type { DType } from "../input/dtypes.js";
import { checkLabelLimit } from "../input/limits.js";
import { OPTION_RULES, readSettings } from "../input/options.js";
import { valueView } from "../layout/forms.js";
import type { Accumulated, AnyValues, Shape } from "../types/accumulated.js";
import type { MergeableFunc, Unset } from "../types/funcs.js";
import type { AnyFactor } from "../types/grouping.js";
import type { Key, Keys } from "../types/inputs.js";
import type { Accumulator, AccumulatorOptions } from "./accumulator.js";
import { damaged } from "./bytes.js";
import { Ledger, type Regroup } from "./ledger.js";
import { keyFromText, keyToText } from "./stored-keys.js";

/**
 * An accumulator over any keys, or over factors whose labels are keys. Its result has the labels
 * in ascending order, and the values in step with them.
 *
 * @example
 * const visits: KeyedAccumulator<Int32Array> = createKeyedAccumulator("len");
 */
export interface KeyedAccumulator<Result = unknown>
  extends Accumulator<{ labels: Key[]; values: Result }, Keys | AnyFactor<Key>> {
  /** The labels and their results. `Label` may say what kind of keys were added. */
  result<Label extends Key = Key>(): { labels: Label[]; values: Result };
}

/** The index of the first label that is no key or repeats one; −1 if there is none. */
function firstFaulty(labels: readonly unknown[]): number {
  const seen = new KeyTable();
  return labels.findIndex((label, i) => seen.code(label) !== i);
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
>(
  options?: F | Omit<AccumulatorOptions<F, D, undefined, Axis>, "size">,
): KeyedAccumulator<Accumulated<AnyValues, F, D, undefined, Axis>> {
  const size = (): never => {
    throw new TypeError("size has no effect on a keyed accumulator, which has one group per key; omit it");
  };
  const ledger = new Ledger(readSettings(options, { ...OPTION_RULES, size }));
  const table = new KeyTable();

  // New keys get the codes that they will have, but enter the table only once their part is in.
  const regroup =
    (labels: readonly unknown[]): Regroup =>
    (part) => {
      let count = table.keys.length;
      const codes = Int32Array.from(labels, (label) => table.code(label, false)).map((code) =>
        code === MISSING ? count++ : code,
      );
      checkLabelLimit(
        count,
        `keys has ${count} distinct values`,
        "number them yourself and use createAccumulator",
      );
      return { ...part, sizes: [count], groups: part.groups?.map((group) => codes[group]) ?? codes };
    };

  const accumulator: Accumulator<unknown, Keys | AnyFactor<Key>> = {
    add(keys, values, chunkOptions) {
      const read = readDimensions(keys);
      if (read.names)
        throw new TypeError(
          "keys is a record, but a keyed accumulator takes one key; join the keys into strings",
        );
      const [{ codes, labels }] = read.dimensions;
      const faulty = firstFaulty(labels);
      if (faulty >= 0) {
        throw new TypeError(
          `keys.labels[${faulty}] is ${describe(labels[faulty])}, but labels must be distinct keys; give fixed groups' codes to createAccumulator`,
        );
      }
      const coding = toCoding(codes, read, [labels.length]);
      ledger.add(
        (settings) => codedInputs(coding, valueView(values) ?? values, settings),
        chunkOptions,
        regroup(labels),
      );
      for (const label of labels) table.code(label);
      return accumulator;
    },
    merge(other) {
      let labels: unknown[] = [];
      ledger.merge(other, ({ keys = [], sizes }) => {
        labels = keys.map(keyFromText);
        if (String(sizes) !== String(keys.length) || firstFaulty(labels) >= 0)
          throw damaged("do not have one distinct key per group");
        return regroup(labels);
      });
      for (const label of labels) table.code(label);
      return accumulator;
    },
    toBytes: () => ledger.toBytes(table.keys.map(keyToText)),
    result() {
      const order = sortedOrder(table.keys);
      const labels = order
        .map((code) => table.keys[code])
        .map((key) => (key instanceof Date ? new Date(key) : key));
      return { labels, values: ledger.result(Int32Array.from(order)) };
    },
  };
  return accumulator as never;
}
