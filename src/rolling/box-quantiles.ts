import { withWorkspace } from "../engines/lending.js";
import type { Workspace } from "../engines/workspace.js";
import type { Task, Whole } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { product } from "../input/limits.js";
import { cutFrom, type Tile, tileLengths, within } from "../input/tiles.js";
import { listIndices, rowMajor, unravel, type View } from "../input/view.js";
import { segmentLayout } from "../layout/layout.js";
import { lengthsOf } from "../layout/segments.js";
import { Partition } from "../run/partition.js";
import { type Boxes, forEachWindowTile, overlapsOf, type Windows, type WindowTile } from "./bounds.js";
import { quantileSlider } from "./quantiles.js";
import type { WindowCall } from "./window-task.js";

// A quantile does not merge, so its box slides along one axis, and takes in a whole cross-section at each step. The
// cross-sections of each line of a tile are listed one after another. A box is then a window of that list.

// About the most elements that a tile's lines list.
const MOST_LISTED = 2 ** 14;

interface Lines {
  /** The listed elements, as positions in the covered tile. Line `i` runs from `starts[i]` to `starts[i + 1]`. */
  readonly positions: Int32Array;
  readonly starts: Int32Array;
  /** The boxes of the tile's own elements, line by line, and each element's position in the tile. */
  readonly boxes: Windows;
  readonly owners: Int32Array;
}

// The positions of the elements that a line's boxes have at the first index along the line.
function crossSection({ covered, windows }: WindowTile, line: readonly number[], along: number): number[] {
  const stride = rowMajor(covered.shape);
  let positions = [0];
  line.forEach((index, axis) => {
    if (axis === along) return;
    const block = windows[axis];
    const [low, high] = block
      ? [block.lows[index] - block.lows[0], block.highs[index] - block.lows[0]]
      : [index, index + 1];
    const next: number[] = [];
    for (const position of positions)
      for (let at = low; at < high; at++) next.push(position + at * stride[axis]);
    positions = next;
  });
  return positions;
}

function listLines(tile: WindowTile, along: number, widest: number, where: Float64Array | undefined): Lines {
  const { own, covered } = tile;
  const { count, lows, highs } = tile.windows[along] as Windows;
  const across = own.shape.map((length, axis) => (axis === along ? 1 : length));
  const lines = product(across);
  const steps = covered.shape[along];
  const step = rowMajor(covered.shape)[along];
  const ownStep = rowMajor(own.shape)[along];
  const positions = new Int32Array(lines * steps * widest);
  const starts = new Int32Array(lines + 1);
  const [owners, from, to] = [0, 1, 2].map(() => new Int32Array(lines * count));
  // Where each cross-section of the current line begins in the list.
  const edges = new Int32Array(steps + 1);
  for (let line = 0, listed = 0; line < lines; line++) {
    const section = crossSection(tile, unravel(line, across), along);
    edges[0] = listed;
    for (let at = 0; at < steps; at++) {
      for (const position of section)
        if (!where || where[position + at * step]) positions[listed++] = position + at * step;
      edges[at + 1] = listed;
    }
    starts[line + 1] = listed;
    const first = Math.floor(line / ownStep) * ownStep * count + (line % ownStep);
    for (let i = 0, box = line * count; i < count; i++, box++) {
      owners[box] = first + i * ownStep;
      from[box] = edges[lows[i] - lows[0]];
      to[box] = edges[highs[i] - lows[0]];
    }
  }
  const boxes = { start: 0, count: owners.length, lows: from, highs: to };
  return { positions: positions.subarray(0, starts[lines]), starts, boxes, owners };
}

// The elements of a view at some positions, as a flat view.
function listedFrom(view: View, positions: Int32Array): View {
  const indices = new Float64Array(view.length);
  listIndices(view.geometry, 0, view.length, indices);
  const picked = new Float64Array(positions.length);
  for (let i = 0; i < picked.length; i++) picked[i] = indices[positions[i]];
  return cutFrom(
    view,
    { shape: [picked.length], stride: [1], offset: 0, picks: [picked] },
    (i) => positions[i],
  );
}

function partitionOf(
  { inputs, tasks }: WindowCall,
  covered: Tile,
  { positions, starts }: Lines,
  workspace: Workspace,
): Partition {
  const listed = (view: View): View => listedFrom(within(view, covered), positions);
  const { weights } = inputs.second;
  const layout = segmentLayout(starts);
  const own = {
    ...inputs,
    layout,
    values: listed(inputs.values),
    second: { ...(weights && { weights: listed(weights) }) },
  };
  return Partition.of(own, lengthsOf(starts), workspace, tasks as Task<Whole>[]);
}

function inOrderOf<List extends Float64Array | Uint8Array>(list: List, owners: Int32Array): List {
  const ordered = list.slice() as List;
  for (let i = 0; i < owners.length; i++) ordered[owners[i]] = list[i];
  return ordered;
}

/** Gives `put` the quantiles of each element's box, for one tile and one index of the leading axis at a time. */
export function slideQuantiles(
  call: WindowCall,
  boxes: Boxes,
  put: (raw: RawResult, tile: Tile, leadingIndex: number) => void,
): void {
  const { inputs, inner, windowing } = call;
  const { shape } = inputs.values;
  const widths = overlapsOf(boxes).map((overlap, axis) => Math.min(overlap + 1, shape[axis]));
  // The widest axis has the smallest cross-sections.
  const spans = boxes.map((series, axis) => (series ? widths[axis] : 0));
  const along = spans.lastIndexOf(Math.max(...spans));
  const widest = product(widths) / widths[along];
  const overlaps = widths.map((width, axis) => (axis === along ? 4 * width : 0));

  withWorkspace(windowing.engine, inputs.values.length, (workspace) =>
    forEachWindowTile(shape, boxes, tileLengths(shape, overlaps, MOST_LISTED / widest), (tile) => {
      const mask = inputs.second.where && within(inputs.second.where, tile.covered);
      const where = mask && new Float64Array(mask.length);
      mask?.read(where, 0, mask.length);
      const lines = listLines(tile, along, widest, where);
      const groups = partitionOf(call, tile.covered, lines, workspace);
      for (let leadingIndex = 0; leadingIndex < (inner.leadingLength ?? 1); leadingIndex++) {
        const { values, empty } = quantileSlider(
          groups,
          product(widths),
          windowing,
          inner,
          leadingIndex,
        )(lines.boxes);
        put(
          { values: inOrderOf(values, lines.owners), empty: empty && inOrderOf(empty, lines.owners) },
          tile.own,
          leadingIndex,
        );
      }
    }),
  );
}
