import type { Block } from "../engines/block.js";
import { SPARE } from "../engines/memory-map.js";
import { Sorter } from "../engines/sorter.js";
import type { Workspace } from "../engines/workspace.js";
import type { Column, Groups, Task, Whole } from "../functions/declaration.js";
import { expectResultsOf } from "../input/allocation.js";
import { type BigIntArray, isBigInt, newArray } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import { typedStore, wordsOf } from "../input/typed.js";
import type { View } from "../input/view.js";
import type { Inputs } from "../layout/forms.js";
import { forEachCodedBlock, readValues } from "./blocks.js";
import { Cells } from "./cells.js";
import { sortByCounting } from "./histogram.js";

/** The values of a call, brought together by cell with a counting sort, in a workspace's state memory. */
export class Partition implements Groups {
  readonly cells: number;
  readonly values: Float64Array;
  readonly rest: Float64Array | undefined;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly sorter: Sorter;
  readonly spare: Float64Array;
  readonly spareAt: number;
  #hasNaN = false;
  #sorted = false;

  /** `objects`, if given, holds the things whose positions the values are. */
  constructor(
    readonly inputs: Inputs,
    counts: Float64Array,
    readonly workspace: Workspace,
    users: readonly Pick<Whole, "needs" | "inPlace">[],
    readonly objects?: View,
  ) {
    const inInputOrder = users.filter(({ needs }) => needs === "input order");
    const { layout, values: view } = inputs;
    const cells = counts.length;
    const starts = new Int32Array(cells + 1);
    for (let cell = 0; cell < cells; cell++) starts[cell + 1] = starts[cell] + counts[cell];
    // Elements in no group all land on one index past the others.
    const length = starts[cells] + 1;
    const planes = isBigInt(view.store.type) ? 2 : 1;
    if (planes * length > 2 ** 31) {
      throw new RangeError(
        `values has ${length - 1} 64-bit integers, past the limit of 2^30 - 1 for functions that need whole groups; call it on some of the groups at a time`,
      );
    }
    const writeSorted = inInputOrder.length > 0 ? undefined : sortByCounting(inputs, cells, workspace);
    const coded = new Cells(workspace);
    coded.resize(cells);
    // One int32 cursor per cell, spare ones too, counted in doubles.
    const cursorSpan = (coded.capacity + SPARE) / 2;
    this.spareAt = planes * length;
    const listLength = this.spareAt + (inInputOrder.some(({ inPlace }) => inPlace) ? length : 0);
    workspace.reserve(listLength + planes * cursorSpan, 0);
    const list = workspace.slots(0, listLength);
    const cursorsOf = (plane: number): number => listLength + plane * cursorSpan;
    for (let plane = 0; plane < planes; plane++) {
      const cursors = wordsOf(workspace.slots(cursorsOf(plane), cursorSpan));
      for (let cell = 0; cell < cursors.length; cell++)
        cursors[cell] = plane * length + starts[Math.min(cell, cells)];
    }
    const kernels = workspace.sortKernels(list);
    const place = (start: number, count: number): void => {
      readValues(view, workspace, start, count);
      if (kernels.place(false, count, cursorsOf(0), cells)) this.#hasNaN = true;
      if (planes > 1) kernels.place(true, count, cursorsOf(1), cells);
    };
    if (writeSorted) writeSorted(list);
    else forEachCodedBlock(layout, coded, place);
    this.#sorted = writeSorted !== undefined;
    this.cells = cells;
    this.values = list.subarray(0, length);
    this.rest = planes > 1 ? list.subarray(length, 2 * length) : undefined;
    this.spare = list.subarray(this.spareAt);
    this.starts = starts;
    this.ends = starts.slice(1);
    this.sorter = new Sorter(list, kernels);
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
    let most = 0;
    for (let cell = 0; cell < this.cells; cell++)
      most = Math.max(most, this.starts[cell + 1] - this.starts[cell]);
    return most;
  }

  /** Puts each cell's values as a function needs them. Input order must be asked for first, and unordered last. */
  arrange(needs: Whole["needs"]): void {
    const { cells, starts, ends } = this;
    if (needs !== "input order" && this.#hasNaN) {
      for (let cell = 0; cell < cells; cell++) ends[cell] = this.#moveNaNLast(starts[cell], ends[cell]);
      this.#hasNaN = false;
    }
    if (needs === "sorted" && !this.#sorted) {
      if (this.rest) this.#sortExact(this.rest);
      else for (let cell = 0; cell < cells; cell++) this.sorter.sort(starts[cell], ends[cell]);
      this.#sorted = true;
    }
  }

  run(task: Task<Whole>): Column {
    const { declaration } = task;
    this.arrange(declaration.needs);
    const column = declaration.compute(this, task);
    if (!declaration.inPlace) return column;
    const { values, rest, empty } = column;
    return {
      values: this.#putBack(values),
      rest: rest && this.#putBack(rest),
      empty: empty && new Uint8Array(this.#putBack(new Float64Array(empty))),
    };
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

  #sortExact(rest: Float64Array): void {
    const { type } = this.inputs.values.store;
    const length = this.starts[this.cells];
    const exact = newArray(type, length) as BigIntArray;
    const store = typedStore("values", exact, type);
    for (let cell = 0; cell < this.cells; cell++) {
      const [from, to] = [this.starts[cell], this.ends[cell]];
      for (let at = from; at < to; at++) exact[at] = this.item(at) as bigint;
      exact.subarray(from, to).sort();
      store.read(this.values, from, from, to - from, rest);
    }
  }

  #putBack(grouped: Float64Array): Float64Array {
    const { inputs, workspace, cells } = this;
    expectResultsOf(inputs.values.length);
    const placed = new Float64Array(inputs.values.length);
    const cursors = this.starts.slice();
    forEachCodedBlock(inputs.layout, new Cells(workspace), (start, count) => {
      takeInTurn(workspace.block, count, grouped, cursors, cells);
      placed.set(workspace.block.values.subarray(0, count), start);
    });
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
