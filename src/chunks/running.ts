import { withWorkspace } from "../engines/workspace.js";
import type { Task } from "../functions/declaration.js";
import { SECOND_INPUTS } from "../functions/lookup.js";
import { type State, skipsNaN } from "../functions/state.js";
import { bracket } from "../input/describe.js";
import { exactOrdinalsOf } from "../input/digits.js";
import { type DType, isBigInt, valueType } from "../input/dtypes.js";
import { checkCells, product } from "../input/limits.js";
import { positionsOf } from "../input/objects.js";
import { anything, checkOptions, type Rule, wholeNumber } from "../input/rules.js";
import type { Form, Inputs } from "../layout/forms.js";
import { SPARSE_REMEDY } from "../layout/layout.js";
import { presentAll } from "../output/present.js";
import { toCall } from "../run/call.js";
import { derive } from "../run/derive.js";
import { mapPositions } from "../run/fold.js";
import { Plan } from "../run/plan.js";
import { copySettings, type Settings } from "../run/settings.js";
import { forMerging, isMergeable, leavesOf, tasksOf, withInputs } from "../run/tasks.js";
import { storedLength } from "./buckets.js";
import { damaged, decodeStates, encodeStates } from "./bytes.js";
import { checkFit, type Extent, joinExtents, shiftOf } from "./extent.js";
import { checkHeader, type Header } from "./header.js";
import { MergedPartials, type PartialResult } from "./partials.js";
import { reduceChunk } from "./reduce-chunk.js";

/** How a keyed part comes in. */
export interface Admission {
  /** Moves its groups to where they belong among those so far. */
  regroup(part: PartialResult): PartialResult;
  /** Called once it is in. */
  admit(): void;
}

function mergeableTasks(settings: Settings): Task[] {
  const input = SECOND_INPUTS.find((name) => settings[name] !== undefined);
  if (input)
    throw new TypeError(
      `the ${input === "where" ? "elements of where" : input} belong to a chunk, not to the accumulator; pass them with each chunk`,
    );
  if (settings.out)
    throw new TypeError("out has no effect on an accumulator, whose results may grow; omit it");
  const tasks = tasksOf(settings);
  const refused = forMerging(leavesOf(tasks)).find((task) => !isMergeable(task));
  if (!refused) return tasks;
  if (refused.declaration.kind === "fold")
    throw new TypeError(`func "${refused.name}" needs a merge function to be accumulated`);
  const sketch = refused.declaration.options?.accuracy ? "pass accuracy, such as 0.01, or " : "";
  throw new TypeError(
    `func ${refused.name} needs whole groups, which an accumulator never holds; ${sketch}use aggregate, ` +
      'or createPool from "ndarray-groupies/parallel"',
  );
}

function tooClose(): RangeError {
  return new RangeError(
    "values has Arrow times or decimals with more digits than a number, of which two round alike, so an accumulator's argmin or argmax cannot choose; pass their stored integers as bigints",
  );
}

function refuseTies({ name }: State, ours: Float64Array, theirs: Float64Array): void {
  for (let at = 0; /^argm(in|ax)$/.test(name) && at < ours.length; at += 2)
    if (ours[at] === theirs[at] && ours[at + 1] >= 0 && theirs[at + 1] >= 0) throw tooClose();
}

// Counts are always kept, so that `fillValue` need not be the same wherever states are merged.
const countingPlan = (tasks: readonly Task[]): Plan =>
  new Plan(forMerging(tasks).map((task) => ({ ...task, counted: true })));

/** What both kinds of accumulator keep: merged states, and what is known of the data behind them. */
export class RunningResult {
  readonly #settings: Settings;
  readonly #asked: readonly Task[];
  readonly #chunkRules: Record<string, Rule> = { start: wholeNumber(0, Number.MAX_SAFE_INTEGER - 2 ** 31) };
  #extent: Extent | undefined;
  #merged: MergedPartials | undefined;

  constructor(settings: Settings) {
    this.#settings = copySettings(settings);
    this.#asked = mergeableTasks(this.#settings);
    for (const name of SECOND_INPUTS) this.#chunkRules[name] = anything;
    // An empty result shows up a bad size or fill now, not after all the data.
    checkCells([...this.#layers(), settings.size ?? 0].flat(), "size", SPARSE_REMEDY);
    this.#present(this.#blank("float64", [0]), undefined);
  }

  /** Adds a chunk, which `read` lays out. */
  add(read: (form: Form) => Inputs, options: unknown, admission?: Admission): void {
    checkOptions(options, this.#chunkRules);
    const { start, ...second } = (options ?? {}) as { start?: number };
    const settings = { ...this.#settings, ...second };
    const { inputs, tasks, type } = toCall(
      (form) => read({ ...form, anySequence: false }),
      settings,
      withInputs(this.#asked, settings),
    );
    const objects = type === "objects";
    if (objects && tasks.some(({ declaration: { type, tellsApart } }) => type === "value" || tellsApart)) {
      throw new TypeError(
        "values holds strings or objects, but an accumulator keeps only numbers; use aggregate",
      );
    }
    const rounded =
      tasks.some(({ declaration }) => declaration.tellsApart) && inputs.values.store.losesDigits?.();
    if (rounded && exactOrdinalsOf(inputs.values)) throw tooClose();
    const values = objects ? positionsOf(inputs.values, true) : inputs.values;
    const { before, after, rows } = inputs.layout;
    const extent = {
      type: valueType(values.store.type),
      before,
      after,
      flat: inputs.flat,
      rows,
      end: (start ?? 0) + rows,
      anchored: start !== undefined,
      blank: inputs.values.store.isBlank || undefined,
      rounded: rounded || undefined,
    };
    const chunk = { ...inputs, values, layout: { ...inputs.layout, firstRow: start } };
    withWorkspace(settings.engine, values.length, (workspace) => {
      const part = reduceChunk(chunk, countingPlan(tasks).states, workspace);
      this.#join("the chunk", extent, part, admission);
    });
  }

  /** Merges an accumulator or its bytes. `keyed` is given the header, and says where the groups go. */
  merge(other: unknown, keyed?: (header: Header) => Admission): void {
    // By way of bytes, so that accumulators from another copy of the library merge too.
    const toBytes = (other as { toBytes?: unknown } | null | undefined)?.toBytes;
    const opened = decodeStates(typeof toBytes === "function" ? toBytes.call(other) : other);
    const header = checkHeader(opened.header);
    const { extent, sizes } = header;
    if ((header.keys === undefined) !== (keyed === undefined)) {
      throw new RangeError(
        "a keyed accumulator and one with integer labels cannot merge; make both the same way",
      );
    }
    const { states } = this.#plan(extent?.type ?? "float64");
    const own = this.#identity(extent?.type ?? "float64");
    for (const field of ["funcs", "states"] as const) {
      if (JSON.stringify(header[field]) === JSON.stringify(own[field])) continue;
      throw new RangeError(
        `the accumulator to merge has ${field} ${header[field].join(", ")}, but this one has ` +
          `${own[field].join(", ")}; create both with the same func, k, accuracy, compensated, dtype and minCount`,
      );
    }
    const cells = extent ? product([...extent.before, ...sizes, ...extent.after]) : 0;
    let at = 0;
    const arrays = states.map((state) => {
      const from = at;
      at += storedLength(state, opened.slots.subarray(from), cells);
      if (Number.isNaN(at)) throw damaged("have buckets that do not add up");
      return opened.slots.subarray(from, at);
    });
    if (at !== opened.slots.length)
      throw damaged(`hold ${opened.slots.length} numbers, but their header needs ${at}`);
    if (!extent) return;
    this.#join("the accumulator to merge", extent, { sizes, arrays }, keyed?.(header));
  }

  toBytes(keys?: Pick<Header, "names" | "keys" | "roundedKeys">): Uint8Array {
    const identity = this.#identity(this.#extent?.type ?? "float64");
    const header: Header = {
      ...identity,
      extent: this.#extent ?? null,
      sizes: this.#merged?.sizes ?? [],
      ...keys,
    };
    // The oldest version that will do, so that earlier releases read all they can.
    const version = Math.max(
      keys?.names ? 2 : 1,
      ...this.#plan("float64").states.map(({ version }) => version ?? 1),
    );
    return encodeStates(header, this.#merged?.toArrays() ?? [], version);
  }

  /** The results so far, of these `groups` if they are given. */
  result(groups?: Int32Array): unknown {
    return this.#present(
      this.#merged ?? this.#blank("float64", [this.#settings.size ?? 0].flat()),
      this.#extent,
      groups,
    );
  }

  #present(merged: MergedPartials, extent: Extent | undefined, groups?: Int32Array): unknown {
    const { type = "float64", before = [], after = [], flat = true } = extent ?? {};
    const shape = [...before, ...merged.sizes, ...after];
    const columns = this.#plan(type).finalize(merged.toArrays(groups), product(shape));
    const call = { asked: this.#asked, settings: this.#settings, type };
    return presentAll(call, derive(this.#asked, columns), { shape, flat });
  }

  // The longest leading axis of any result, if there is one.
  #layers(): number[] {
    const most = Math.max(...this.#asked.map(({ layers }) => layers ?? 1));
    return most > 1 ? [most] : [];
  }

  // Weights change a chunk's kernels but not the layout of its states, so one plan serves all chunks.
  #plan(type: DType): Plan {
    return countingPlan(leavesOf(this.#asked, type));
  }

  #identity(type: DType): Pick<Header, "funcs" | "states"> {
    const nameOf = ({ name, uses }: Task): string =>
      uses.length > 0 ? `${name}(${uses.map(nameOf).join()})` : name;
    const states = this.#plan(type).states.map(
      (state) => `${skipsNaN(state) ? "nan:" : ""}${state.name}/${state.identity.length}`,
    );
    return { funcs: this.#asked.map(nameOf), states };
  }

  #blank(type: DType, sizes: readonly number[], outer = 1, inner = 1): MergedPartials {
    const mayThrow = leavesOf(this.#asked).some(({ declaration }) => declaration.runsUserCode);
    const merged = new MergedPartials(this.#plan(type).states, outer, inner, sizes.length, mayThrow);
    merged.merge({ sizes, groups: new Int32Array(0), arrays: [] });
    return merged;
  }

  #join(name: string, theirs: Extent, given: PartialResult, admission?: Admission): void {
    let part = admission?.regroup(given) ?? given;
    const ours = this.#extent;
    const fixed = this.#settings.size === undefined ? undefined : [this.#settings.size].flat();
    const known = this.#merged?.sizes ?? fixed ?? part.sizes.map(() => 0);
    checkFit(name, ours ?? theirs, known, theirs, part.sizes);
    if (fixed?.some((size, axis) => part.sizes[axis] > size)) {
      throw new RangeError(
        `${name} has ${bracket(part.sizes)} groups, but size is ${bracket(fixed)}; raise size or omit it`,
      );
    }
    const sizes = known.map((size, axis) => Math.max(size, part.sizes[axis]));
    checkCells(
      [...this.#layers(), ...theirs.before, ...sizes, ...theirs.after],
      name,
      "for sparse ids use createKeyedAccumulator",
    );

    const extent = joinExtents(name, ours, theirs);
    const [outer, inner] = [product(theirs.before), product(theirs.after)];
    let merged = (ours?.rows && this.#merged) || this.#blank(extent.type, known, outer, inner);
    // Nulls alone pass for floats. Their states take the form of the 64-bit integers' that they meet.
    const widen = (arrays: readonly Float64Array[]): Float64Array[] =>
      this.#plan(extent.type).fromMissing(this.#plan("float64"), arrays);
    if (isBigInt(extent.type) && theirs.rows > 0 && !isBigInt(theirs.type))
      part = { ...part, arrays: widen(part.arrays) };
    if (isBigInt(extent.type) && ours?.rows && !isBigInt(ours.type)) {
      const arrays = widen(merged.toArrays());
      merged = this.#blank(extent.type, known, outer, inner);
      merged.merge({ sizes: known, arrays });
    }
    const shift = shiftOf(ours, theirs);
    if (theirs.rows > 0 && shift > 0) {
      const cells = outer * (part.groups?.length ?? product(part.sizes)) * inner;
      for (const [i, state] of merged.states.entries())
        mapPositions(part.arrays[i], cells, state, (position) => position + shift);
    }
    merged.merge(
      theirs.rows > 0 ? part : { ...part, groups: new Int32Array(0) },
      extent.rounded && refuseTies,
    );
    this.#merged = merged;
    this.#extent = extent;
    admission?.admit();
  }
}
