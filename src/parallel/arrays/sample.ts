import type { Workspace } from "../../engines/workspace.js";
import { readCodes } from "../../layout/codes.js";
import { cellCount, type Layout } from "../../layout/layout.js";
import { forEachCodedBlock } from "../../run/blocks.js";
import { Cells } from "../../run/cells.js";

const SAMPLES = 1024;

/** The cells of evenly spaced elements, in input order, leaving out the elements in no group. */
export function sampleCells(layout: Layout, workspace: Workspace): number[] {
  const length = layout.outer * layout.rows * layout.inner;
  const count = Math.min(SAMPLES, length);
  const cells: number[] = [];
  for (let i = 0; i < count; i++) {
    readCodes(layout, workspace, Math.floor((i * length) / count), 1);
    if (workspace.block.codes[0] >= 0) cells.push(workspace.block.codes[0]);
  }
  return cells;
}

export function isAscending(cells: readonly number[]): boolean {
  return cells.every((cell, i) => i === 0 || cell >= cells[i - 1]);
}

/** Edges of up to `parts` ranges of cells that hold about equally many of the sampled elements. */
export function balancedEdges(sample: readonly number[], cells: number, parts: number): number[] {
  const sorted = Int32Array.from(sample).sort();
  const inner = Array.from(
    { length: parts - 1 },
    (_, i) => sorted[Math.floor(((i + 1) * sorted.length) / parts)] ?? 0,
  );
  return [0, ...new Set(inner.filter((edge) => edge > 0)), cells];
}

/**
 * For codes in ascending order: the first row of each range of cells between `edges`, then the
 * number of rows. `undefined` if the elements of two ranges are mixed anywhere.
 */
export function rowEdges(
  layout: Layout,
  edges: readonly number[],
  workspace: Workspace,
): number[] | undefined {
  const cells = cellCount(layout);
  const rows = [0];
  let mixed = false;
  forEachCodedBlock(layout, new Cells(workspace), (start, count) => {
    const { codes } = workspace.block;
    let low = edges[rows.length - 1];
    let high = edges[rows.length];
    for (let i = 0; i < count; i++) {
      const cell = codes[i];
      if (cell < low) mixed = true;
      for (; cell >= high && cell < cells; high = edges[rows.length]) {
        rows.push(start + i);
        low = high;
      }
    }
  });
  while (rows.length < edges.length) rows.push(layout.rows);
  return mixed ? undefined : rows;
}
