import { moveNaNLast, sort } from "../engines/js/order.js";
import { SPARE } from "../engines/memory-map.js";
import type { Workspace } from "../engines/workspace.js";
import { type BigIntArray, isBigInt, newArray } from "../input/dtypes.js";
import { product } from "../input/limits.js";
import { typedStore } from "../input/typed.js";
import type { View } from "../input/view.js";
import { type Column, EMPTY, type Groups, type Whole } from "../reductions/types.js";
import { forEachBlock, readValues } from "./blocks.js";
import type { Source } from "./call.js";
import type { Task } from "./requests.js";
import { States } from "./states.js";

// The next free index of each cell. Spare cells stay on one index past the values.
function cursorsFor(starts: Int32Array, cells: number): Int32Array {
  const cursors = new Int32Array(cells + 8 + SPARE).fill(starts[cells], cells);
  cursors.set(starts.subarray(0, cells));
  return cursors;
}

/** Writes a block to its cells' next indices; returns whether it held a NaN. */
function place(
  codes: Int32Array,
  from: Float64Array,
  count: number,
  to: Float64Array,
  cursors: Int32Array,
  cells: number,
): boolean {
  let numbers = 0;
  for (let i = 0; i < count; i++) {
    const code = codes[i];
    const value = from[i];
    const at = cursors[code];
    to[at] = value;
    cursors[code] = at + +(code < cells);
    numbers += +(value <= Infinity);
  }
  return numbers < count;
}

/** The values of a source, brought together by cell with a counting sort. */
export class Partition implements Groups {
  readonly cells: number;
  readonly values: Float64Array;
  readonly rest: Float64Array | undefined;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  #hasNaN = false;
  #sorted = false;

  /** `objects`, if given, holds the things whose positions the values are. */
  constructor(
    readonly source: Source,
    counts: Float64Array,
    readonly workspace: Workspace,
    readonly objects?: View,
  ) {
    const { layout, values: view } = source;
    const cells = counts.length;
    const starts = new Int32Array(cells + 1);
    for (let cell = 0; cell < cells; cell++) starts[cell + 1] = starts[cell] + counts[cell];
    const values = new Float64Array(starts[cells] + 1);
    const rest = isBigInt(view.store.type) ? new Float64Array(values.length) : undefined;
    const cursors = cursorsFor(starts, cells);
    const restCursors = rest && cursors.slice();
    forEachBlock(layout, new States(workspace, []), (start, count) => {
      const { block } = workspace;
      readValues(view, block, start, count);
      if (place(block.codes, block.values, count, values, cursors, cells)) this.#hasNaN = true;
      if (rest && restCursors) place(block.codes, block.rest, count, rest, restCursors, cells);
    });
    this.cells = cells;
    this.values = values;
    this.rest = rest;
    this.starts = starts;
    this.ends = cursors.subarray(0, cells);
  }

  readonly item = (index: number): unknown => {
    const value = this.values[index];
    if (this.objects) return this.objects.get(value);
    return this.rest ? BigInt(value) + BigInt(this.rest[index]) : value;
  };

  readonly group = (cell: number): number => {
    const { inner, sizes } = this.source.layout;
    return Math.floor(cell / inner) % product(sizes ?? []);
  };

  /** Runs a function. Those that need input order must come first, and unordered ones last. */
  run({ reduction, params }: Task<Whole>): Column {
    const { cells, starts, ends } = this;
    if (reduction.needs !== "input order" && this.#hasNaN) {
      for (let cell = 0; cell < cells; cell++)
        ends[cell] = moveNaNLast(this.values, starts[cell], ends[cell]);
      this.#hasNaN = false;
    }
    if (reduction.needs === "sorted" && !this.#sorted) {
      if (this.rest) this.#sortExact(this.rest);
      else for (let cell = 0; cell < cells; cell++) sort(this.values, starts[cell], ends[cell]);
      this.#sorted = true;
    }
    const column = reduction.compute(this, params);
    if (reduction.inPlace) {
      return { values: this.#putBack(column.values), rest: column.rest && this.#putBack(column.rest) };
    }
    const { empty } = column;
    for (let at = 0; empty && params.minCount > 0 && at < empty.length; at++) {
      const cell = at % cells;
      if ((params.skipNaN ? ends[cell] : starts[cell + 1]) - starts[cell] < params.minCount)
        empty[at] = EMPTY;
    }
    return column;
  }

  #sortExact(rest: Float64Array): void {
    const { type } = this.source.values.store;
    const length = this.starts[this.cells];
    const exact = newArray(type, length) as BigIntArray;
    for (let at = 0; at < length; at++) exact[at] = this.item(at) as bigint;
    for (let cell = 0; cell < this.cells; cell++) exact.subarray(this.starts[cell], this.ends[cell]).sort();
    typedStore("values", exact, type).read(this.values, 0, 0, length, rest);
  }

  #putBack(grouped: Float64Array): Float64Array {
    const { source, workspace, cells } = this;
    const placed = new Float64Array(source.values.length);
    const cursors = cursorsFor(this.starts, cells);
    forEachBlock(source.layout, new States(workspace, []), (start, count) => {
      const { codes } = workspace.block;
      for (let i = 0; i < count; i++) if (codes[i] < cells) placed[start + i] = grouped[cursors[codes[i]]++];
    });
    return placed;
  }
}
