import type { Task } from "../../functions/declaration.js";
import type { RawResult } from "../../functions/result.js";
import type { State } from "../../functions/state.js";
import { forMerging } from "../../functions/tallied.js";
import { bracket } from "../../input/describe.js";
import { isBigInt, isFloat } from "../../input/dtypes.js";
import { checkCells, MAX_CELLS, product } from "../../input/limits.js";
import { isNumericFill } from "../../input/objects.js";
import { remedyFor, SPARSE_REMEDY } from "../../layout/layout.js";
import { presentAll } from "../../output/present.js";
import type { ResultField } from "../../query/result-field.js";
import type { Call } from "../../run/call.js";
import { derive } from "../../run/derive.js";
import { mapPositions } from "../../run/fold.js";
import { fromMissing } from "../../run/from-missing.js";
import { Plan } from "../../run/plan.js";
import type { Settings } from "../../run/settings.js";
import { leavesOf } from "../../run/tasks.js";
import { type ChunkStates, cellsOf, orBlank, refuseTies, withStrings } from "./chunk-states.js";
import { readChunkValues } from "./chunk-values.js";
import type { Commit } from "./drafts.js";
import { checkFit, type Extent, joinExtents, shiftOf } from "./extent.js";
import { onOwnGroups } from "./own-groups.js";
import { RunningTable } from "./running-table.js";
import { StringList, takesStrings } from "./strings.js";

interface Held {
  readonly table: RunningTable;
  readonly strings: StringList | undefined;
  /** Once the list of strings is this long, the strings that no cell refers to are dropped. */
  readonly mostStrings: number;
}

/** The facts about the values that decide a running column's states. */
export type ValueKind = Pick<Extent, "type" | "ordered">;

export const FLOATS: ValueKind = { type: "float64" };

// The states of float32 and float64 are the same.
const haveSameStates = (a: ValueKind, b: ValueKind): boolean =>
  (a.type === b.type || (isFloat(a.type) && isFloat(b.type))) && !a.ordered === !b.ordered;

const withOrder = (task: Task): Task =>
  "orderBy" in task.options ? { ...task, options: { ...task.options, orderBy: true } } : task;

/** The running result of some functions of one column: a running table, and the type and positions of its values. */
export class RunningColumn {
  extent: Extent | undefined;
  #held: Held | undefined;
  readonly #plans = new Map<string, Plan>();
  readonly #fixed: readonly number[] | undefined;
  // The longest leading axis of any result.
  readonly #leadingLength: number;
  readonly #takesKeys: boolean;

  /** `hasNoEmpty` says that every group will have an element that counts, as in a result with no filter of its own. */
  constructor(
    readonly settings: Settings,
    readonly asked: readonly Task[],
    readonly hasNoEmpty = false,
  ) {
    this.#fixed = settings.size === undefined ? undefined : [settings.size].flat();
    this.#leadingLength = Math.max(...asked.map(({ leadingLength }) => leadingLength ?? 1));
    this.#takesKeys = asked.every(({ declaration }) => declaration.takesKeys);
    // Presenting an empty result exposes a bad size or fill now, not after all the data.
    this.#checkCells(this.#fixed ?? [0], "size", SPARSE_REMEDY);
    this.#present(this.#blankPartial([0]));
  }

  /**
   * The states for a kind of value. Weights change a chunk's kernels but not the slots, so the states serve all chunks.
   */
  statesFor({ type, ordered }: ValueKind): readonly State[] {
    return this.#plan(type, ordered).states;
  }

  /** The plan for values of a type, with the second inputs that the running column's own options give. */
  planFor(type: string): Plan {
    return this.#plan(type, this.asked[0].options.orderBy ? true : undefined);
  }

  /** Throws unless data with this extent can be merged in. */
  checkFits(name: string, { extent, strings }: ChunkStates): void {
    joinExtents(name, this.extent, orBlank(extent, strings), this.#takesKeys);
  }

  /** Adds a chunk whose codes have been checked. `name` says what the chunk is, in errors. */
  add(name: string, call: Call, start: number | undefined, dates?: true): Commit {
    const { inputs, settings } = call;
    const { layout } = inputs;
    const ordered = inputs.second.orderBy ? (true as const) : undefined;
    const { states } = this.#plan(call.type, ordered, inputs.second.weights && call.tasks);
    const { view: values, type, strings, blank, nulls, rounded } = readChunkValues(call, states);
    const { before, after, rows, sizes = [] } = layout;
    const end = (start ?? 0) + rows;
    const anchored = start !== undefined;
    const theirs = {
      type,
      before,
      after,
      flat: inputs.flat,
      rows,
      end,
      anchored,
      blank,
      nulls,
      ordered,
      dates,
      rounded,
    };
    const extent = this.#join(name, orBlank(theirs, strings), sizes);
    if (strings || extent.rounded || !haveSameStates(extent, theirs)) {
      // The chunk's slots must be converted or checked before the merge, so the chunk is folded by itself.
      const own = onOwnGroups({ ...inputs, values, layout: { ...layout, firstRow: start } });
      const scratch = new RunningTable(states, layout.outer, layout.inner, own.groups ? 1 : sizes.length);
      scratch.add(own.inputs, states, settings.engine)();
      return this.merge(name, {
        extent: theirs,
        sizes,
        groups: own.groups,
        arrays: scratch.toArrays(),
        strings,
      });
    }
    const held = this.#heldFor(extent, sizes.length);
    layout.firstRow = start ?? this.extent?.end;
    const placed = values === inputs.values ? inputs : { ...inputs, values };
    return this.#committing(extent, held, held.table.add(placed, states, settings.engine));
  }

  /** Merges a partial result in, and consumes its arrays. */
  merge(name: string, given: ChunkStates): Commit {
    const extent = this.#join(name, orBlank(given.extent, given.strings), given.sizes);
    const held = this.#heldFor(extent, given.sizes.length);
    const partial = this.#converted(given, extent, held);
    const shift = shiftOf(this.extent, given.extent);
    for (const [i, slots] of shift > 0 ? partial.arrays.entries() : [])
      mapPositions(slots, cellsOf(partial), held.table.states[i], (position) => position + shift);
    if (extent.rounded && partial.arrays.length > 0) refuseTies(held.table, partial);
    return this.#committing(extent, held, held.table.merge(partial));
  }

  /**
   * A copy of the states, of only these `groups` if given; `undefined` before the first chunk. For a merge in this
   * process, the strings and entries need not be `sorted`, and unused strings may stay.
   */
  toPartial(groups?: Int32Array, sorted = true): ChunkStates | undefined {
    if (!this.#held || !this.extent) return undefined;
    const { table, strings } = this.#held;
    const { extent } = this;
    const sizes = groups ? [groups.length] : table.sizes;
    const arrays = table.toArrays(groups, sorted);
    const cells = cellsOf({ extent, sizes, arrays });
    return {
      extent,
      sizes,
      groups: undefined,
      arrays,
      strings: sorted ? strings?.extract(table.states, arrays, cells) : strings?.list,
    };
  }

  /** The results so far, as `aggregate` gives them. `sizes` gives the shape before the first chunk. */
  result(groups?: Int32Array, sizes = this.#fixed ?? [0]): unknown {
    return this.#present(this.toPartial(groups) ?? this.#blankPartial(sizes));
  }

  /** The only result so far, for these `groups` in turn, as a query takes it. */
  field(groups: Int32Array): ResultField {
    const { type, rawResults } = this.#finalize(
      this.toPartial(groups) ?? this.#blankPartial([groups.length]),
    );
    return { raw: rawResults[0], type, holdsDates: this.extent?.dates === true };
  }

  #finalize(partial: ChunkStates): { type: Call["type"]; rawResults: RawResult[] } {
    const { type, ordered } = partial.extent;
    const plan = this.#plan(type, ordered);
    const leaves = plan.finalize(partial.arrays, cellsOf(partial));
    if (type !== "string") return { type, rawResults: derive(this.asked, leaves) };
    return { type: "objects", rawResults: leaves.map((raw, i) => withStrings(raw, plan.tasks[i], partial)) };
  }

  #present(partial: ChunkStates): unknown {
    const { before, after, flat } = partial.extent;
    const { type, rawResults } = this.#finalize(partial);
    const { asked, settings } = this;
    return presentAll({ asked, settings, type }, rawResults, {
      shape: [...before, ...partial.sizes, ...after],
      flat,
    });
  }

  // The partial result before any chunk. A fill that is not a number implies that the values will be strings.
  #blankPartial(sizes: readonly number[]): ChunkStates {
    const states = this.statesFor(FLOATS);
    const isText =
      !isNumericFill(this.settings.fillValue) &&
      this.asked.every(({ uses }) => uses.length === 0) &&
      states.every(takesStrings);
    const table = new RunningTable(states, 1, 1, sizes.length);
    table.merge({ sizes, arrays: [] })();
    const extent: Extent = {
      type: isText ? "string" : "float64",
      before: [],
      after: [],
      flat: true,
      rows: 0,
      end: 0,
      anchored: false,
    };
    return { extent, sizes, arrays: table.toArrays() };
  }

  // `weighted` are the tasks of a chunk that has weights.
  #plan(type: string, ordered: true | undefined, weighted?: readonly Task[]): Plan {
    const key = ordered || weighted ? `${type} ${ordered} ${!weighted}` : type;
    let plan = this.#plans.get(key);
    if (!plan) {
      plan = new Plan(
        // Values are counted wherever a group may be empty, so that accumulators with different `fillValue`s still
        // merge.
        (weighted ?? leavesOf(this.asked, type)).map((task) => ({
          ...forMerging(ordered ? withOrder(task) : task),
          counted: !this.hasNoEmpty || task.skipNaN,
        })),
      );
      this.#plans.set(key, plan);
    }
    return plan;
  }

  #checkCells(shape: readonly number[], name: string, remedy: string): void {
    checkCells(this.#leadingLength > 1 ? [this.#leadingLength, ...shape] : shape, name, remedy);
  }

  // The extent after merging a partial result. Throws if the partial result does not fit.
  #join(name: string, theirs: Extent, sizes: readonly number[]): Extent {
    const fixed = this.#fixed;
    const known = this.#held?.table.sizes ?? fixed ?? sizes;
    checkFit(name, this.extent ?? theirs, known, theirs, sizes);
    if (fixed?.some((size, axis) => sizes[axis] > size))
      throw new RangeError(
        `${name} has ${bracket(sizes)} groups, but size is ${bracket(fixed)}; raise size or omit it`,
      );
    const joint = known.map((size, axis) => Math.max(size, sizes[axis]));
    if (this.#leadingLength * product(theirs.before) * product(joint) * product(theirs.after) > MAX_CELLS)
      this.#checkCells(
        [...theirs.before, ...joint, ...theirs.after],
        name,
        remedyFor(
          product(joint),
          product(theirs.before) * product(theirs.after),
          this.#leadingLength,
          "for sparse ids use createKeyedAccumulator",
        ),
      );
    return joinExtents(name, this.extent, theirs, this.#takesKeys);
  }

  // The current table, or a converted copy if the current table does not suit the extent.
  #heldFor(extent: Extent, axes: number): Held {
    const old = this.#held;
    if (old && haveSameStates(this.extent as Extent, extent) && (old.strings?.length ?? 0) <= old.mostStrings)
      return old;
    const ours: ChunkStates = this.toPartial() ?? {
      extent: { ...extent, rows: 0 },
      sizes: this.#fixed ?? new Array(axes).fill(0),
      arrays: [],
    };
    const strings = extent.type === "string" ? new StringList() : undefined;
    const states = this.statesFor(extent);
    const table = new RunningTable(
      strings?.comparing(states) ?? states,
      product(extent.before),
      product(extent.after),
      axes,
    );
    const held = { table, strings, mostStrings: 4096 + 2 * ((ours.strings?.length ?? 0) + cellsOf(ours)) };
    table.merge(this.#converted(ours, extent, held))();
    return held;
  }

  // A partial result, converted to the table's type of value.
  #converted(partial: ChunkStates, { type, ordered }: Extent, { table, strings }: Held): ChunkStates {
    if (partial.extent.rows === 0) return { ...partial, arrays: [] };
    strings?.intern(table.states, partial.arrays, cellsOf(partial), partial.strings);
    // Values that are all missing pass for floats. Beside 64-bit integers, their states are converted to the integer
    // states.
    if (!isBigInt(type) || isBigInt(partial.extent.type)) return partial;
    return {
      ...partial,
      arrays: fromMissing(this.#plan(type, ordered), this.#plan("float64", ordered), partial.arrays),
    };
  }

  #committing(extent: Extent, held: Held, commit: Commit): Commit {
    return () => {
      commit();
      this.extent = extent;
      this.#held = held;
    };
  }
}
