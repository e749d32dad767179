import { isFactor } from "../groupers/factor.js";
import { listFrom } from "../input/allocation.js";
import { isArrowColumn, isNumericArrow } from "../input/arrow/column.js";
import { bracket } from "../input/describe.js";
import { checkInputShape, MAX_DIMENSIONS, product } from "../input/limits.js";
import { readWholeNumbers } from "../input/numbers.js";
import { isList, isSequence, toNumber } from "../input/plain.js";
import { isContainer, toView } from "../input/read.js";
import { isRecord, refusal } from "../input/rules.js";
import { type Origin, View } from "../input/view.js";
import { dictionaryOrder, type KeyOptions } from "../keys/encode.js";
import type { KeyColumn } from "../keys/group-table.js";
import { NUMBERS } from "../keys/labels.js";
import { listNegative } from "../keys/nulls.js";
import { keySource, keyView, type NumberKeys, picking } from "../keys/sources.js";
import { sameShape } from "../layout/forms.js";

/** One key as it was given, and a view of the key's elements or of a factor's codes. */
export interface GivenKey {
  readonly given: unknown;
  readonly view: View;
}

/**
 * The keys that `groupBy` was given, and the shape that the keys broadcast to. `names` is `undefined` for a single key.
 */
export interface GivenKeys {
  readonly names: readonly string[] | undefined;
  readonly keys: readonly GivenKey[];
  readonly shape: readonly number[];
  readonly flat: boolean;
}

/** A key column, with the facts about its origin that running keys need. */
export interface ReadColumn extends KeyColumn {
  readonly name: string;
  /** The container of raw keys, if there is one. */
  readonly given?: unknown;
  /** Present if the source reads a factor's codes: the factor's labels. */
  readonly factorLabels?: () => readonly unknown[];
}

// Keys may be named like the fields of a factor or an ndarray. An object whose fields are all columns of one length is
// a record of keys, unless the fields are exactly those of a valid factor or ndarray.
function isSingle(keys: unknown): boolean {
  if (!isRecord(keys) || isArrowColumn(keys)) return isContainer(keys);
  if (!isFactor(keys) && !isContainer(keys)) return false;
  const lengthOf = (field: unknown): number | undefined => {
    const column = isFactor(field) ? field.codes : field;
    return isSequence(column) || isArrowColumn(column) ? column.length : undefined;
  };
  const lengths = new Set(Object.values(keys).map(lengthOf));
  if (lengths.size !== 1 || lengths.has(undefined)) return true;
  const hasOnly = (...fields: string[]): boolean => Object.keys(keys).every((name) => fields.includes(name));
  const isNumeric = (column: unknown): boolean =>
    isArrowColumn(column)
      ? isNumericArrow(column)
      : isList(column) &&
        Array.prototype.every.call(
          column,
          (item) => toNumber(item) !== undefined || typeof item === "bigint",
        );
  if (isFactor(keys)) return hasOnly("codes", "labels") && isNumeric(keys.codes);
  const shape = keys.shape ?? keys.dims;
  return (
    hasOnly("data", "shape", "dims", "stride", "strides") &&
    isList(shape) &&
    typeof shape[0] === "number" &&
    lengths.has(product(Array.from(shape, Number)))
  );
}

export function readKey(given: unknown, name: string, positionOf?: Origin["positionOf"]): GivenKey {
  if (!isFactor(given) && !isContainer(given))
    throw refusal(name, given, "an array of keys, or a factor with codes and labels");
  const view = isFactor(given) ? toView(given.codes, `${name}.codes`) : keyView(given, name);
  return {
    given,
    view: positionOf ? new View(view.store, view.geometry, { ...view.origin, positionOf }) : view,
  };
}

export function readKeys(given: unknown): GivenKeys {
  const single = isSingle(given);
  if (!single && !isRecord(given))
    throw refusal("keys", given, "an array of keys, a factor, or a record of those");
  const entries = single ? [["keys", given] as const] : Object.entries(given as object);
  if (entries.length === 0 || entries.length > MAX_DIMENSIONS) {
    throw new RangeError(`keys is a record of ${entries.length} keys, but needs 1 to ${MAX_DIMENSIONS}`);
  }
  const keys = entries.map(([name, one]) => readKey(one, single ? name : `keys.${name}`));
  const { shape: first, origin } = keys[0].view;
  if (first.length === 0) throw new RangeError(`${origin.name} has shape [], but needs at least one axis`);
  const shape = first.map(
    (_, axis) => keys.map(({ view }) => view.shape[axis] ?? 1).find((length) => length !== 1) ?? 1,
  );
  const odd =
    keys.some(({ view }) => !view.broadcast(shape)) &&
    keys.find(({ view }) => !sameShape(view.shape, first))?.view;
  if (odd) {
    throw new RangeError(
      `${odd.origin.name} has shape ${bracket(odd.shape)} but ${origin.name} has ${bracket(first)}; ` +
        "all keys must have the same length, one for each element",
    );
  }
  checkInputShape("keys", shape);
  const names = single ? undefined : entries.map(([name]) => name);
  return { names, keys, shape, flat: keys.every(({ view }) => view.origin.flat) };
}

/** A factor's codes as keys. Each code is checked to be below `count`, or −1 for a missing key. */
export function codeKeys(view: View, count: number): NumberKeys {
  const checked = (): Int32Array => readWholeNumbers(view, -1, count, "the number of labels");
  const codes = view.store.int32Safe ? view : toView(checked(), view.origin.name);
  const read = picking("int32", ({ block, kernels, bounds, nulls }, start, length) => {
    codes.read(block.codes, start, length);
    kernels.boundCodes(length);
    // This throws for the first bad code.
    if (bounds[0] < -1 || bounds[1] >= count) checked();
    if (bounds[0] < 0) listNegative(nulls, block.codes, 0, length);
  });
  return { storage: "numbers", kind: NUMBERS, type: "int32", read };
}

/** A key column of codes, which sorts as their labels are ordered. */
export function labelledColumn(
  name: string,
  source: NumberKeys,
  labelsOf: () => readonly unknown[],
  keepsMissing: boolean,
): ReadColumn {
  return {
    name,
    factorLabels: labelsOf,
    source,
    keepsMissing,
    arrange: ({ labels: codesOf, count, map }) => ({ count, map, labels: lookingUp(codesOf, labelsOf) }),
  };
}

/** As `labelledColumn`, for a factor's codes. */
export function codedColumn(
  view: View,
  count: number,
  labelsOf: () => readonly unknown[],
  keepsMissing = false,
): ReadColumn {
  return labelledColumn(
    view.origin.name.replace(/\.codes$/, ""),
    codeKeys(view, count),
    labelsOf,
    keepsMissing,
  );
}

// A separate function, so that the closure for a grouping's labels does not keep each key's codes alive.
function lookingUp(codesOf: () => unknown[], labelsOf: () => readonly unknown[]): () => unknown[] {
  return () => {
    const codes = codesOf() as number[];
    const labels = labelsOf();
    return listFrom(codes.length, (i) => labels[codes[i]]);
  };
}

/** Returns a function that gives copies of a list as the list is now. */
export function snapshotOf(list: readonly unknown[]): () => unknown[] {
  const copy = [...list];
  return () => copy.slice();
}

/** A key as a group table reads it. The options do not affect a factor. */
export function keyColumn({ given, view }: GivenKey, { sort, dropMissing }: KeyOptions): ReadColumn {
  if (isFactor(given)) return codedColumn(view, given.labels.length, snapshotOf(given.labels));
  const arrange = sort === "dictionary" ? dictionaryOrder(given, view.origin.name) : undefined;
  return {
    name: view.origin.name,
    given,
    source: keySource(given, view),
    keepsMissing: dropMissing === false,
    arrange,
  };
}
