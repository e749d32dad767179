import { withKeyMemory } from "../engines/keys/memory.js";
import type { Engine } from "../engines/workspace.js";
import { isArrowColumn, isNumericArrow } from "../input/arrow/column.js";
import { BLOCK } from "../input/block-size.js";
import { forEachBlock } from "../input/blocks.js";
import { bracket } from "../input/describe.js";
import { checkCells, checkInputShape, checkLabelLimit, MAX_DIMENSIONS, product } from "../input/limits.js";
import { readWholeNumbers } from "../input/numbers.js";
import { isList, isSequence, toNumber } from "../input/plain.js";
import { isContainer, toView } from "../input/read.js";
import { isObject, isRecord, refusal } from "../input/rules.js";
import { denseView, type View } from "../input/view.js";
import { sameShape } from "../layout/forms.js";
import type { Factor } from "./factor.js";
import { encodeAs, type KeyOptions } from "./keys/arrange.js";
import { type Encoding, type Numbered, newCodes, withReordering } from "./keys/codes.js";
import { keyView } from "./keys/encode.js";

/** One key of a grouping: flat codes of its own, which a `map` only reorders, and what they stand for. */
export interface Dimension extends Numbered {
  /** It came from raw keys, so its labels are distinct keys, and each of them occurs. */
  readonly fromKeys: boolean;
  /** A new list of the labels. */
  labels(): unknown[];
  readonly roundedKeys?: Encoding["roundedKeys"];
}

/** What `groupBy` was given, as factors of one shape. `names` is `undefined` for a single key. */
export interface Dimensions {
  readonly names: readonly string[] | undefined;
  readonly dimensions: readonly Dimension[];
  readonly shape: readonly number[];
  readonly flat: boolean;
}

function isFactor(value: unknown): value is Factor {
  return isObject(value) && isContainer(value.codes) && Array.isArray(value.labels);
}

// Keys may be named like the fields of a factor or an ndarray. An object whose fields are all
// columns of one length is a record, unless they are just those fields and make sense as them.
function isSingle(keys: unknown): boolean {
  if (!isRecord(keys) || isArrowColumn(keys)) return isContainer(keys);
  if (!isFactor(keys) && !isContainer(keys)) return false;
  const lengthOf = (field: unknown): number | undefined => {
    const column = isFactor(field) ? field.codes : field;
    return isSequence(column) || isArrowColumn(column) ? column.length : undefined;
  };
  const lengths = new Set(Object.values(keys).map(lengthOf));
  if (lengths.size !== 1 || lengths.has(undefined)) return true;
  const hasOnly = (fields: RegExp): boolean => Object.keys(keys).every((name) => fields.test(name));
  const isNumeric = (column: unknown): boolean =>
    isArrowColumn(column)
      ? isNumericArrow(column)
      : isList(column) &&
        Array.prototype.every.call(
          column,
          (item) => toNumber(item) !== undefined || typeof item === "bigint",
        );
  if (isFactor(keys)) return hasOnly(/^(codes|labels)$/) && isNumeric(keys.codes);
  const shape = keys.shape ?? keys.dims;
  return (
    hasOnly(/^(data|shape|dims|strides?)$/) &&
    isList(shape) &&
    typeof shape[0] === "number" &&
    lengths.has(product(Array.from(shape, Number)))
  );
}

// A checked copy of a factor's codes.
function copyCodes(view: View, count: number, engine: Engine): Pick<Dimension, "codes" | "hasMissing"> {
  const checked = (): Int32Array => readWholeNumbers(view, -1, count, "the number of labels");
  const source = view.store.int32Safe ? view : toView(checked(), view.origin.name);
  const codes = newCodes(view.length, count);
  let hasMissing = false;
  withKeyMemory(
    view.length,
    ({ block, kernels, bounds }) => {
      forEachBlock(view.length, (start, length) => {
        source.read(block.codes, start, length);
        kernels.boundCodes(length);
        // This throws for the first bad code.
        if (bounds[0] < -1 || bounds[1] >= count) checked();
        hasMissing ||= bounds[0] < 0;
        codes.set(block.codes.subarray(0, length), start);
      });
    },
    engine,
  );
  return { codes, hasMissing };
}

function readDimension(
  given: unknown,
  name: string,
  options: KeyOptions,
  engine: Engine,
): Dimension & { view: View } {
  if (isFactor(given)) {
    const view = toView(given.codes, `${name}.codes`);
    const labels = [...given.labels];
    const count = labels.length;
    return { ...copyCodes(view, count, engine), view, count, fromKeys: false, labels: () => labels.slice() };
  }
  if (!isContainer(given)) throw refusal(name, given, "an array of keys, or a factor with codes and labels");
  const view = keyView(given, name);
  return { ...withReordering(encodeAs(given, view, options, false, engine), engine), view, fromKeys: true };
}

// A key with axes of length 1 was encoded as it is. Only its codes are repeated along them.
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

// Repeating keys takes memory, so too many combinations are refused before that.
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
  let [least, mayBeFewer] = [1, false];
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

export function checkCombinationCount(count: number): void {
  checkLabelLimit(count, `keys has at least ${count} combinations`, "group by fewer keys");
}

export function readDimensions(
  keys: unknown,
  engine?: Engine,
  options: KeyOptions & { observed?: boolean | undefined } = {},
): Dimensions {
  const single = isSingle(keys);
  if (!single && !isRecord(keys))
    throw refusal("keys", keys, "an array of keys, a factor, or a record of those");
  const entries = single ? [["keys", keys] as const] : Object.entries(keys as object);
  if (entries.length === 0 || entries.length > MAX_DIMENSIONS) {
    throw new RangeError(`keys is a record of ${entries.length} keys, but needs 1 to ${MAX_DIMENSIONS}`);
  }
  const read = entries.map(([name, given]) =>
    readDimension(given, single ? name : `keys.${name}`, options, engine),
  );
  const { shape: first, origin } = read[0].view;
  if (first.length === 0) throw new RangeError(`${origin.name} has shape [], but needs at least one axis`);
  const shape = first.map(
    (_, axis) => read.map(({ view }) => view.shape[axis] ?? 1).find((length) => length !== 1) ?? 1,
  );
  const odd =
    read.some(({ view }) => !view.broadcast(shape)) &&
    read.find(({ view }) => !sameShape(view.shape, first))?.view;
  if (odd) {
    throw new RangeError(
      `${odd.origin.name} has shape ${bracket(odd.shape)} but ${origin.name} has ${bracket(first)}; ` +
        "all keys must have the same length, one for each element",
    );
  }
  checkInputShape("keys", shape);
  checkCombinations(read, options.observed === true);
  const dimensions = read.map((dimension) =>
    sameShape(dimension.view.shape, shape) ? dimension : repeated(dimension, shape),
  );
  const names = single ? undefined : entries.map(([name]) => name);
  return { names, dimensions, shape, flat: read.every(({ view }) => view.origin.flat) };
}
