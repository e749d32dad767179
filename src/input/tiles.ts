import { product } from "./limits.js";
import { type Geometry, indexOf, rowMajor, unravel, View } from "./view.js";

/** A box of an N-d array: its first index and its length along each axis. */
export interface Tile {
  readonly from: readonly number[];
  readonly shape: readonly number[];
}

// Starting a run costs as much as copying this many elements.
const RUN_COST = 64;
// A tile may grow to this many budgets while its overlap along some axis is more than a quarter of its length.
const BUDGETS_FOR_OVERLAP = 8;

/**
 * The lengths of tiles of about `budget` elements. Along each axis, a tile needs `overlaps` elements beyond its own, and
 * is at least twice that long. The axis that wastes the most is doubled until the budget is spent.
 */
export function tileLengths(shape: readonly number[], overlaps: readonly number[], budget: number): number[] {
  const lengths = shape.map((length, axis) => Math.min(length, Math.max(1, 2 * overlaps[axis])));
  for (;;) {
    let worst = -1;
    let most = -1;
    for (let axis = shape.length - 1, run = 1; axis >= 0; axis--) {
      const isWhole = lengths[axis] === shape[axis];
      const waste = (overlaps[axis] + RUN_COST / run) / lengths[axis];
      if (!isWhole && waste > most) [worst, most] = [axis, waste];
      run = isWhole ? run * shape[axis] : Infinity;
    }
    const limit = 4 * overlaps[worst] > lengths[worst] ? BUDGETS_FOR_OVERLAP * budget : budget;
    if (worst < 0 || 2 * product(lengths) > limit) return lengths;
    lengths[worst] = Math.min(2 * lengths[worst], shape[worst]);
  }
}

/** Cuts a shape into tiles of these lengths, in row-major order. */
export function forEachTile(
  shape: readonly number[],
  lengths: readonly number[],
  visit: (tile: Tile) => void,
): void {
  const counts = shape.map((length, axis) => Math.ceil(length / lengths[axis]));
  for (let tile = 0; tile < product(counts); tile++) {
    const from = unravel(tile, counts).map((index, axis) => index * lengths[axis]);
    visit({ from, shape: from.map((first, axis) => Math.min(lengths[axis], shape[axis] - first)) });
  }
}

/** The geometry of a tile. Along an axis where the tile passes an end, it goes on from the other end. */
export function tileGeometry(whole: Geometry, { from, shape }: Tile): Geometry {
  let { offset } = whole;
  const picks = shape.map((length, axis) => {
    const [first, period, picked] = [from[axis], whole.shape[axis], whole.picks?.[axis]];
    if (first >= 0 && first + length <= period) {
      if (!picked) offset += first * whole.stride[axis];
      return picked?.subarray(first, first + length);
    }
    const wrapped = new Int32Array(length);
    for (let i = 0; i < length; i++) wrapped[i] = (first + i + period) % period;
    return picked ? wrapped.map((index) => picked[index]) : wrapped;
  });
  return { shape, stride: whole.stride, offset, picks };
}

/** The geometry of a row-major array, in which an element's index is its position. */
export const positionsIn = (shape: readonly number[]): Geometry => ({
  shape,
  stride: rowMajor(shape),
  offset: 0,
});

/** Another geometry on a view's store. `positionOf` gives each element's position in the view, for errors. */
export function cutFrom(view: View, geometry: Geometry, positionOf: (position: number) => number): View {
  const { store, origin, unmarked } = view;
  return new View(
    store,
    geometry,
    { ...origin, locate: (position) => view.locate(positionOf(position)) },
    unmarked && { ...unmarked, view: cutFrom(unmarked.view, geometry, positionOf) },
  );
}

/** The elements of a view that lie in a tile, with no copy. */
export function within(view: View, tile: Tile): View {
  return cutFrom(view, tileGeometry(view.geometry, tile), (position) =>
    indexOf(tileGeometry(positionsIn(view.shape), tile), position),
  );
}

/** As `within`, for each of some views. */
export function allWithin(views: Readonly<Record<string, View>>, tile: Tile): Record<string, View> {
  return Object.fromEntries(Object.entries(views).map(([name, view]) => [name, within(view, tile)]));
}
