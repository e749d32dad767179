import { withKeyMemory } from "../engines/keys/memory.js";
import type { Engine } from "../engines/lending.js";
import { isFactor } from "../groupers/factor.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { checkCells } from "../input/limits.js";
import { toView } from "../input/read.js";
import { forEachSelection } from "../input/selection.js";
import { denseView, type View } from "../input/view.js";
import { applyMapUnlessDeferred, CodeWriter, type Numbered, newCodes } from "../keys/codes.js";
import { encodeAs, type KeyOptions } from "../keys/encode.js";
import { checkCombinationCount } from "../keys/group-table.js";
import { sameShape } from "../layout/forms.js";
import { codeKeys, type GivenKey, type GivenKeys, snapshotOf } from "./key-columns.js";

/** One key of a grouping: flat codes, an optional `map` that reorders the codes, and the labels. */
export interface Dimension extends Numbered {
  /** The key was raw, so the labels are distinct keys, and every label occurs. */
  readonly fromKeys: boolean;
  /** A new list of the labels. */
  labels(): unknown[];
}

// A checked copy of a factor's codes.
function copyCodes(view: View, count: number, engine: Engine): Pick<Dimension, "codes" | "hasMissing"> {
  const { read } = codeKeys(view, count);
  const writer = new CodeWriter(view.length);
  let hasMissing = false;
  withKeyMemory(
    view.length,
    (memory) => {
      forEachSelection(view.length, undefined, (rows) => {
        read(memory, rows);
        hasMissing ||= memory.nulls.length > 0;
        writer.write(memory.block.codes.subarray(0, rows.length), rows.start, count);
      });
    },
    engine,
  );
  return { codes: writer.codes, hasMissing };
}

function toDimension(
  { given, view }: GivenKey,
  options: KeyOptions,
  engine: Engine,
): Dimension & { view: View } {
  if (!isFactor(given))
    return {
      ...applyMapUnlessDeferred(encodeAs(given, view, options, false, engine), engine),
      view,
      fromKeys: true,
    };
  const count = given.labels.length;
  return {
    ...copyCodes(view, count, engine),
    view,
    count,
    fromKeys: false,
    labels: snapshotOf(given.labels),
  };
}

// A key with axes of length 1 was encoded before broadcasting, so only the codes are repeated here.
function repeated(dimension: Dimension & { view: View }, shape: readonly number[]): Dimension {
  const { codes: own, view, count } = dimension;
  const all = denseView(toView(own, "keys").store, view.shape, view.origin).broadcast(shape) as View;
  const codes = newCodes(all.length, count);
  const block = new Int32Array(BLOCK);
  forEachBlock(all.length, (start, length) => {
    all.read(block, start, length);
    codes.set(block.subarray(0, length), start);
  });
  return { ...dimension, codes };
}

// Broadcasting keys takes memory, so too many combinations are refused first.
function checkCombinations(read: readonly (Dimension & { view: View })[], observed: boolean): void {
  if (!observed) {
    checkCells(
      read.map(({ count }) => count),
      "every combination of keys",
      "pass observed: true to keep only those that occur",
    );
    return;
  }
  // Keys that vary along separate axes occur in every combination.
  const taken = new Set<number>();
  let least = 1;
  let mayBeFewer = false;
  for (const { view, count, fromKeys, hasMissing } of read) {
    const axes = view.shape.flatMap((length, axis) => (length > 1 ? [axis] : []));
    if (!fromKeys || axes.some((axis) => taken.has(axis))) mayBeFewer ||= hasMissing;
    else {
      for (const axis of axes) taken.add(axis);
      least *= count;
    }
  }
  if (!mayBeFewer) checkCombinationCount(least);
}

/** Each key encoded by itself, with codes for the whole shape. */
export function toDimensions(
  { keys, shape }: GivenKeys,
  options: KeyOptions & { observed?: boolean | undefined },
  engine?: Engine,
): Dimension[] {
  const read = keys.map((key) => toDimension(key, options, engine));
  checkCombinations(read, options.observed === true);
  return read.map((dimension) =>
    sameShape(dimension.view.shape, shape) ? dimension : repeated(dimension, shape),
  );
}
