import { isElementwise } from "../functions/declaration.js";
import type { RawResult } from "../functions/result.js";
import { BLOCK } from "../input/block-size.js";
import { newArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { type Codes, identity, type Numbered, recode } from "../keys/codes.js";
import type { Call } from "../run/call.js";
import type { ArraySteps } from "../run/run-tasks.js";
import { computeAll } from "../run/together.js";

/** Computes the raw results of calls on a grouping's codes. `perElement` says that the codes will index the results. */
export type ComputeCalls = (calls: readonly Call[], perElement?: boolean) => RawResult[][];

let spare: Float64Array | undefined;

function moved<A extends TypedArray | undefined>(results: A, map: Int32Array, count: number): A {
  if (!results?.length) return results;
  const leadingLength = results.length / map.length;
  // Allocating takes longer than copying a short array out of the way.
  const movesInPlace = count === map.length && results instanceof Float64Array && results.length <= BLOCK;
  spare ??= new Float64Array(BLOCK);
  if (movesInPlace) spare.set(results);
  const [source, target] = movesInPlace
    ? [spare, results]
    : [results, newArray(typeOfArray(results) ?? "float64", leadingLength * count)];
  for (let leadingIndex = 0; leadingIndex < leadingLength; leadingIndex++) {
    const from = leadingIndex * map.length;
    const to = leadingIndex * count;
    for (let code = 0; code < map.length; code++)
      if (map[code] >= 0) target[to + map[code]] = source[from + code];
  }
  return target as A;
}

/**
 * A raw result with each code's entry moved to the place that `map` gives, among `count` places, at every leading
 * index. The original is consumed.
 */
export function reordered(
  { values, rest, typed, items, empty }: RawResult,
  map: Int32Array,
  count = map.length,
): RawResult {
  return {
    values: moved(values, map, count),
    typed: moved(typed, map, count),
    rest: moved(rest, map, count),
    items: items && Array.from(moved(identity(items.length), map, count), (at) => items[at]),
    empty: moved(empty, map, count),
  };
}

// Whether a call's results have one entry per group, and no user code can observe the order of the groups.
function isReorderable({ inputs: { layout }, tasks, type }: Call): boolean {
  const isFlat = layout.outer === 1 && layout.inner === 1 && type !== "objects";
  return isFlat && tasks.every(({ declaration }) => !isElementwise(declaration) && !declaration.runsUserCode);
}

/**
 * Codes whose `map` is a permutation can stay as first seen if each result is reordered, which is work per group and
 * not per element. The codes are rewritten in place when a call first needs the final codes.
 */
export function runnerFor(
  { codes, map }: Pick<Numbered, "codes" | "map">,
  steps?: ArraySteps,
): {
  reduce: ComputeCalls;
  readFinalCodes(): Codes;
} {
  let pending = map;
  const readFinalCodes = (): Codes => {
    if (pending) recode(codes, pending);
    pending = undefined;
    return codes;
  };
  const reduce: ComputeCalls = (calls, perElement) => {
    if (perElement || !calls.every(isReorderable)) readFinalCodes();
    const moves = pending;
    const results = computeAll(calls, steps);
    if (!moves) return results;
    // A getter on the values has asked for the final codes in the middle of the call.
    if (!pending) return computeAll(calls, steps);
    return results.map((rawResults) => rawResults.map((raw) => reordered(raw, moves)));
  };
  return { reduce, readFinalCodes };
}
