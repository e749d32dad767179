import type { Block } from "../engines/block.js";
import { Sorter } from "../engines/sorter.js";
import type { Workspace } from "../engines/workspace.js";
import { Argsort } from "../functions/argsort.js";
import type { Partitioned, Task, Whole } from "../functions/declaration.js";
import { NO_VALUES, type RawResult } from "../functions/result.js";
import { expectResultsOf } from "../input/allocation.js";
import type { NumberArray, TypedArray } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import type { Precision } from "../input/missing.js";
import type { View } from "../input/view.js";
import type { Inputs } from "../layout/forms.js";
import { liesInOrder } from "../layout/layout.js";
import { forEachCodedBlock } from "./blocks.js";
import { Cells } from "./cells.js";
import { fillPlanes, longestOf } from "./planes.js";

/** The values of a call, brought together by cell with a counting sort, in a workspace's state memory. */
export class Partition implements Partitioned {
  readonly cells: number;
  readonly values: Float64Array;
  readonly rest: Float64Array | undefined;
  readonly second: Record<string, Float64Array> = {};
  readonly orderRest: Float64Array | undefined;
  readonly weightType: Precision | undefined;
  readonly ends: Int32Array;
  readonly sorter: Sorter;
  readonly spare: Float64Array;
  readonly spareAt: number;
  readonly engine: Workspace["engine"];
  #mayHoldNaN: boolean;
  #sorted: boolean;
  // Each element's index before `orderBy` sorted the cell; absent if no element has moved.
  #origins: Int32Array | undefined;

  /**
   * Scatters the values to their cells, which have these `counts`, and sorts each cell by any `orderBy`. `objects`, if
   * given, holds the user's items, and the values are then positions in `objects`.
   */
  static of(
    inputs: Inputs,
    counts: Float64Array,
    workspace: Workspace,
    tasks: readonly Task<Whole>[],
    objects?: View,
  ): Partition {
    const starts = new Int32Array(counts.length + 1);
    for (let cell = 0; cell < counts.length; cell++) starts[cell + 1] = starts[cell] + counts[cell];
    const partition = new Partition(
      inputs,
      starts,
      fillPlanes(inputs, starts, tasks, workspace),
      workspace,
      objects,
    );
    if (partition.second.orderBy) partition.#sortByOrder();
    return partition;
  }

  private constructor(
    readonly inputs: Inputs,
    readonly starts: Int32Array,
    { list, spareAt, byName, mayHoldNaN, areSorted }: ReturnType<typeof fillPlanes>,
    readonly workspace: Workspace,
    readonly objects: View | undefined,
  ) {
    this.cells = starts.length - 1;
    this.ends = starts.slice(1);
    this.values = byName.values.numbers;
    this.rest = byName.values.rests;
    for (const name in byName) if (name !== "values") this.second[name] = byName[name].numbers;
    this.orderRest = byName.orderBy?.rests;
    this.weightType = inputs.second.weights?.store;
    this.spareAt = spareAt;
    this.spare = list.subarray(spareAt);
    this.sorter = new Sorter(list, workspace.sortKernels(list));
    this.engine = workspace.engine;
    this.#mayHoldNaN = mayHoldNaN;
    this.#sorted = areSorted;
  }

  readonly item = (index: number): unknown => {
    const value = this.values[index];
    if (this.objects) return this.objects.get(value);
    return this.rest && !Number.isNaN(value) ? BigInt(value) + BigInt(this.rest[index]) : value;
  };

  readonly group = (cell: number): number => {
    const { inner, sizes } = this.inputs.layout;
    return Math.floor(cell / inner) % product(sizes ?? []);
  };

  longest(): number {
    return longestOf(this.starts);
  }

  /**
   * A task's raw result. Tasks that need input order must run first, and unordered tasks last. `targetFor` may give the
   * final array for a result per element.
   */
  run(task: Task<Whole>, targetFor?: () => TypedArray | undefined): RawResult {
    const { declaration, leadingLength = 1 } = task;
    this.#arrange(declaration.needs);
    const raw = declaration.compute(this, task);
    if (!declaration.inPlace) return raw;
    const { values, rest, empty } = raw;
    const length = leadingLength * this.inputs.values.length;
    expectResultsOf(length);
    const placed = (results: Float64Array): Float64Array => this.#putBack(results, new Float64Array(length));
    const target = rest ? undefined : targetFor?.();
    const typed = target && this.#putBack(values, target as NumberArray);
    return {
      values: typed ? NO_VALUES : placed(values),
      typed,
      rest: rest && placed(rest),
      empty: empty && this.#putBack(new Float64Array(empty), new Uint8Array(length)),
    };
  }

  #sortByOrder(): void {
    const { cells, starts, values, rest, second, orderRest } = this;
    const argsort = new Argsort(this, second.orderBy, orderRest);
    const planes = [values, rest, orderRest, ...Object.values(second)].filter((plane) => plane !== undefined);
    for (let cell = 0; cell < cells; cell++) {
      const from = starts[cell];
      const to = starts[cell + 1];
      if (argsort.isSorted(from, to)) {
        for (let at = from; this.#origins && at < to; at++) this.#origins[at] = at;
        continue;
      }
      if (!this.#origins) {
        this.#origins = new Int32Array(starts[cells]);
        for (let at = 0; at < from; at++) this.#origins[at] = at;
      }
      argsort.sort(from, to);
      for (let i = 0; i < to - from; i++) this.#origins[from + i] = argsort.indices[i];
      for (const plane of planes) argsort.permute(plane as Float64Array, from, to - from);
    }
  }

  #arrange(needs: Whole["needs"]): void {
    const { cells, starts, ends } = this;
    if (needs !== "input order" && this.#mayHoldNaN) {
      for (let cell = 0; cell < cells; cell++) ends[cell] = this.#moveNaNLast(starts[cell], ends[cell]);
      this.#mayHoldNaN = false;
    }
    if (needs !== "sorted" || this.#sorted) return;
    const { values, rest } = this;
    // Integers that fit their doubles exactly sort as the doubles do.
    const argsort = rest?.subarray(0, starts[cells]).some(Boolean) && new Argsort(this, values, rest);
    for (let cell = 0; cell < cells; cell++) {
      if (!argsort) this.sorter.sort(starts[cell], ends[cell]);
      else {
        const count = argsort.sort(starts[cell], ends[cell]);
        argsort.permute(values, starts[cell], count);
        argsort.permute(rest as Float64Array, starts[cell], count);
      }
    }
    this.#sorted = true;
  }

  #moveNaNLast(from: number, to: number): number {
    const { values, rest } = this;
    if (!rest) return this.sorter.moveNaNLast(from, to);
    let end = from;
    for (let at = from; at < to; at++) {
      if (Number.isNaN(values[at])) continue;
      rest[end] = rest[at];
      values[end++] = values[at];
    }
    values.fill(NaN, end, to);
    return end;
  }

  // The results, put back in the order from before `orderBy`. The results are written to the spare room.
  #unsorted(results: Float64Array, origins: Int32Array): Float64Array {
    const { cells, starts, spare } = this;
    const own = new Float64Array(this.longest());
    for (let cell = 0; cell < cells; cell++) {
      const from = starts[cell];
      const to = starts[cell + 1];
      for (let at = from; at < to; at++) own[origins[at] - from] = results[at];
      for (let at = from; at < to; at++) spare[at] = own[at - from];
    }
    return spare;
  }

  #putBack<Target extends NumberArray>(results: Float64Array, placed: Target): Target {
    const { inputs, workspace, cells } = this;
    const { length } = this.inputs.values;
    for (let leadingIndex = 0; leadingIndex * length < placed.length; leadingIndex++) {
      const own = results.subarray(leadingIndex * this.values.length);
      const grouped = this.#origins ? this.#unsorted(own, this.#origins) : own;
      if (liesInOrder(inputs.layout)) {
        placed.set(grouped.subarray(0, length), leadingIndex * length);
        continue;
      }
      const cursors = this.starts.slice();
      forEachCodedBlock(inputs.layout, new Cells(workspace), (start, count) => {
        takeInTurn(workspace.block, count, grouped, cursors, cells);
        placed.set(workspace.block.values.subarray(0, count), leadingIndex * length + start);
      });
    }
    return placed;
  }
}

function takeInTurn(
  { codes, values }: Block,
  count: number,
  grouped: Float64Array,
  cursors: Int32Array,
  cells: number,
): void {
  for (let i = 0; i < count; i++) if (codes[i] < cells) values[i] = grouped[cursors[codes[i]]++];
}
