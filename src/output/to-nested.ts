import type { TypedArray } from "../input/dtypes.js";
import { checkItemLimit } from "../input/limits.js";
import { isList } from "../input/plain.js";
import { toView } from "../input/read.js";
import { isRecord, refusal } from "../input/rules.js";
import type { AxesOf } from "../types/axes.js";

type Deep<T> = (T | Deep<T>)[];

type NestedBy<T, Axes> = Axes extends [0, ...infer Inner]
  ? (Inner extends [] ? T : NestedBy<T, Inner>)[]
  : Deep<T>;

type Nested<R> = R extends TypedArray | readonly unknown[]
  ? R[number][]
  : R extends { readonly shape: number[]; get(...index: number[]): infer T }
    ? NestedBy<T, AxesOf<R>>
    : { -readonly [Name in keyof R]: Nested<R[Name]> };

const DEEPEST_RECORD = 4;

function nest(result: unknown, name: string, depth: number): unknown {
  const isGrid = isRecord(result) && typeof result.get === "function" && Array.isArray(result.shape);
  if (!isGrid && !isList(result)) {
    if (!isRecord(result) || depth === DEEPEST_RECORD)
      throw refusal(name, result, "an array, an ndarray, or a record of those");
    return Object.fromEntries(
      Object.entries(result).map(([key, one]) => [key, nest(one, `${name}.${key}`, depth + 1)]),
    );
  }
  // The items of a plain array stay as they are, even if they are arrays.
  if (Array.isArray(result)) return result.slice();
  const view = toView(result, name);
  checkItemLimit(
    view.length,
    `${name} has ${view.length} elements`,
    "keep it typed, or convert a part of it",
  );
  let position = 0;
  const along = (axis: number): unknown =>
    axis < view.shape.length
      ? Array.from({ length: view.shape[axis] }, () => along(axis + 1))
      : view.get(position++);
  return along(0);
}

/**
 * A result, or a record of results, as plain nested arrays, for JSON and charts. Where the compiler cannot count an
 * ndarray's axes, the type of the receiving variable may say how deep the nesting is.
 *
 * @example
 * toNested(aggregate([[0, 1], [1, 0]], [5, 7])); // [[0, 5], [7, 0]]
 */
export function toNested<R extends object, N extends Nested<R> = Nested<R>>(result: R): N {
  return nest(result, "result", 0) as N;
}
