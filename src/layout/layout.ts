import { bracket } from "../input/describe.js";
import { checkCells, product } from "../input/limits.js";
import { toView } from "../input/read.js";
import type { View } from "../input/view.js";
import { segmentCodes } from "./segments.js";

/**
 * The one form that every call is reduced to. The values are `outer` slabs of `rows` rows of `inner` elements, and
 * `groupIdx` gives each row a group. The result is `outer` × groups × `inner` cells.
 */
export interface Layout {
  /** One view per group axis, each with a code for every row. */
  readonly groupIdx: readonly View[];
  /** Present if the groups are segments of the rows: where each begins, counted as `firstRow` is, and then the end. */
  readonly starts?: Int32Array | undefined;
  /** The length of each group axis; `undefined` until the codes have been read. */
  sizes: readonly number[] | undefined;
  /** The kept axes that come before and after the groups. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  /**
   * Present if the axes are walked in memory order, and not in the result's order. Lists the axes of `values` as they
   * are walked. The lowest reduced axis stands for the groups.
   */
  readonly axes?: readonly number[] | undefined;
  readonly outer: number;
  readonly rows: number;
  readonly inner: number;
  readonly dropNegative: boolean;
  /** The length of the longest leading axis that a task adds, which counts toward the cell limit. */
  readonly leadingLength: number;
  /** Aligned with the values. An element whose `where` is 0 or NaN is in no group. */
  where?: View | undefined;
  /** For a piece of a larger input: the position of the first row in the whole. */
  firstRow?: number | undefined;
  /** The range of cells to reduce. The elements of other cells count as in no group. */
  readonly window?: readonly [from: number, to: number] | undefined;
}

export const SPARSE_REMEDY = "for sparse ids use groupBy, which numbers only the keys that occur";

/** What to do about a result of too many cells, by the largest of its three factors. */
export function remedyFor(groups: number, kept: number, leadingLength: number, forSparse: string): string {
  if (groups > Math.max(kept, leadingLength)) return forSparse;
  return kept >= leadingLength
    ? "split the values along an axis that is kept, and make a call for each part"
    : "ask for fewer values of each group";
}

/** The layout of a call with no axes but those of its groups. */
export function flatLayout(groupIdx: readonly View[], sizes: readonly number[]): Layout {
  const rows = groupIdx[0].length;
  return {
    groupIdx,
    sizes,
    before: [],
    after: [],
    outer: 1,
    rows,
    inner: 1,
    dropNegative: false,
    leadingLength: 1,
  };
}

/** The layout of flat values that segments cover from the first to the last. */
export function segmentLayout(starts: Int32Array): Layout {
  const size = starts.length - 1;
  return { ...flatLayout([segmentCodes(starts, 0, starts[size])], [size]), starts };
}

const ONE_CODE = [toView(new Int32Array(1), "groupIdx")];

/** The layout in which each of `length` elements is a cell of its own: one row, in one group. */
export function cellPerElement(length: number, where: View | undefined): Layout {
  return {
    groupIdx: ONE_CODE,
    sizes: [1],
    before: [],
    after: [length],
    outer: 1,
    rows: 1,
    inner: length,
    dropNegative: false,
    leadingLength: 1,
    where,
  };
}

/** The shape of a reduction's result. */
export function cellShape(layout: Layout, groups = layout.sizes ?? [0]): number[] {
  return [...layout.before, ...groups, ...layout.after];
}

/** The result's axis for each axis of `cellShape`; `undefined` if the order is the same. */
export function cellAxes({ axes, before, sizes }: Layout, groups = sizes ?? [0]): number[] | undefined {
  const ranks = axes?.flatMap((axis, i) =>
    i === before.length ? groups.map((_, k) => axis + k / groups.length) : axis,
  );
  return ranks?.map((rank) => ranks.filter((other) => other < rank).length);
}

/** The number of cells that are reduced, once the sizes are known. */
export function cellCount({ window, outer, sizes, inner }: Layout): number {
  return window ? window[1] - window[0] : outer * product(sizes ?? [0]) * inner;
}

/** Sets the sizes, or throws if the result would be too large. */
export function setSizes(layout: Layout, sizes: readonly number[], cause: string): void {
  const leadingAxis = layout.leadingLength > 1 ? [layout.leadingLength] : [];
  checkCells(
    [...leadingAxis, ...layout.before, ...sizes, ...layout.after],
    cause,
    remedyFor(product(sizes), layout.outer * layout.inner, layout.leadingLength, SPARSE_REMEDY),
  );
  layout.sizes = sizes;
}

/** The row that the element at a position lies in. */
export function rowOf(layout: Layout, position: number): number {
  return Math.floor(position / layout.inner) % layout.rows;
}

/** The group of the element at a position, for an error message. */
export function describeGroup(layout: Layout, position: number): string {
  const codes = layout.groupIdx.map((view) => Number(view.get(rowOf(layout, position))));
  return codes.length === 1 ? String(codes[0]) : bracket(codes);
}

/** Whether some elements may be in no group. */
export function mayDrop({ dropNegative, window, where }: Layout): boolean {
  return dropNegative || window !== undefined || where !== undefined;
}

/** Whether the values are their own partition: whole, flat segments, in which every element counts. */
export function liesInOrder(layout: Layout): boolean {
  const { starts, outer, rows, inner } = layout;
  // A worker's part may hold only some of the segments' rows.
  return (
    !!starts && starts[starts.length - 1] - starts[0] === rows && outer * inner === 1 && !mayDrop(layout)
  );
}
