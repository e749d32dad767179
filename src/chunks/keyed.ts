import { codedInputs, toCoding } from "../groupers/coded.js";
import { readDimensions } from "../groupers/dimensions.js";
import { finalCodes } from "../groupers/keys/codes.js";
import { encode, keyView } from "../groupers/keys/encode.js";
import { KeyTable, MISSING, sharedLabel } from "../groupers/keys/key-table.js";
import { describe } from "../input/describe.js";
import type { DType } from "../input/dtypes.js";
import { checkLabelLimit } from "../input/limits.js";
import { type Form, type Inputs, valueView } from "../layout/forms.js";
import { OPTION_RULES, readSettings } from "../run/settings.js";
import type { Accumulated, AnyValues, Shape } from "../types/accumulated.js";
import type { MergeableFunc, Unset } from "../types/funcs.js";
import type { AnyFactor } from "../types/grouping.js";
import type { Key, Keys } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import type { Accumulator, AccumulatorOptions } from "./accumulator.js";
import { damaged } from "./bytes.js";
import { type Admission, RunningResult } from "./running.js";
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
  Q extends Quantiles = number,
>(
  options?: F | Omit<AccumulatorOptions<F, D, undefined, Axis, Q>, "size">,
): KeyedAccumulator<Accumulated<AnyValues, F, D, undefined, Axis, number[], Q>> {
  const size = (): never => {
    throw new TypeError("size has no effect on a keyed accumulator, which has one group per key; omit it");
  };
  const settings = readSettings(options, { ...OPTION_RULES, size });
  const { engine } = settings;
  const running = new RunningResult(settings);
  const table = new KeyTable();

  const rounded = new Map<unknown, string>();

  // New keys get the codes that they will have, but enter the table only once their part is in.
  const admission = (labels: readonly unknown[], theirs = new Map<unknown, string>()): Admission => {
    const newcomers: unknown[] = [];
    const codes = new Int32Array(labels.length);
    labels.forEach((label, i) => {
      codes[i] = table.code(label, false);
      if (codes[i] === MISSING) codes[i] = table.keys.length + newcomers.push(label) - 1;
      else if (rounded.get(label) !== theirs.get(label))
        throw sharedLabel("keys", rounded.get(label) ?? `${label}`, theirs.get(label) ?? `${label}`);
    });
    const count = table.keys.length + newcomers.length;
    checkLabelLimit(
      count,
      `keys has ${count} distinct values`,
      "number them yourself and use createAccumulator",
    );
    return {
      regroup: (part) => ({
        ...part,
        sizes: [count],
        groups: part.groups?.map((group) => codes[group]) ?? codes,
      }),
      admit() {
        for (const label of newcomers) table.code(label);
        for (const [label, digits] of theirs) rounded.set(label, digits);
      },
    };
  };

  const accumulator: Accumulator<unknown, Keys | AnyFactor<Key>> = {
    add(keys, values, chunkOptions) {
      const read = readDimensions(keys, engine);
      if (read.names)
        throw new TypeError(
          "keys is a record, but a keyed accumulator takes one key; make one with JSON.stringify",
        );
      const [dimension] = read.dimensions;
      const labels = dimension.labels();
      const faulty = dimension.fromKeys ? -1 : firstFaulty(labels);
      if (faulty >= 0) {
        throw new TypeError(
          `keys.labels[${faulty}] is ${describe(labels[faulty])}, but labels must be distinct keys; give fixed groups' codes to createAccumulator`,
        );
      }
      const coding = toCoding({ ...dimension, codes: finalCodes(dimension, engine) }, read, [labels.length]);
      const layOut = (form: Form): Inputs => codedInputs(coding, valueView(values) ?? values, form);
      running.add(layOut, chunkOptions, admission(labels, dimension.roundedKeys?.()));
      return accumulator;
    },
    merge(other) {
      running.merge(other, ({ keys = [], roundedKeys = [], sizes }) => {
        const labels = keys.map(keyFromText);
        if (String(sizes) !== String(keys.length) || firstFaulty(labels) >= 0)
          throw damaged("do not have one distinct key per group");
        return admission(
          labels,
          new Map(roundedKeys.map((pair) => [keyFromText(pair.split("=")[0]), pair.split("=")[1]])),
        );
      });
      return accumulator;
    },
    toBytes: () =>
      running.toBytes({
        keys: table.keys.map(keyToText),
        roundedKeys:
          rounded.size > 0
            ? Array.from(rounded, ([label, digits]) => `${keyToText(label as Key)}=${digits}`)
            : undefined,
      }),
    result() {
      const sorted = encode(table.keys, keyView(table.keys, "keys"), { sort: true, engine });
      const ranks = finalCodes(sorted, engine);
      const byRank = new Int32Array(ranks.length);
      for (let code = 0; code < ranks.length; code++) byRank[ranks[code]] = code;
      return { labels: sorted.labels(), values: running.result(byRank) };
    },
  };
  return accumulator as never;
}
