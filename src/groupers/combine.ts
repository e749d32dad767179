import { type KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import { forEachBlock } from "../input/blocks.js";
import { product } from "../input/limits.js";
import type { NumberKeys } from "../input/raw.js";
import { toView } from "../input/read.js";
import { wordsOf } from "../input/typed.js";
import { rowMajor } from "../input/view.js";
import { checkCombinationCount as checkCount, type Dimension } from "./dimensions.js";
import {
  finalCodes,
  identity,
  listFrom,
  type Numbered,
  newCodes,
  through,
  withReordering,
} from "./keys/codes.js";
import { encodeTyped, numberAll } from "./keys/typed.js";

// With this many elements for each combination, work per combination is cheaper than work per element.
const FEWEST_PER_CELL = 4;

type Labels = () => unknown[];

/** The groups of several keys, with a way to a new list of each key's labels. */
export interface Combined extends Numbered {
  readonly labels: readonly Labels[];
}

const settled = <N extends Numbered>(part: N): N => ({ ...part, codes: finalCodes(part), map: undefined });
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
    block.axisCodes.set(other.codes.subarray(start, start + count));
    workspace.codeKernels.combine(count, other.count);
  }
}

// Where the parts' maps move each cell of that grid.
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
  const parts = reorders ? dimensions : dimensions.map(settled);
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

// Lists as gaps the negative ones among integers of `width` words.
function listNegative({ gaps }: KeyMemory, words: Int32Array, width: number, count: number): void {
  let found = 0;
  for (let i = 0; i < count; i++) {
    gaps.places[found] = i;
    found += words[width * (i + 1) - 1] >>> 31;
  }
  gaps.length = found;
}

// These two are made apart, so that a grouping's labels do not keep each key's codes alive.

function labelsInCells(labelsOf: Labels, cells: Labels, stride: number): Labels {
  return () => {
    const [labels, list] = [labelsOf(), cells() as number[]];
    return listFrom(list.length, (group) => labels[Math.floor(list[group] / stride) % labels.length]);
  };
}

function labelsInBits(labelsOf: Labels, words: Int32Array, shift: number, bits: number): Labels {
  return () => {
    const labels = labelsOf();
    const list = new Array<unknown>(words.length / 2);
    const [word, mask] = [shift >> 5, ~(-1 << bits)];
    for (let group = 0; group < list.length; group++) {
      const above = word === 0 ? (words[2 * group + 1] << 1) << (31 - shift) : 0;
      list[group] = labels[((words[2 * group + word] >>> shift) | above) & mask];
    }
    return list;
  };
}

// Numbers the cells that occur, in a grid small enough for a table.
function observeCells(parts: readonly Combined[]): Combined {
  const read = (memory: KeyMemory, start: number, count: number): boolean => {
    readCells(parts, memory, start, count);
    if (anyMissing(parts)) listNegative(memory, memory.block.codes, 1, count);
    return true;
  };
  const found = numberAll({ length: parts[0].codes.length, type: "int32", read }, { sort: true, checkCount });
  const moved = cellMap(parts);
  const cells = (found.distinct as Int32Array).map((cell) => moved[cell]);
  const ordered = withReordering(through(found, encodeTyped(toView(cells, "keys"), { sort: true })));
  const stride = rowMajor(parts.map(({ count }) => count));
  const labels = parts.map((part, axis) => labelsInCells(part.labels[0], ordered.labels, stride[axis]));
  return { ...ordered, labels };
}

const bitsOf = ({ count }: Numbered): number => 32 - Math.clz32(Math.max(count - 1, 0));

// Packs the codes of as many parts as fit into one integer, the first highest, and numbers those
// that occur. They are then one part.
function observePacked(all: readonly Combined[]): Combined {
  let [fitting, bits] = [0, 0];
  while (fitting < all.length && bits + bitsOf(all[fitting]) < 64) bits += bitsOf(all[fitting++]);
  const read: NumberKeys<KeyMemory>["read"] = (memory, start, count) => {
    const { block, kernels } = memory;
    block.values.fill(0, 0, count);
    all.forEach((part, i) => {
      // The parts still to come add no bits, but an element that is missing from one is in no group.
      if (i >= fitting && !part.hasMissing) return;
      block.axisCodes.set(part.codes.subarray(start, start + count));
      kernels.pack(count, i < fitting ? bitsOf(part) : 0);
    });
    if (anyMissing(all)) listNegative(memory, wordsOf(block.values), 2, count);
    return true;
  };
  const found = numberAll(
    { length: all[0].codes.length, type: "bigint64", read },
    { sort: true, checkCount },
  );
  const labels = all.slice(0, fitting).flatMap((part) => {
    bits -= bitsOf(part);
    return part.labels.map((labelsOf) => labelsInBits(labelsOf, wordsOf(found.distinct), bits, bitsOf(part)));
  });
  const joined = settled({ ...found, labels });
  return fitting < all.length ? observePacked([joined, ...all.slice(fitting)]) : joined;
}

/** Groups for the combinations that occur, in the order of `allCombinations`. The lists of labels run in parallel. */
export function observedCombinations(dimensions: readonly Dimension[]): Combined {
  const parts = dimensions.map((dimension) => ({ ...dimension, labels: [dimension.labels] }));
  if (parts.length === 1 && parts[0].fromKeys) return parts[0];
  return hasFewCells(parts) && cellsOf(parts) > 0 ? observeCells(parts) : observePacked(parts.map(settled));
}

/** The same groups, all of which occur, in the order in which they first do. */
export function asFirstSeen(combined: Combined): Combined {
  const { codes, count, labels } = settled(combined);
  const map = new Int32Array(count).fill(-1);
  const order: number[] = [];
  for (let i = 0; i < codes.length && order.length < count; i++)
    if (codes[i] >= 0 && map[codes[i]] < 0) map[codes[i]] = order.push(codes[i]) - 1;
  const reordered = labels.map((labelsOf) => () => {
    const list = labelsOf();
    return order.map((group) => list[group]);
  });
  return withReordering({ ...combined, codes, map, labels: reordered });
}
