import { product } from "../input/limits.js";
import type { Store } from "../input/store.js";
import { rowMajor, unravel } from "../input/view.js";

/** The windows along one axis. Index `i` lies in window `floor((i + shift) / width)`, if that is 0 to `count` − 1. */
export interface Cuts {
  readonly width: number;
  readonly shift: number;
  readonly count: number;
}

const LONGEST_ROW = 2 ** 16;
const SHORTEST_PATTERN = 2 ** 10;

function windowOf(index: number, { width, shift, count }: Cuts): number {
  const window = Math.floor((index + shift) / width);
  return window >= 0 && window < count ? window : -Infinity;
}

// The cell of each element of a small array; −1 for an element in no window.
function listCells(shape: readonly number[], axes: readonly Cuts[]): Int32Array {
  const cells = new Int32Array(product(shape));
  for (let axis = shape.length - 1, row = 1, stride = 1; axis >= 0; axis--) {
    // The first row is written last, since the others are made from it.
    for (let index = shape[axis] - 1; index >= 0; index--) {
      const base = Math.max(windowOf(index, axes[axis]) * stride, -1);
      for (let i = 0; i < row; i++) cells[index * row + i] = (base | cells[i]) < 0 ? -1 : base + cells[i];
    }
    row *= shape[axis];
    stride *= axes[axis].count;
  }
  return cells;
}

function shiftCells(shifted: Int32Array, cells: Int32Array, base: number): void {
  for (let i = 0; i < cells.length; i++) shifted[i] = (base + cells[i]) | (cells[i] >> 31);
}

/**
 * Each element's cell, with no array of codes. The last axes form a row, as long as it stays short. Along the axis before
 * those, the cells repeat one pattern from a rising base.
 */
export function coarseCodes(shape: readonly number[], axes: readonly Cuts[]): Store {
  let along = shape.length - 1;
  while (along > 0 && product(shape.slice(along)) <= LONGEST_ROW) along--;
  const { width, shift, count: windows } = axes[along];
  const [rowShape, rowAxes] = [shape.slice(along + 1), axes.slice(along + 1)];
  const row = product(rowShape);
  const span = width * row;
  // A pattern holds several short windows, or some rows of one long window.
  const spansWindows = span < SHORTEST_PATTERN;
  const rows = Math.min(Math.ceil(SHORTEST_PATTERN / row), shape[along] + (spansWindows ? width : 0));
  const pattern = listCells(
    [rows, ...rowShape],
    [{ width: spansWindows ? width : rows, shift: 0, count: rows }, ...rowAxes],
  );
  const stride = rowMajor(axes.map(({ count }) => count));
  const line = shape[along] * row;
  const latest = pattern.slice();
  let latestBase = 0;

  const lineBase = (position: number): number =>
    unravel(position, shape).reduce(
      (cell, index, axis) => (axis < along ? cell + windowOf(index, axes[axis]) * stride[axis] : cell),
      0,
    );
  const read: Store["read"] = (target, at, from, count) => {
    for (let done = 0, take = 0, first = 0; done < count; done += take) {
      const inLine = (from + done) % line;
      if (done === 0 || inLine === 0) first = lineBase(from + done);
      const window = Math.floor((inLine + shift * row) / span);
      const inWindow = inLine + shift * row - window * span;
      const base = window >= 0 && window < windows ? first + window * stride[along] : -1;
      const left = (spansWindows && base >= 0 ? windows - window : 1) * span - inWindow;
      const inPattern = spansWindows ? inWindow : inWindow % row;
      take = Math.min(count - done, line - inLine, left, pattern.length - inPattern);
      // Where an axis has no window at all, the base is NaN.
      if (!(base >= 0)) target.fill(-1, at + done, at + done + take);
      else {
        if (base !== latestBase) shiftCells(latest, pattern, base);
        latestBase = base;
        target.set(latest.subarray(inPattern, inPattern + take), at + done);
      }
    }
    return count;
  };
  const get = (position: number): number => {
    const one = new Int32Array(1);
    read(one, 0, position, 1);
    return one[0];
  };
  return { type: "int32", int32Safe: true, read, get };
}
