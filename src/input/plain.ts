import { describe, TEXT_REMEDY } from "./describe.js";
import {
  type BigIntArray,
  type ElementType,
  isBigInt,
  type NumberArray,
  newArray,
  type TypedArray,
  typeOfArray,
} from "./dtypes.js";
import { checkInputShape, MAX_DIMENSIONS, product } from "./limits.js";
import { isObject } from "./rules.js";
import type { Store, Target } from "./store.js";
import { checkAttached, splitIntegers, wordsOf } from "./typed.js";

type List = ArrayLike<unknown>;

export function isList(value: unknown): value is List {
  return Array.isArray(value) || typeOfArray(value) !== undefined;
}

/** Anything else with a length and elements, such as a Float16Array polyfill or an Arquero column. */
export interface Sequence extends List {
  at?(index: number): unknown;
  toArray?(): List;
  readonly dtype?: unknown;
}

export function isSequence(value: unknown): value is Sequence {
  if (!isObject(value) || value instanceof String || !Number.isSafeInteger(value.length)) return false;
  const length = value.length as number;
  if (length <= 0) return length === 0;
  // A Proxy may give elements while `in` denies that they exist.
  const hasMethod = typeof value.at === "function" || typeof value.toArray === "function";
  return length - 1 in value || hasMethod || value[length - 1] !== undefined;
}

/** The epoch milliseconds of a `Date` from any realm; `undefined` for anything else. */
export function timeOf(value: unknown): number | undefined {
  if (typeof value !== "object" || typeof (value as Date | null)?.getTime !== "function") return undefined;
  const { getTime } = Date.prototype;
  try {
    // V8 inlines the method only where it is called as one.
    return (value as Date).getTime === getTime ? (value as Date).getTime() : getTime.call(value);
  } catch {
    return undefined;
  }
}

/** What an element of a plain array reads as; `undefined` if it is not number-like. */
export function toNumber(item: unknown): number | undefined {
  if (typeof item === "number") return item;
  if (item === null || item === undefined) return NaN;
  return typeof item === "boolean" ? Number(item) : timeOf(item);
}

// V8 specializes a loop for the kinds of array that the loop has met. So this loop exists twice: once for lists that
// begin with an integer, and once for other lists. Both copies stop at anything but a number.
function readIntegers(list: List, target: Target, at: number, from: number, count: number): number {
  for (let i = 0; i < count; i++) {
    const item = list[from + i];
    if (typeof item !== "number") return i;
    target[at + i] = item;
  }
  return count;
}

function readDoubles(list: List, target: Target, at: number, from: number, count: number): number {
  for (let i = 0; i < count; i++) {
    const item = list[from + i];
    if (typeof item !== "number") return i;
    target[at + i] = item;
  }
  return count;
}

function readNumbers(list: List, target: Target, at: number, from: number, count: number): number {
  const quick = Number.isInteger(list[from]) ? readIntegers : readDoubles;
  for (let i = Array.isArray(list) ? quick(list, target, at, from, count) : 0; i < count; i++) {
    const item = list[from + i];
    if (typeof item === "number") {
      target[at + i] = item;
    } else {
      const number = toNumber(item);
      if (number === undefined) return i;
      target[at + i] = number;
    }
  }
  return count;
}

type ListReader = (list: List, ...stretch: Parameters<Store["read"]>) => number;

function listReader(type: ElementType = "float64"): ListReader {
  if (!isBigInt(type)) return readNumbers;
  const one = newArray(type, 1) as BigIntArray;
  const words = wordsOf(one);
  return (list, target, at, from, count, rest) => {
    for (let i = 0; i < count; i++) {
      const item = list[from + i];
      if (typeof item === "bigint") {
        one[0] = item;
        if (one[0] !== item) return i;
        splitIntegers(words, 0, 1, type === "bigint64", target, at + i, rest);
      } else if (item === null || item === undefined) {
        target[at + i] = NaN;
        if (rest) rest[at + i] = 0;
      } else return i;
    }
    return count;
  };
}

// The first element that is present, if any, decides between numbers and bigints.
function typeOfItems(length: number, get: Store["get"]): ElementType | undefined {
  for (let i = 0; i < length; i++) {
    const item = get(i);
    if (item !== null && item !== undefined) return typeof item === "bigint" ? "bigint64" : "float64";
  }
  return undefined;
}

/** The error for the item at `where`, which does not fit the type of the other items. */
export function notANumber(item: unknown, type: ElementType, where: string, hint: string): Error {
  const found = `${where} is ${describe(item)}`;
  if (typeof item === "bigint" && isBigInt(type)) {
    return new RangeError(
      `${found}, which ${type} cannot hold; use a BigUint64Array if it fits that and none is missing, or numbers if they may be rounded`,
    );
  }
  if (typeof item === "string") return new TypeError(`${found}, not a number${hint}${TEXT_REMEDY}`);
  if (typeof item === "bigint" || isBigInt(type)) {
    return new TypeError(
      `${found}, but an array must be all bigints or hold none; make each number a bigint, and leave missing ones null, or use toNumbers`,
    );
  }
  return new TypeError(`${found}, not a number${hint}`);
}

function itemStore(known: ElementType | undefined, get: Store["get"], read: Store["read"]): Store {
  const type = known ?? "float64";
  const refusal = (index: number, where: string, hint: string): Error =>
    notANumber(get(index), type, where, hint);
  return { type, isBlank: !known, get, read, refusal };
}

/** A store over the first `length` items of a flat plain array. */
export function plainStore(list: List, length = list.length): Store {
  const get = (index: number): unknown => list[index];
  const type = typeOfItems(length, get);
  const read = listReader(type);
  return itemStore(type, get, (target, at, from, count, rest) => read(list, target, at, from, count, rest));
}

/** A store over anything that hands out its elements one at a time. */
export function accessorStore(length: number, get: Store["get"]): Store {
  const type = typeOfItems(length, get);
  const read = listReader(type);
  return itemStore(type, get, (target, at, from, count, rest) => {
    const items = Array.from({ length: count }, (_, i) => get(from + i));
    return read(items, target, at, 0, count, rest);
  });
}

export function sequenceStore(sequence: Sequence, name: string): Store {
  const { length } = sequence;
  if (Object.prototype.toString.call(sequence) === "[object Float16Array]")
    return { ...plainStore(sequence), isHalf: true, refusal: undefined };
  if (length - 1 in sequence) return plainStore(sequence);
  if (sequence.at) return accessorStore(length, (index) => sequence.at?.(index));
  // Indexing a nodejs-polars Series rounds 64-bit integers, and fails for some types.
  const list = sequence.toArray?.() ?? sequence;
  const isRounded = (item: unknown): boolean => typeof item === "number" && Math.abs(item) >= 2 ** 53;
  if (/\bInt64/.test(String(sequence.dtype)) && Array.prototype.some.call(list, isRounded))
    throw new RangeError(
      `${name} is a Series that gives its Int64 past 2^53 rounded; cast it to UInt64 or String`,
    );
  return plainStore(list);
}

/** The shape of nested arrays, and a store that reads the elements in row-major order. */
export function nestedStore(name: string, root: List): { shape: number[]; store: Store } {
  const shape: number[] = [];
  for (let level: unknown = root; isList(level) && shape.length <= MAX_DIMENSIONS; level = level[0]) {
    shape.push(level.length);
  }
  checkInputShape(name, shape);
  const rowTypes = new Set<ElementType | undefined>();
  checkRows(name, root, shape, [], rowTypes);

  const width = shape[shape.length - 1];
  const spans = shape.slice(1).map((_, axis) => product(shape.slice(axis + 1)));
  const rowAt = (index: number): List => {
    let row = root;
    for (let axis = 0; axis < spans.length; axis++) {
      row = row[Math.floor(index / spans[axis]) % shape[axis]] as List;
    }
    return row;
  };
  const get = (index: number): unknown => rowAt(index)[index % width];
  const [rowType] = rowTypes;
  const type = (rowTypes.size === 1 && rowType) || typeOfItems(product(shape), get);
  const readList = listReader(type);
  const copiesRows = rowTypes.size === 1 && rowType !== undefined && !isBigInt(rowType);

  const store = itemStore(type, get, (target, at, from, count, rest) => {
    for (let done = 0; done < count; ) {
      const row = rowAt(from + done);
      const column = (from + done) % width;
      const take = Math.min(count - done, width - column);
      let copied = take;
      if (copiesRows) target.set((row as NumberArray).subarray(column, column + take), at + done);
      else copied = readList(row, target, at + done, column, take, rest);
      done += copied;
      if (copied < take) return done;
    }
    return count;
  });
  const arrays = (): TypedArray[] =>
    Array.from({ length: width && product(shape) / width }, (_, row) => rowAt(row * width)).filter(
      typeOfArray,
    ) as TypedArray[];
  return { shape, store: { ...store, arrays } };
}

function checkRows(
  name: string,
  level: unknown,
  shape: number[],
  path: number[],
  rowTypes: Set<ElementType | undefined>,
): void {
  const length = shape[path.length];
  const type = typeOfArray(level);
  if (type) checkAttached(name, level as TypedArray);
  if (!isList(level) || level.length !== length) {
    const found = isList(level) ? `has length ${level.length}` : `is ${describe(level)}`;
    throw new (isList(level) ? RangeError : TypeError)(
      `${name} is ragged: ${name}[${path.join("][")}] ${found}, but must be an array of length ${length}`,
    );
  }
  if (path.length === shape.length - 1) {
    rowTypes.add(type);
    return;
  }
  for (let i = 0; i < length; i++) {
    path.push(i);
    checkRows(name, level[i], shape, path, rowTypes);
    path.pop();
  }
}

/** A store that holds one number, boolean or bigint at every index. */
export function constantStore(item: unknown): Store {
  const one = plainStore([item]);
  const store = itemStore(
    one.type,
    () => item,
    (target, at, _from, count, rest) => {
      if (one.read(target, at, 0, 1, rest) === 0) return 0;
      target.fill(target[at], at, at + count);
      if (isBigInt(one.type)) rest?.fill(rest[at], at, at + count);
      return count;
    },
  );
  // Reading a number cannot fail. Without a `refusal`, a count need not read the store at all.
  return typeof item === "number" ? { ...store, refusal: undefined } : store;
}
