import { withWorkspace } from "../engines/lending.js";
import type { DType } from "../input/dtypes.js";
import { readInputs } from "../layout/forms.js";
import { measure } from "../layout/group-idx.js";
import { shownAs } from "../output/inspect.js";
import { OPTION_RULES, readSettings, type Settings } from "../run/settings.js";
import type { Accumulated, AnyValues, Shape } from "../types/accumulated.js";
import type {
  MergeableFunc,
  MergeableOptions,
  OwnOptions,
  SecondInputs,
  Shorthand,
  Unset,
} from "../types/funcs.js";
import type { Labels, Values } from "../types/inputs.js";
import type { AggregateOptions, Quantiles } from "../types/results.js";
import { CHUNK, Intake, MERGED } from "./intake.js";
import { isSmallChunk, WaitingChunks } from "./small-chunks.js";
import { FLOATS } from "./states/running-column.js";

/**
 * The options of an accumulator: those of `aggregate` that apply to mergeable functions.
 *
 * @example
 * const options: AccumulatorOptions<"var"> = { func: "var", ddof: 1 };
 */
export interface AccumulatorOptions<
  F = MergeableFunc,
  D extends DType | undefined = undefined,
  Size extends Shape = number,
  Axis extends Shape = undefined,
  Q extends Quantiles = number,
> extends Omit<
    AggregateOptions<F, D, Q>,
    | Exclude<keyof OwnOptions, keyof MergeableOptions>
    | keyof SecondInputs
    | "size"
    | "axis"
    | "out"
    | "where"
    | "take"
  > {
  /** The number of groups, or one length per array of codes. Default: grows with the codes. */
  size?: Size | undefined;
  /** The axis or axes of each chunk's values that the chunk's codes run along. */
  axis?: Axis | undefined;
}

export interface ChunkOptions extends SecondInputs, Pick<AggregateOptions, "where"> {
  /** The chunk's position in the whole. With a `start`, chunks may come and merge in any order. */
  start?: number | undefined;
}

/**
 * A reduction that takes its data in chunks. An `add` or `merge` that throws changes nothing.
 *
 * @example
 * const counts: Accumulator<Int32Array> = createAccumulator("len");
 */
export interface Accumulator<Result = unknown, Groups = Labels> {
  /** Adds a chunk. Without `start`, it follows all that came before. */
  add(groupIdx: Groups, values: Values, options?: ChunkOptions): this;
  /** Adds what another accumulator of the same functions has seen, or its bytes. */
  merge(other: { toBytes(): Uint8Array } | Uint8Array | ArrayBuffer): this;
  /** The state, in a versioned and checksummed format that `merge` reads. */
  toBytes(): Uint8Array;
  /** What `aggregate` would give on all the data so far. Adding may go on. */
  result(): Result;
}

/** An accumulator for options that have been checked. */
export function accumulatorFor(settings: Settings): Accumulator {
  const intake = new Intake(settings);
  const { runningColumn } = intake;
  const addNow = (groupIdx: unknown, values: unknown, options?: { start?: number | undefined }): number => {
    const call = intake.toCall((form) => readInputs(groupIdx, values, form), options);
    const { layout } = call.inputs;
    withWorkspace(settings.engine, layout.rows, (workspace) => measure(layout, workspace));
    runningColumn.add(CHUNK, call, options?.start)();
    return layout.sizes?.[0] ?? 0;
  };
  // Sums, counts and extremes accept any float. So once one small chunk is in, no later chunk with the same codes can
  // fail.
  const mayWait = runningColumn.statesFor(FLOATS).every(({ merging }) => merging.slotwise);
  let waiting: WaitingChunks | undefined;
  const holdsFloats = (): boolean => runningColumn.extent?.type === "float64" && !runningColumn.extent.blank;
  const flush = (): void => waiting?.flush();
  const accumulator: Accumulator = {
    add(groupIdx, values, options) {
      const isSmall = mayWait && options === undefined && isSmallChunk(groupIdx, values);
      if (isSmall && waiting?.take(groupIdx as Int32Array, values as Float64Array)) return accumulator;
      flush();
      const size = addNow(groupIdx, values, options);
      if (isSmall && holdsFloats()) {
        waiting ??= new WaitingChunks(addNow);
        waiting.allow(size);
      }
      return accumulator;
    },
    merge(other) {
      flush();
      const { partial } = intake.open(other, false);
      if (partial) runningColumn.merge(MERGED, partial)();
      return accumulator;
    },
    toBytes() {
      flush();
      return intake.toBytes();
    },
    result() {
      flush();
      return runningColumn.result();
    },
  };
  return shownAs(accumulator, "Accumulator", () => {
    flush();
    return intake.describe();
  });
}

/**
 * Starts a reduction whose data comes in chunks, from any number of threads or machines.
 *
 * @example
 * createAccumulator("mean").add([0, 1], [1, 10]).add([0], [3]).result(); // Float64Array [2, 10]
 */
export function createAccumulator<
  const F extends MergeableFunc | Unset = MergeableFunc | Unset,
  D extends DType | undefined = undefined,
  Size extends Shape = undefined,
  Axis extends Shape = undefined,
  Q extends Quantiles = number,
>(
  options?: Shorthand<F> | AccumulatorOptions<F, D, Size, Axis, Q>,
): Accumulator<Accumulated<AnyValues, F, D, Size, Axis, number[], Q>> {
  return accumulatorFor(readSettings(options, OPTION_RULES)) as never;
}
