import { keyColumns } from "../grouping/combine.js";
import { readKeys } from "../grouping/key-columns.js";
import type { DType } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import { boolean } from "../input/rules.js";
import { valueView } from "../layout/forms.js";
import { shownAs } from "../output/inspect.js";
import { codedInputs, toCoding } from "../run/coded-call.js";
import { OPTION_RULES, readSettings } from "../run/settings.js";
import type { Accumulated, AnyValues, Shape } from "../types/accumulated.js";
import type { MergeableFunc, Shorthand, Unset } from "../types/funcs.js";
import type { AnyFactor, NullUnless } from "../types/grouping.js";
import type { Key, Keys } from "../types/inputs.js";
import type { Quantiles } from "../types/results.js";
import type { Accumulator, AccumulatorOptions } from "./accumulator.js";
import { groupsOfStored, readStoredKeys, storeKeys } from "./bytes/stored-keys.js";
import { CHUNK, Intake, MERGED } from "./intake.js";
import type { ChunkKey } from "./keys/key-labels.js";
import { RunningKeys } from "./keys/running-keys.js";
import { inGroupsOf } from "./states/chunk-states.js";
import { regrouped } from "./states/regroup.js";

type Bin = readonly [lo: number, hi: number];
type Names = readonly string[] | undefined;
type OneKey = Keys | AnyFactor<Key | Bin | null>;
export type ChunkKeys = OneKey | Readonly<Record<string, OneKey>>;

/**
 * An accumulator over any keys, factors whose labels are keys, or a record of keys and factors. The result has the
 * labels in ascending order, and the values in step with the labels.
 *
 * @example
 * const visits: KeyedAccumulator<Int32Array> = createKeyedAccumulator("len");
 */
export interface KeyedAccumulator<Result = unknown, Missing = never>
  extends Accumulator<{ labels: (Key | Missing)[]; values: Result }, ChunkKeys> {
  /** The labels and their results. `Label` may say what kind of keys were added. */
  result<Label extends Key | Bin = Key>(): { labels: (Label | Missing)[]; values: Result };
  /** The labels and their results for a record of keys, such as `{ city: string; year: number }`. */
  result<Labels extends Record<string, Key | Bin>>(): {
    labels: { [Name in keyof Labels]: (Labels[Name] | Missing)[] };
    values: Result;
  };
  /** `ReturnType` reads the last signature, so the usual signature is repeated here. */
  result(): { labels: (Key | Missing)[]; values: Result };
}

/** The option that only a keyed accumulator has. */
export interface MissingKeys<DropMissing> {
  /** With `false`, missing keys form one last group, labelled `null`. Default: `true`. */
  dropMissing?: DropMissing | undefined;
}

const spell = (names: Names): string => (names ? `{ ${names.join(", ")} }` : "a single key");

// The named key columns, in the accumulator's order of names.
function inOrder(columns: readonly ChunkKey[], given: Names, names: Names): readonly ChunkKey[] {
  if (names?.length !== given?.length || names?.some((name) => !given?.includes(name)))
    throw new RangeError(
      `keys is ${spell(given)}, but was ${spell(names)} before; give every chunk the same keys`,
    );
  return names?.map((name) => columns[given?.indexOf(name) as number]) ?? columns;
}

/**
 * Starts a reduction in chunks over keys of any kind, or over bins. Missing keys are in no group, unless
 * `dropMissing` is `false`.
 *
 * @example
 * createKeyedAccumulator().add(["b", "a"], [1, 2]).add(["b"], [4]).result(); // { labels: ["a", "b"], values: Float64Array [2, 5] }
 */
export function createKeyedAccumulator<
  const F extends MergeableFunc | Unset = MergeableFunc | Unset,
  D extends DType | undefined = undefined,
  Axis extends Shape = undefined,
  Q extends Quantiles = number,
  DropMissing extends boolean = true,
>(
  options?:
    | Shorthand<F>
    | (Omit<AccumulatorOptions<F, D, undefined, Axis, Q>, "size"> & MissingKeys<DropMissing>),
): KeyedAccumulator<Accumulated<AnyValues, F, D, undefined, Axis, number[], Q>, NullUnless<DropMissing>> {
  const size = (): never => {
    throw new TypeError("size has no effect on a keyed accumulator, which has one group per key; omit it");
  };
  const settings = readSettings<MissingKeys<boolean>>(options, {
    ...OPTION_RULES,
    size,
    dropMissing: boolean,
  });
  const keyOptions = { dropMissing: settings.dropMissing, engine: settings.engine };
  const intake = new Intake(settings);
  const { runningColumn } = intake;
  // The first chunk or merge fixes the names of the keys.
  let known: { names: Names; running: RunningKeys } | undefined;
  const startWith = (names: Names): NonNullable<typeof known> => ({
    names,
    running: new RunningKeys(names?.length ?? 1, keyOptions),
  });

  const mergeIn = (other: unknown, name: string): Accumulator<unknown, ChunkKeys> => {
    const { header, partial } = intake.open(other, true);
    if ((header.keepsMissing === true) !== (settings.dropMissing === false))
      throw new RangeError(`${MERGED} has another dropMissing; create both with the same`);
    if (!partial) return accumulator;
    const held = known ?? startWith(header.names);
    const columns = inOrder(readStoredKeys(header), header.names, held.names);
    runningColumn.checkFits(name, partial);
    const rows = held.running.add(columns, { length: partial.sizes[0], start: 0 });
    runningColumn.merge(name, inGroupsOf(partial, rows.count, groupsOfStored(rows)))();
    rows.commit();
    known = held;
    return accumulator;
  };
  const accumulator: Accumulator<unknown, ChunkKeys> = {
    add(keys, values, chunkOptions) {
      const read = readKeys(keys);
      const held = known ?? startWith(read.names);
      const columns = inOrder(keyColumns(read, keyOptions, settings.engine), read.names, held.names);
      if (held.running.shouldTryApart(product(read.shape)))
        return mergeIn(
          createKeyedAccumulator(runningColumn.settings as never).add(keys, values, chunkOptions),
          CHUNK,
        );
      const rows = held.running.add(columns, {
        length: product(read.shape),
        start: 0,
        keepsUnused: !read.names,
      });
      const coding = toCoding(rows, read, [rows.count]);
      const call = intake.toCall(
        (form) => codedInputs(coding, valueView(values) ?? values, form),
        chunkOptions,
      );
      runningColumn.add(CHUNK, call, chunkOptions?.start)();
      rows.commit();
      known = held;
      return accumulator;
    },
    merge: (other) => mergeIn(other, MERGED),
    toBytes() {
      const { names, running } = known ?? startWith(undefined);
      return intake.toBytes(storeKeys(running, names));
    },
    result() {
      const { names, running } = known ?? startWith(undefined);
      const { count, map, keys } = running.groups();
      const labels = names
        ? Object.fromEntries(names.map((name, i) => [name, keys[i].list()]))
        : keys[0].list();
      const [joined, order] = regrouped(runningColumn, map, count);
      return { labels, values: joined.result(order, [count]) };
    },
  };
  return shownAs(accumulator, "KeyedAccumulator", () => ({
    ...intake.describe(),
    groups: known?.running.count ?? 0,
  })) as never;
}
