import { type KeyMemory, withKeyMemory } from "../engines/keys/memory.js";
import { forEachBlock } from "../input/blocks.js";
import type { TypedArray } from "../input/dtypes.js";
import { checkCells, checkLabelLimit, product } from "../input/limits.js";
import type { NumberKeys } from "../input/raw.js";
import { wordsOf } from "../input/typed.js";
import type { Dimension } from "./dimensions.js";
import { type Codes, finalCodes, newCodes } from "./keys/codes.js";
import { numberAll } from "./keys/typed.js";

/** The groups of several keys: one code per element, numbering the cells of `shape`. */
export interface Combined {
  readonly codes: Codes;
  readonly hasMissing: boolean;
  readonly shape: readonly number[];
  /** For each key, a way to a new list of its labels. */
  readonly labels: readonly (() => unknown[])[];
}

/** Groups for every combination of labels, in row-major order. */
export function allCombinations(dimensions: readonly Dimension[]): Combined {
  const shape = dimensions.map(({ count }) => count);
  checkCells(shape, "every combination of keys", "pass observed: true to keep only those that occur");
  const [first, ...others] = dimensions;
  const { length } = first.codes;
  const codes = others.length > 0 ? newCodes(length, product(shape)) : first.codes;
  const join = ({ block, workspace }: KeyMemory): unknown =>
    forEachBlock(length, (start, count) => {
      block.codes.set(first.codes.subarray(start, start + count));
      for (const other of others) {
        block.labels.set(other.codes.subarray(start, start + count));
        workspace.codeKernels.combine(count, other.count);
      }
      codes.set(block.codes.subarray(0, count), start);
    });
  if (others.length > 0) withKeyMemory(length, join);
  const hasMissing = dimensions.some((dimension) => dimension.hasMissing);
  return { codes, hasMissing, shape, labels: dimensions.map(({ labels }) => labels) };
}

const bitsOf = ({ shape: [count] }: Combined): number => 32 - Math.clz32(Math.max(count - 1, 0));

// Lists the places of the negative numbers among every `step`th word.
function listNegative({ gaps }: KeyMemory, words: Int32Array, step: number, count: number): void {
  let found = 0;
  for (let i = 0; i < count; i++) {
    gaps.places[found] = i;
    found += words[step * i + step - 1] >>> 31;
  }
  gaps.length = found;
}

// The codes of `parts` side by side in one integer, the first highest. Where one of them or of
// `others` is missing, so is that.
function packedKeys(parts: readonly Combined[], others: readonly Combined[]): NumberKeys<KeyMemory> {
  const fields = [...parts, ...others.filter(({ hasMissing }) => hasMissing)];
  const bits = fields.map((field, i) => (i < parts.length ? bitsOf(field) : 0));
  const isNarrow = others.length === 0 && bits.reduce((a, b) => a + b) < 31;
  const read = (memory: KeyMemory, start: number, count: number): boolean => {
    const { block, kernels, workspace } = memory;
    if (!isNarrow) block.values.fill(0, 0, count);
    fields.forEach(({ codes }, i) => {
      (isNarrow && i === 0 ? block.codes : block.labels).set(codes.subarray(start, start + count));
      if (!isNarrow) kernels.pack(count, bits[i]);
      else if (i > 0) workspace.codeKernels.combine(count, 2 ** bits[i]);
    });
    if (fields.some(({ hasMissing }) => hasMissing))
      listNegative(memory, isNarrow ? block.codes : wordsOf(block.values), isNarrow ? 1 : 2, count);
    return true;
  };
  return { length: parts[0].codes.length, type: isNarrow ? "int32" : "bigint64", read };
}

// One part's code in each packed key.
function unpackField(packed: TypedArray, shift: number, bits: number): (index: number) => number {
  const mask = ~(-1 << bits);
  if (!(packed instanceof BigInt64Array)) return (i) => ((packed[i] as number) >> shift) & mask;
  const words = wordsOf(packed);
  if (shift >= 32) return (i) => (words[2 * i + 1] >> shift) & mask;
  return (i) => ((words[2 * i] >>> shift) | ((words[2 * i + 1] << 1) << (31 - shift))) & mask;
}

// Packs as many parts as fit one integer and numbers those that occur. That is then one part.
function observe(all: readonly Combined[]): Combined {
  let [fitting, bits] = [0, 0];
  while (fitting < all.length && bits + bitsOf(all[fitting]) < 64) bits += bitsOf(all[fitting++]);
  const [parts, others] = [all.slice(0, fitting), all.slice(fitting)];
  const checkCount = (count: number): void =>
    checkLabelLimit(count, `keys has at least ${count} combinations`, "group by fewer keys");
  const numbered = numberAll(packedKeys(parts, others), { sort: true, checkCount });
  const { distinct, count, hasMissing } = numbered;
  const labels = parts.flatMap((part) => {
    bits -= bitsOf(part);
    return part.labels.map(spread(count, unpackField(distinct, bits, bitsOf(part))));
  });
  const joined = { codes: finalCodes(numbered), hasMissing, shape: [count], labels };
  return others.length > 0 ? observe([joined, ...others]) : joined;
}

// Made apart from `observe`, so that a grouping's labels do not keep each key's codes alive.
function spread(count: number, codeOf: (group: number) => number) {
  return (labelsOf: () => unknown[]) => (): unknown[] => {
    const labels = labelsOf();
    const list = new Array<unknown>(count);
    for (let group = 0; group < count; group++) list[group] = labels[codeOf(group)];
    return list;
  };
}

/** Groups for the combinations that occur, in the order that `allCombinations` has them, with lists of labels in parallel. */
export function observedCombinations(dimensions: readonly Dimension[]): Combined {
  const parts = dimensions.map(({ codes, hasMissing, count, labels }) => ({
    codes,
    hasMissing,
    shape: [count],
    labels: [labels],
  }));
  return parts.length === 1 && dimensions[0].fromKeys ? parts[0] : observe(parts);
}
