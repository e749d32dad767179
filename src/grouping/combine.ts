import { type KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import type { Engine } from "../engines/lending.js";
import { isFactor } from "../groupers/factor.js";
import { forEachBlock } from "../input/blocks.js";
import { product } from "../input/limits.js";
import { toView } from "../input/read.js";
import { forEachSelection } from "../input/selection.js";
import {
  applyMapUnlessDeferred,
  CodeWriter,
  finalCodes,
  identity,
  type Numbered,
  newCodes,
} from "../keys/codes.js";
import type { KeyOptions } from "../keys/encode.js";
import { type Groups, GroupTable, type KeyColumn } from "../keys/group-table.js";
import { hintsFor } from "../keys/numbers.js";
import { sameShape } from "../layout/forms.js";
import { type Dimension, toDimensions } from "./dimensions.js";
import { codedColumn, type GivenKeys, keyColumn, type ReadColumn } from "./key-columns.js";

// With this many elements for each combination, work per combination is cheaper than work per element.
const FEWEST_PER_CELL = 4;

type ListLabels = () => unknown[];

/** The groups of several keys, with a function that lists each key's labels. */
export interface Combined extends Numbered {
  readonly labels: readonly ListLabels[];
}

const withFinalCodes = <N extends Numbered>(part: N): N => ({
  ...part,
  codes: finalCodes(part),
  map: undefined,
});
const anyMissing = (parts: readonly Numbered[]): boolean => parts.some(({ hasMissing }) => hasMissing);
const cellsOf = (parts: readonly Numbered[]): number => product(parts.map(({ count }) => count));
const hasFewCells = (parts: readonly Numbered[]): boolean =>
  cellsOf(parts) * FEWEST_PER_CELL <= parts[0].codes.length;

// Fills the block's codes with each element's cell in the grid of all combinations.
function readCells(
  [first, ...others]: readonly Numbered[],
  { block, workspace }: KeyMemory,
  start: number,
  count: number,
): void {
  block.codes.set(first.codes.subarray(start, start + count));
  for (const other of others) {
    block.sideCodes.set(other.codes.subarray(start, start + count));
    workspace.codeKernels.combine(count, other.count);
  }
}

// Where the keys' maps move each cell of the grid of all combinations.
function cellMap(parts: readonly Numbered[]): Int32Array {
  return parts.reduce((outer: Int32Array, { count, map = identity(count) }) => {
    const cells = new Int32Array(outer.length * count);
    for (let i = 0, at = 0; i < outer.length; i++) {
      for (let code = 0; code < count; code++) cells[at++] = outer[i] * count + map[code];
    }
    return cells;
  }, identity(1));
}

/** Groups for every combination of labels, in row-major order. */
export function allCombinations(dimensions: readonly Dimension[]): Combined {
  const shape = dimensions.map(({ count }) => count);
  const labels = dimensions.map((dimension) => dimension.labels);
  if (dimensions.length === 1) return { ...dimensions[0], labels };
  const reorders = hasFewCells(dimensions) && dimensions.some(({ map }) => map);
  const parts = reorders ? dimensions : dimensions.map(withFinalCodes);
  const codes = newCodes(parts[0].codes.length, product(shape));
  withKeyMemory(codes.length, (memory) =>
    forEachBlock(codes.length, (start, count) => {
      readCells(parts, memory, start, count);
      codes.set(memory.block.codes.subarray(0, count), start);
    }),
  );
  const map = reorders ? cellMap(parts) : undefined;
  return { codes, map, count: product(shape), hasMissing: anyMissing(parts), labels };
}

/** Runs whole columns through a group table, and keeps the codes. */
export function observeGroups(
  columns: readonly KeyColumn[],
  length: number,
  sort: boolean,
  engine?: Engine,
): Groups & Numbered {
  return withKeyMemory(
    length,
    (memory) => {
      const table = new GroupTable(memory, hintsFor(length, sort), columns, sort);
      const writer = new CodeWriter(length);
      forEachSelection(length, undefined, (rows) => {
        table.add(columns, rows);
        writer.write(memory.block.codes.subarray(0, rows.length), rows.start, table.count);
      });
      return { ...table.groups(columns), codes: writer.codes, hasMissing: table.hasDropped };
    },
    engine,
  );
}

/** The keys as a group table reads them, each with the whole shape. */
export function keyColumns(given: GivenKeys, options: KeyOptions, engine?: Engine): ReadColumn[] {
  if (given.keys.every(({ view }) => sameShape(view.shape, given.shape)))
    return given.keys.map((key) => keyColumn(key, options));
  return toDimensions(given, { ...options, observed: true }, engine)
    .map(withFinalCodes)
    .map(({ codes, count, labels }) => codedColumn(toView(codes, "keys"), count, labels));
}

/** Groups for the combinations that occur. The lists of labels run in parallel. */
export function observedCombinations(given: GivenKeys, asked: KeyOptions): Combined {
  const { keys, shape } = given;
  const options = { ...asked, observed: true };
  const sort = options.sort !== false;
  // Every label of a lone raw key occurs, so no group table is needed, unless a group of missing keys must take its
  // first-seen place.
  if (keys.length === 1 && !isFactor(keys[0].given) && (sort || options.dropMissing !== false))
    return allCombinations(toDimensions(given, options));
  const { keys: labelled, ...numbered } = observeGroups(keyColumns(given, options), product(shape), sort);
  return applyMapUnlessDeferred({ ...numbered, labels: labelled.map(({ list }) => list) });
}
