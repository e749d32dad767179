import { type Column, isElementwise } from "../functions/declaration.js";
import { newArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import type { Call } from "../run/call.js";
import { compute } from "../run/compute.js";
import { type Codes, type Numbered, recode } from "./keys/codes.js";

/** Computes the columns of a call on a grouping's codes. `perElement` says that the codes will index them. */
export type Reducer = (call: Call, perElement?: boolean) => Column[];

function reordered<A extends TypedArray | undefined>(results: A, map: Int32Array): A {
  if (!results?.length) return results;
  const moved = newArray(typeOfArray(results) ?? "float64", results.length);
  for (let code = 0; code < map.length; code++) moved[map[code]] = results[code];
  return moved as A;
}

// Whether it gives one number per group, and nothing can tell in what order the groups were.
function isReorderable({ inputs: { layout }, tasks, type }: Call): boolean {
  const isPlain = layout.outer === 1 && layout.inner === 1 && layout.layers === 1 && type !== "objects";
  return (
    isPlain && tasks.every(({ declaration }) => !isElementwise(declaration) && !declaration.runsUserCode)
  );
}

/**
 * Codes whose `map` only reorders them can stay as they are, if each result is reordered instead:
 * work per group, not per element. The first call that needs the true codes has them made, in place.
 */
export function reducerFor({ codes, map }: Pick<Numbered, "codes" | "map">): {
  reduce: Reducer;
  settle(): Codes;
} {
  let pending = map;
  const settle = (): Codes => {
    if (pending) recode(codes, pending);
    pending = undefined;
    return codes;
  };
  const reduce: Reducer = (call, perElement) => {
    if (perElement || !isReorderable(call)) settle();
    const [moves, columns] = [pending, compute(call)];
    if (!moves) return columns;
    // Lazy values have asked for the true codes in the middle of the call.
    if (!pending) return compute(call);
    return columns.map(({ values, rest, typed, empty }) => ({
      values: reordered(values, moves),
      typed: reordered(typed, moves),
      rest: reordered(rest, moves),
      empty: reordered(empty, moves),
    }));
  };
  return { reduce, settle };
}
