import { withWorkspace } from "../../engines/lending.js";
import type { Workspace } from "../../engines/workspace.js";
import { forMerging, isMergeable } from "../../functions/tallied.js";
import { product } from "../../input/limits.js";
import { isDirect } from "../../layout/codes.js";
import { measure } from "../../layout/group-idx.js";
import { cellCount, type Layout } from "../../layout/layout.js";
import type { Call } from "../../run/call.js";
import { type Box, slab, type Triple } from "./boxes.js";
import { balancedEdges, isAscending, rowEdges, sampleCells } from "./sample.js";

/**
 * How the pool divides a call among its workers.
 *
 * @example
 * const strategy: Strategy = "cohorts";
 */
export type Strategy = "auto" | "map-reduce" | "blockwise" | "cohorts";

/** What one worker reads and, unless the states are to be merged, the cells that the worker alone computes. */
export interface Part {
  readonly elements: Box;
  readonly cells?: Box;
  readonly window?: Layout["window"];
}

// Longer parts would stall progress and make large copies. Shorter parts lose time in between.
const PART_LENGTH = 2 ** 22;
// Merging pays while a part has this many rows for each group.
const FEWEST_ROWS_PER_GROUP = 64;
// Rows cut narrower than this are slow to read.
const NARROWEST_ROW = 64;

function gridOf({ outer, rows, inner }: Layout): Triple {
  return [outer, rows, inner];
}

function evenSlabs(grid: Triple, axis: number, parts: number): Box[] {
  const count = Math.min(parts, grid[axis]);
  // V8 copies from shared memory a byte at a time unless the source is aligned to 8.
  const unit = grid[axis] >= 64 * count ? 8 : 1;
  const edge = (i: number): number =>
    i === count ? grid[axis] : Math.floor((i * grid[axis]) / count / unit) * unit;
  return Array.from({ length: count }, (_, i) => slab(grid, axis, edge(i), edge(i + 1)));
}

function alongKeptAxis(layout: Layout, workers: number, parts: number): Part[] {
  const { outer, inner, sizes = [] } = layout;
  const axis = outer >= workers || outer >= inner ? 0 : 2;
  const count = axis === 0 ? parts : workers;
  const cells = evenSlabs([outer, product(sizes), inner], axis, count);
  return evenSlabs(gridOf(layout), axis, count).map((elements, i) => ({ elements, cells: cells[i] }));
}

// Divides by ranges of cells. If the codes ascend, each range reads only its own rows. Otherwise each range reads all
// rows.
function byRanges(
  layout: Layout,
  sample: number[],
  workers: number,
  tryRows: boolean,
  workspace: Workspace,
): Part[] {
  const cells = cellCount(layout);
  const edges = balancedEdges(sample, cells, workers);
  const rows = tryRows && isAscending(sample) ? rowEdges(layout, edges, workspace) : undefined;
  return edges.slice(1).map((to, i) => ({
    elements: slab(gridOf(layout), 1, rows?.[i] ?? 0, rows?.[i + 1] ?? layout.rows),
    cells: slab([1, cells, 1], 1, edges[i], to),
    window: [edges[i], to],
  }));
}

/** Divides a call. The same call and number of workers always give the same parts. */
export function split({ inputs, tasks, settings }: Call, strategy: Strategy, workers: number): Part[] {
  const { layout, values } = inputs;
  // A tally is slower than whole groups, so a tally is used only where the user asks for merging.
  const whole = (strategy === "map-reduce" ? tasks.map(forMerging) : tasks).find(
    (task) => !isMergeable(task),
  );
  if (whole && strategy === "map-reduce") {
    throw new RangeError(
      `strategy "map-reduce" cannot run ${whole.name}, which needs whole groups; use "auto", "blockwise" or "cohorts"`,
    );
  }
  const parts = workers * Math.ceil(values.length / workers / PART_LENGTH);
  const keepsAxes = layout.outer * layout.inner > 1;
  const widelyKept =
    layout.outer >= 2 * workers || (layout.outer < workers && layout.inner >= NARROWEST_ROW * workers);

  return withWorkspace(settings.engine, values.length, (workspace) => {
    // Only map-reduce over plain codes can leave the workers to find the number of groups.
    const mayMapReduce = !whole && (strategy === "auto" || strategy === "map-reduce");
    if (!layout.sizes && !(mayMapReduce && isDirect(layout))) measure(layout, workspace);
    if (keepsAxes && (strategy === "blockwise" || (strategy === "auto" && widelyKept)))
      return alongKeptAxis(layout, workers, parts);
    const sample = sampleCells(layout, workspace);
    const groups = layout.sizes ? product(layout.sizes) : Math.max(0, ...sample) + 1;
    const mergesCheaply = !whole && groups * FEWEST_ROWS_PER_GROUP * workers <= layout.rows;
    if (strategy === "map-reduce" || (strategy === "auto" && mergesCheaply)) {
      const most = workers * Math.ceil(layout.rows / (groups * FEWEST_ROWS_PER_GROUP * workers || 1));
      return evenSlabs(gridOf(layout), 1, Math.min(parts, most)).map((elements) => ({ elements }));
    }
    if (!layout.sizes) measure(layout, workspace);
    return byRanges(layout, sample, workers, strategy !== "cohorts" && !keepsAxes, workspace);
  });
}
