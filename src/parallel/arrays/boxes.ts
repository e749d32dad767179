import { product } from "../../input/limits.js";
import type { Store } from "../../input/store.js";
import { denseView, type View } from "../../input/view.js";

export type Triple = readonly [outer: number, rows: number, inner: number];

/** A box within a row-major grid of three axes. */
export interface Box {
  readonly grid: Triple;
  readonly from: Triple;
  readonly size: Triple;
}

/** The box that spans the grid except along one axis. */
export function slab(grid: Triple, axis: number, from: number, to: number): Box {
  const along = (inside: number, others: readonly number[]): Triple =>
    others.map((other, i) => (i === axis ? inside : other)) as unknown as Triple;
  return { grid, from: along(from, [0, 0, 0]), size: along(to - from, grid) };
}

/** Splits `count` positions of a box, from `start`, into runs that are contiguous in its grid. */
export function forEachRun(
  { grid, from, size }: Box,
  start: number,
  count: number,
  visit: (inGrid: number, done: number, length: number) => void,
): void {
  const plane = size[1] * size[2];
  const run = size[2] < grid[2] ? size[2] : size[1] < grid[1] ? plane : product(size);
  for (let done = 0; done < count; ) {
    const position = start + done;
    const outer = from[0] + Math.floor(position / plane);
    const row = from[1] + Math.floor((position % plane) / size[2]);
    const length = Math.min(count - done, run - (position % run));
    visit((outer * grid[1] + row) * grid[2] + from[2] + (position % size[2]), done, length);
    done += length;
  }
}

/** The elements of a view that lie in a box. Errors name an element by its place in the whole view. */
export function cropped(view: View, box: Box): View {
  const store: Store = {
    type: view.store.type,
    int32Safe: view.store.int32Safe === true,
    read(target, at, from, count, rest) {
      forEachRun(box, from, count, (inGrid, done, length) => {
        const to = at + done;
        view.read(to > 0 ? target.subarray(to) : target, inGrid, length, to > 0 ? rest?.subarray(to) : rest);
      });
      return count;
    },
    get(index) {
      let item: unknown;
      forEachRun(box, index, 1, (inGrid) => {
        item = view.get(inGrid);
      });
      return item;
    },
  };
  return denseView(store, [product(box.size)], { name: view.origin.name, hint: "", flat: true });
}
