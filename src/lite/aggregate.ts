import type { Unset } from "../types/funcs.js";
import type { AggregateResult } from "../types/results.js";
import { MOST_ITEMS, readFlag, readNumber, refuse, toNumber } from "./checks.js";
import { readTask, reduceGroup, type Task } from "./task.js";
import type {
  AnyName,
  Callback,
  Codes,
  FlatValues,
  FuncName,
  KnownName,
  NeedsImportFrom,
  OptionsWithFill,
} from "./types.js";

const OPTIONS = ["func", "size", "fillValue", "dropNegative", "ddof", "q"];
// The limit on the length of a typed result.
const MOST_CELLS = 2 ** 27;
// V8 ends the process when an array outgrows about 112 million items.
const LARGEST_GROUP = 1e8;

// The class of a typed array from any realm.
const classOf = (list: unknown): string | false =>
  ArrayBuffer.isView(list) && (list as Uint8Array)[Symbol.toStringTag];

function readList(name: string, given: unknown): ArrayLike<number> {
  if (Array.isArray(given) && !Array.isArray(given[0]))
    return Float64Array.from(given, (item, position) => toNumber(item, name, position));
  if (!/^(Float|Int|Uint)/.test(classOf(given) || "")) refuse(name, given, "a flat array of numbers");
  // This throws for a detached buffer, which would otherwise pass for an empty array.
  (given as Uint8Array).slice(0, 0);
  return given as Uint8Array;
}

// Checks the codes against a bound, and returns the number of groups that they need.
function countGroups(
  codes: ArrayLike<number>,
  given: ArrayLike<unknown>,
  bound: number,
  dropsNegative: boolean,
): number {
  let count = 0;
  for (let position = 0; position < codes.length; position++) {
    const code = codes[position];
    if (!Number.isInteger(code) || code >= bound || (code < 0 && !dropsNegative)) {
      const needs =
        code < 0 && !dropsNegative
          ? "0 or more, unless dropNegative is true"
          : `a whole number below ${bound}, which is size or its limit`;
      refuse(`groupIdx at position ${position}`, given[position], needs, true);
    }
    count = Math.max(count, code + 1);
  }
  return count;
}

// A counting sort. Group `g`'s positions are those of `indices` from `offsets[g]` up to `offsets[g + 1]`.
function membersOf(codes: ArrayLike<number>, size: number): [offsets: Int32Array, indices: Int32Array] {
  const offsets = new Int32Array(size + 1);
  for (let at = 0; at < codes.length; at++) if (codes[at] >= 0) offsets[codes[at]]++;
  for (let group = 0; group < size; group++) offsets[group + 1] += offsets[group];
  const indices = new Int32Array(offsets[size]);
  for (let at = codes.length - 1; at >= 0; at--) if (codes[at] >= 0) indices[--offsets[codes[at]]] = at;
  return [offsets, indices];
}

// A result in which every group is empty.
function emptyResult({ definition, given: { fillValue } }: Task, values: unknown, size: number): unknown[] {
  if (!definition) return new Array(size).fill(fillValue);
  const { type, fill: fallback = NaN } = definition;
  const fill = fillValue === undefined ? fallback : typeof fillValue === "boolean" ? +fillValue : fillValue;
  if (typeof fill !== "number") refuse("fillValue", fill, "a number");
  if (type && fill !== (type === "truth" ? fill & 1 : fill | 0))
    refuse(
      "fillValue",
      fill,
      type === "truth" ? "a boolean, 0 or 1" : "a whole number that fits int32",
      true,
    );
  const Floats = classOf(values) === "Float32Array" ? Float32Array : Float64Array;
  return new (type === "truth" ? Uint8Array : type ? Int32Array : Floats)(size).fill(fill) as never;
}

/**
 * Reduces the values of each group. `groupIdx` gives each value's group, as a whole number from 0. The last argument is
 * an options object, or just its `func`.
 *
 * @example
 * aggregate([3, 0, 0, 1, 3], [2, 1, 4, 8, 5], "mean"); // Float64Array [2.5, 8, NaN, 3.5]
 */
export function aggregate<
  V extends FlatValues | NeedsImportFrom<"ndarray-groupies">,
  const F extends AnyName | Callback | Unset = FuncName | Callback | Unset,
  Fill = never,
>(
  groupIdx: Codes | NeedsImportFrom<"ndarray-groupies">,
  values: V,
  options?:
    | (F & KnownName<F>)
    | (OptionsWithFill<F, Fill> & { readonly func?: KnownName<F> })
    | readonly NeedsImportFrom<"ndarray-groupies">[],
): AggregateResult<number[], V, F, undefined, number, Fill> {
  const task = readTask("options", options, OPTIONS);
  const { size: given, dropNegative, fillValue } = task.given;
  const codes = readList("groupIdx", groupIdx);
  const isScalar =
    task.definition?.takesScalar && (typeof values === "number" || typeof values === "boolean");
  let column = isScalar ? new Float64Array(codes.length).fill(+values) : readList("values", values);
  if (column.length !== codes.length)
    refuse("the length of values", column.length, `that of groupIdx, ${codes.length}`, true);
  const most = task.callback ? MOST_ITEMS : MOST_CELLS;
  const bound = given === undefined ? most : readNumber("size", given, most, true);
  const needed = countGroups(
    codes,
    groupIdx as unknown[],
    bound,
    readFlag("dropNegative", dropNegative, false),
  );
  const size = given === undefined ? needed : bound;
  // To the main entry point, a fill that is no number says that a list with no value holds objects, which a callback
  // gets as they are.
  const hasNumericFill = ["undefined", "number", "bigint", "boolean"].includes(typeof fillValue);
  if (!hasNumericFill && (column as Float64Array).every(Number.isNaN)) column = values as number[];
  // A callback may write to the values.
  if (task.callback) column = (column as number[]).slice();

  const results = emptyResult(task, values, size);
  const [offsets, indices] = membersOf(codes, size);
  for (let group = 0; group < size; group++) {
    if (offsets[group] === offsets[group + 1]) continue;
    const members = indices.subarray(offsets[group], offsets[group + 1]);
    readNumber("the length of a group", members.length, LARGEST_GROUP);
    const list: number[] = [];
    for (let i = 0; i < members.length; i++) list.push(column[members[i]]);
    results[group] = reduceGroup(task, list, members, group, results[group]);
  }
  return results as never;
}
