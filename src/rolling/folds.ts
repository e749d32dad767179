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
import { type Boxes, forEachWindowTile, overlapsOf, type Windows, type WindowTile } from "./bounds.js";
import { fillShort, type Windowing } from "./window-task.js";

// Any fold over any windows or boxes. Each element of a tile starts as a cell of its own. The cells are then merged over
// the windows of one axis after another, and finalized once.

/** The elements of a tile whose cells stay in the processor's cache. */
export const TILE = 2 ** 15;

type SlideKernel = (...places: number[]) => number;

// A weighted state's own `count` sums the weights.
const WEIGHED = state({
  name: "weighed",
  slots: { count: 0 },
  kernel({ codes, second }, slots, count) {
    for (let i = 0; i < count; i++) slots[codes[i]] += +(second[i] !== 0);
  },
  merge: COUNT.merge,
  slotwise: "add",
  reads: WEIGHTS,
});

/** Where the two stacks meet along one axis. Carrying that place from tile to tile makes the tiling change no rounding. */
class Middle {
  #start = NaN;
  #first = 0;
  /** The latest block's last middle, and its last window's end. */
  reached = 0;
  #end = 0;

  /** The first middle for a block of windows. */
  before({ start, count, lows, highs }: Windows): number {
    if (start === this.#start) return this.#first;
    const [low] = lows;
    if (start > this.#start) this.#first = low > this.reached ? Math.max(this.#end, low) : this.reached;
    else this.#first = low;
    [this.#start, this.#end] = [start, highs[count - 1]];
    return this.#first;
  }
}

/** The cells of one state for a tile, as an index of the workspace's slots, and room for as many again. */
interface Plane {
  readonly state: State;
  cells: number;
  spare: number;
}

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
  const { identity, slotwise, merge } = plane.state;
  const size = identity.length * product(shape.slice(axis + 1));
  const blank = scratch + count;
  const slots = workspace.slots(0, blank + 2 * size);
  resetCells(slots.subarray(blank, blank + size), plane.state);
  const name = slotwise && (slotwise === "add" ? "slideAdd" : "slideMin");
  const kernel = workspace.compiled(name, WINDOWS) as SlideKernel | undefined;
  const bounds = wordsOf(slots.subarray(scratch, blank));
  bounds.set(lows.subarray(0, count));
  bounds.set(highs.subarray(0, count), count);
  const end = middle.before(windows);
  const address = (place: number): number => STATES + 8 * place;
  for (let slab = 0, slabs = product(shape.slice(0, axis)); slab < slabs; slab++) {
    const cells = plane.cells + (slab * shape[axis] - lows[0]) * size;
    const results = plane.spare + slab * count * size;
    middle.reached = kernel
      ? kernel(address(cells), address(results), address(scratch), count, end, 8 * size, address(blank))
      : slide(
          { slots, cells, results, size, width: identity.length, blank, merge: merge as Merge },
          lows,
          highs,
          count,
          end,
        );
  }
  [plane.cells, plane.spare] = [plane.spare, plane.cells];
}

/** Gives `put` the results of a fold over each element's box, a tile at a time. */
export function slideFold(
  { values, second }: Pick<Inputs, "values" | "second">,
  boxes: Boxes,
  windowing: Windowing,
  task: Task<Fold>,
  put: (raw: RawResult, tile: Tile) => void,
): void {
  const plan = new Plan([]);
  const own = plan.need(task.declaration.state({ ...task, counted: true }), task.skipNaN);
  const hasCount = plan.states[own].at.count !== undefined;
  const counter =
    second.weights || !hasCount ? plan.need(second.weights ? WEIGHED : COUNT, task.skipNaN) : own;
  const { states } = plan;
  const middles = boxes.map(() => new Middle());

  const resultsOf = ({ covered, windows }: WindowTile, workspace: Workspace): RawResult => {
    const tile = allWithin(second, covered);
    const length = product(covered.shape);
    const layout = cellPerElement(length, tile.where);
    const { arrays } = foldArray(
      { layout, values: within(values, covered), second: tile },
      states,
      workspace,
    );
    const placeOf = (index: number): number => (arrays[index].byteOffset - STATES) / 8;
    const folded = placeOf(states.length - 1) + arrays[states.length - 1].length;
    // An empty window still has a result, so a tile may have more results than cells.
    const room = product(covered.shape.map((cells, axis) => Math.max(cells, windows[axis]?.count ?? 0)));
    let scratch = folded;
    const planes = [...new Set([own, counter])].map((index): Plane => {
      scratch += room * states[index].identity.length;
      return {
        state: states[index],
        cells: placeOf(index),
        spare: scratch - room * states[index].identity.length,
      };
    });
    const shape = [...covered.shape];
    const needs = windows.map(
      (block, axis) =>
        (block?.count ?? 0) + (block ? 2 * states[own].identity.length * product(shape.slice(axis + 1)) : 0),
    );
    workspace.reserve(scratch + Math.max(0, ...needs.filter(Boolean)), folded);
    windows.forEach((block, axis) => {
      if (!block) return;
      for (const plane of planes) slideAlong(workspace, plane, shape, axis, block, middles[axis], scratch);
      shape[axis] = block.count;
    });

    const count = product(shape);
    const [slots, counts = slots] = planes.map(({ state, cells }) =>
      workspace.slots(cells, count * state.identity.length),
    );
    const raw = task.declaration.finalize(slots, count, states[own], task);
    const { identity, at } = states[counter];
    return fillShort(raw, counts.subarray(at.count), identity.length, windowing, task);
  };

  const lengths = tileLengths(values.shape, overlapsOf(boxes), TILE);
  withWorkspace(windowing.engine, values.length, (workspace) =>
    forEachWindowTile(values.shape, boxes, lengths, (tile) => put(resultsOf(tile, workspace), tile.own)),
  );
}
