import { BLOCK, VALUES } from "../../engines/memory-map.js";
import { ARRAYS, type KernelName } from "../../engines/wasm/binary.js";
import type { Compiled, Workspace } from "../../engines/workspace.js";
import { type State, skipsNaN } from "../../functions/state.js";
import { addsEveryValue } from "../../functions/sums.js";
import { forEachBlock } from "../../input/blocks.js";
import { readCodes } from "../../layout/codes.js";
import { measure } from "../../layout/group-idx.js";
import { cellCount, type Layout, liesInOrder } from "../../layout/layout.js";
import { lengthsOf, visitSegments } from "../../layout/segments.js";
import { readValues } from "../blocks.js";
import type { Cells } from "../cells.js";
import { foldColumn } from "../fold.js";
import { type Feed, readsValues } from "../state-table.js";

// Where axes are kept, many elements share each code. The commonest WebAssembly kernels then go by
// rows or by slabs, with no code per element. Plain sums of flat segments need no codes at all. Each cell still gets its
// values in input order.

const NARROWEST_ROW = 2;
const SLABS_AT_ONCE = 4;

// Weights are checked by their elements' codes, so weighted states have no such kernel.
const rowKernelOf = ({ wasm }: State, workspace: Workspace): Compiled | undefined =>
  wasm && workspace.compiled(`${wasm.kernel}ByRows` as KernelName, ARRAYS);

/** As `foldColumn`, by rows or slabs where the layout and the states suit. A bundle of `summarize` leaves it out. */
export const foldArray: typeof foldColumn = (inputs, states, workspace) =>
  foldColumn(inputs, states, workspace, foldByRows);

function foldByRows(layout: Layout, feed: Feed, states: readonly State[], cells: Cells): boolean {
  const { values } = feed;
  const { outer, rows, inner } = layout;
  const { workspace } = cells;
  const [input] = states.flatMap(({ reads }) => (typeof reads === "object" ? feed.second[reads.name] : []));
  const bySlabs = inner === 1 && outer >= SLABS_AT_ONCE && rows * SLABS_AT_ONCE <= BLOCK && !input;
  const suits = (state: State): unknown => rowKernelOf(state, workspace);
  const isLoneSum = states.length === 1 && addsEveryValue(states[0]);
  const starts = isLoneSum && liesInOrder(layout) && layout.starts;
  const hasForm = starts || bySlabs || inner >= NARROWEST_ROW;
  const takesWholeRows = values.length > 0 && !layout.window && !layout.where;
  if (!hasForm || !takesWholeRows || !states.every(suits)) return false;
  if (!layout.sizes) measure(layout, workspace);
  cells.resize(cellCount(layout));
  const size = cells.count / outer / inner;
  // A table that has outgrown WebAssembly's memory cannot go by rows.
  if (size === 0 || !states.every(suits)) return false;

  const perRow = { ...layout, outer: bySlabs ? 1 : outer, inner: 1 };
  // A lone sum needs no conversion of float32, and the counts follow from the codes alone.
  const onlySums = isLoneSum && (!!starts || rows >= 4 * size);
  const floats =
    onlySums &&
    values.store.array &&
    values.store.type === "float32" &&
    new Float32Array(workspace.buffer, VALUES, BLOCK);
  const read = (start: number, count: number): void => {
    if (floats) values.read(floats, start, count);
    else if (readsValues(feed, states)) readValues(values, workspace, start, count);
  };
  const visit = (start: number, count: number): void => {
    const row = Math.floor(start / inner);
    const column = start % inner;
    if (!bySlabs) readCodes(perRow, workspace, row, Math.ceil((column + count) / inner));
    else if (start === 0) readCodes(perRow, workspace, 0, rows);
    read(start, count);
    input?.read(workspace.block.second, start, count);
    for (const state of states) {
      const kernel = onlySums
        ? workspace.compiled(floats ? "sumFloat32" : "sumFloat64", ARRAYS)
        : rowKernelOf(state, workspace);
      const { byteOffset } = cells.of(state);
      const cellBytes = onlySums ? 8 : 8 * state.identity.length;
      const skips = +skipsNaN(state);
      if (bySlabs) kernel?.(byteOffset + cellBytes * size * (start / rows), count, 0, rows, size, skips);
      else kernel?.(byteOffset, count, column, inner, 0, skips);
    }
  };
  const addSegments = (start: number, count: number): void => {
    const first = (layout.firstRow ?? 0) + start;
    read(start, count);
    visitSegments(starts as Int32Array, first, count, (ends, segment, done) => {
      workspace.block.codes.set(ends);
      const kernel = workspace.compiled("sumSegments", ARRAYS) as Compiled;
      return kernel(cells.arrays[0].byteOffset + 8 * segment, count, ends.length, first, done, +!!floats);
    });
  };
  const together = rows * SLABS_AT_ONCE;
  forEachBlock(
    values.length,
    starts ? addSegments : visit,
    false,
    bySlabs ? Math.floor(BLOCK / together) * together : BLOCK,
  );
  if (onlySums && states[0].at.count) addCounts(cells.arrays[0], layout, size, workspace);
  return true;
}

// The kernel wrote the sums with no gaps. Moves the sums apart, and puts each cell's count after its sum.
function addCounts(slots: Float64Array, layout: Layout, size: number, workspace: Workspace): void {
  const { outer, rows, inner } = layout;
  const lengths = liesInOrder(layout) && lengthsOf(layout.starts as Int32Array);
  const counts = lengths || new Float64Array(size);
  forEachBlock(lengths ? 0 : rows, (start, count) => {
    readCodes({ ...layout, outer: 1, inner: 1 }, workspace, start, count);
    const { codes } = workspace.block;
    for (let i = 0; i < count; i++) if (codes[i] >= 0) counts[codes[i]]++;
  });
  for (let cell = outer * size * inner - 1, group = size - 1; cell >= 0; group = (group || size) - 1) {
    for (const end = cell - inner; cell > end; cell--) {
      slots[2 * cell] = slots[cell];
      slots[2 * cell + 1] = counts[group];
    }
  }
}
