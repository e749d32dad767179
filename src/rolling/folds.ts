import { slide } from "../engines/js/windows.js";
import { withWorkspace } from "../engines/lending.js";
import { STATES } from "../engines/memory-map.js";
import { WINDOWS } from "../engines/wasm/binary.js";
import type { Workspace } from "../engines/workspace.js";
import type { Fold, Task } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { type Merge, resetCells, type State, state } from "../functions/state.js";
import { COUNT } from "../functions/sums.js";
import { WEIGHTS } from "../functions/weights.js";
import { product } from "../input/limits.js";
import { allWithin, type Tile, tileLengths, within } from "../input/tiles.js";
import { wordsOf } from "../input/typed.js";
import type { Inputs } from "../layout/forms.js";
import { cellPerElement } from "../layout/layout.js";
import { Plan } from "../run/plan.js";
import { foldArray } from "../run/shortcuts/by-rows.js";
import type { StateTable } from "../run/state-table.js";
import {
  type Boxes,
  forEachWindowTile,
  markExpanding,
  overlapsOf,
  type Windows,
  type WindowTile,
} from "./bounds.js";
import { fillShort, type Windowing } from "./window-task.js";

// Any fold over any windows or boxes. Each element of a tile starts as a cell of its own. The cells are then merged over
// the windows of one axis after another, and finalized once.

/** The elements of a tile whose cells, of two slots each, stay in the processor's cache. */
export const TILE = 2 ** 15;

// A weighted state's own `count` sums the weights.
const WEIGHED = state({
  name: "weighed",
  slots: { count: 0 },
  kernel({ codes, second }, slots, count) {
    for (let i = 0; i < count; i++) slots[codes[i]] += +(second[i] !== 0);
  },
  merge: COUNT.merge,
  merging: COUNT.merging,
  reads: WEIGHTS,
});

/** Where the two stacks meet along one axis. Carrying that place from tile to tile makes the tiling change no rounding. */
class Middle {
  /** The latest block's first middle and its last, counted from the block's start. */
  first = 0;
  last = 0;
  #start = NaN;
  #end = 0;

  constructor(readonly expands = false) {}

  /** Finds the first middle for the next block of windows, or for the same block again. */
  enter({ start, count, lows, highs }: Windows): void {
    if (start === this.#start) return;
    const moved = start - this.#start;
    const [low] = lows;
    if (!(moved > 0) || this.expands) this.first = low;
    else this.first = low > this.last - moved ? Math.max(this.#end - moved, low) : this.last - moved;
    this.#start = start;
    this.#end = highs[count - 1];
  }
}

/** The cells of one state for a tile, as an index of the workspace's slots, and room for as many again. */
interface Plane {
  readonly state: State;
  cells: number;
  spare: number;
}

const address = (place: number): number => STATES + 8 * place;

// Replaces a plane's cells, of `shape`, with their merges over the windows along `axis`. Scratch begins at `scratch`.
function slideAlong(
  workspace: Workspace,
  plane: Plane,
  shape: readonly number[],
  axis: number,
  windows: Windows,
  middle: Middle,
  scratch: number,
): void {
  const { count, lows, highs } = windows;
  const { identity, merge } = plane.state;
  const { slotwise } = plane.state.merging;
  const size = identity.length * product(shape.slice(axis + 1));
  const blank = scratch + count;
  const slots = workspace.slots(0, blank + 2 * size);
  resetCells(slots.subarray(blank, blank + size), plane.state);
  const name = slotwise && (slotwise === "add" ? "slideAdd" : "slideMin");
  const kernel = workspace.compiled(name, WINDOWS);
  const bounds = wordsOf(slots.subarray(scratch, blank));
  bounds.set(lows.subarray(0, count));
  bounds.set(highs.subarray(0, count), count);
  middle.enter(windows);
  const end = middle.first;
  for (let slab = 0, slabs = product(shape.slice(0, axis)); slab < slabs; slab++) {
    const cells = (plane.cells + (slab * shape[axis] - lows[0]) * size) | 0;
    const results = plane.spare + slab * count * size;
    middle.last = kernel
      ? kernel(
          address(cells),
          address(results),
          address(scratch),
          count,
          end,
          8 * size,
          address(blank),
          +!!windows.byOne,
        )
      : slide(
          {
            slots,
            cells,
            results,
            size,
            width: identity.length,
            blank,
            merge: merge as Merge,
            adds: slotwise === "add",
          },
          lows,
          highs,
          count,
          end,
        );
  }
  [plane.cells, plane.spare] = [plane.spare, plane.cells];
}

/** For windows that expand: the last results of a block, which stand for all the earlier cells in the next block. */
class Carry {
  // By the axis, and the first element of the tile that comes next along the axis.
  readonly #rows = new Map<string, Float64Array>();

  /** Runs `slide`, which moves a plane's cells of `shape` along an axis of `length` elements. */
  around(
    workspace: Workspace,
    plane: Plane,
    shape: readonly number[],
    axis: number,
    length: number,
    { from, shape: own }: Tile,
    slide: () => void,
  ): void {
    const size = plane.state.identity.length * product(shape.slice(axis + 1));
    const slabs = product(shape.slice(0, axis));
    const rowOf = (slab: number, rows: number, row: number): Float64Array =>
      workspace.slots(plane.cells + (slab * rows + row) * size, size);
    const keyAt = (start: number): string =>
      `${axis} ${from.map((first, one) => (one === axis ? start : first))}`;
    const carried = this.#rows.get(keyAt(from[axis]));
    this.#rows.delete(keyAt(from[axis]));
    // A block that begins with a group covers no earlier cell.
    for (let slab = 0; carried && shape[axis] > own[axis] && slab < slabs; slab++)
      rowOf(slab, shape[axis], 0).set(carried.subarray(slab * size, (slab + 1) * size));
    slide();
    const end = from[axis] + own[axis];
    if (end === length) return;
    const last = carried ?? new Float64Array(slabs * size);
    for (let slab = 0; slab < slabs; slab++) last.set(rowOf(slab, own[axis], own[axis] - 1), slab * size);
    this.#rows.set(keyAt(end), last);
  }
}

// The results of a plane's first `count` cells, with the fill for each window that `counts` finds short.
function finalize(
  workspace: Workspace,
  [plane, counts = plane]: readonly Plane[],
  count: number,
  windowing: Windowing,
  task: Task<Fold>,
): RawResult {
  const { state, cells, spare } = plane;
  const { length: width } = state.identity;
  const { length: step } = counts.state.identity;
  const countsAt = counts.cells + (counts.state.at.count as number);
  const { readout } = task.declaration;
  const kernel = readout && state.merging.slotwise && workspace.compiled(`${readout}Results`, WINDOWS);
  const values = workspace.slots(spare, count);
  if (kernel) {
    const { fewest, marksShort } = windowing;
    const hasShort = kernel(
      address(spare),
      address(cells),
      8 * width,
      address(countsAt),
      8 * step,
      count,
      fewest,
      task.fill[0],
    );
    if (!hasShort || !marksShort) return { values };
  }
  const raw = kernel
    ? { values }
    : task.declaration.finalize(workspace.slots(cells, count * width), count, state, task);
  return fillShort(raw, workspace.slots(countsAt, (count - 1) * step + 1), step, windowing, task);
}

// The planes of some of a table's states, with their spare room, and after that the scratch room for sliding.
function planesOf(
  table: StateTable,
  states: readonly State[],
  { covered: { shape }, windows }: WindowTile,
): [Plane[], scratch: number] {
  const placeOf = (slots: Float64Array): number => ((slots.byteOffset - STATES) / 8) | 0;
  const last = table.arrays[table.arrays.length - 1];
  const folded = placeOf(last) + last.length;
  // An empty window still has a result, so a tile may have more results than cells. A kernel may write one cell more.
  const room = product(shape.map((length, axis) => Math.max(length, windows[axis]?.count ?? 0))) + 1;
  let end = folded;
  const planes = states.map((state): Plane => {
    const spare = end;
    end += room * state.identity.length;
    return { state, cells: placeOf(table.of(state)), spare };
  });
  let scratch = 0;
  windows.forEach((block, axis) => {
    const row = states[0].identity.length * product(shape.slice(axis + 1));
    if (block) scratch = Math.max(scratch, block.count + 2 * row);
  });
  table.workspace.reserve(end + scratch, folded);
  return [planes, end];
}

/** Gives `put` the results of a fold over each element's box, a tile at a time. A tile's results last until the next. */
export function slideFold(
  { values, second }: Pick<Inputs, "values" | "second">,
  given: Boxes,
  windowing: Windowing,
  task: Task<Fold>,
  put: (raw: RawResult, tile: Tile) => void,
): void {
  const plan = new Plan([]);
  const need = (state: State): State => plan.states[plan.need(state, task.skipNaN)];
  const slid = [need(task.declaration.state({ ...task, counted: true }))];
  if (second.weights || slid[0].at.count === undefined) slid.push(need(second.weights ? WEIGHED : COUNT));
  const boxes = given.map(markExpanding);
  const middles = boxes.map((series) => new Middle(series?.expands));
  const carries = slid.map(() => new Carry());
  const lengths = tileLengths(
    values.shape,
    overlapsOf(boxes),
    (2 * TILE) / Math.max(2, slid[0].identity.length),
  );

  withWorkspace(windowing.engine, values.length, (workspace) =>
    forEachWindowTile(values.shape, boxes, lengths, (tile) => {
      const { own, covered, windows } = tile;
      const others = allWithin(second, covered);
      const layout = cellPerElement(product(covered.shape), others.where);
      const table = foldArray(
        { layout, values: within(values, covered), second: others },
        plan.states,
        workspace,
      );
      const [planes, scratch] = planesOf(table, slid, tile);
      const shape = [...covered.shape];
      windows.forEach((block, axis) => {
        if (!block) return;
        planes.forEach((plane, i) => {
          const move = (): void => slideAlong(workspace, plane, shape, axis, block, middles[axis], scratch);
          if (boxes[axis]?.expands)
            carries[i].around(workspace, plane, shape, axis, values.shape[axis], own, move);
          else move();
        });
        shape[axis] = block.count;
      });
      put(finalize(workspace, planes, product(shape), windowing, task), own);
    }),
  );
}
