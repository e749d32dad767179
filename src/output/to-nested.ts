import type { TypedArray } from "../input/dtypes.js";
import { checkLabelLimit } from "../input/limits.js";
import { isList } from "../input/plain.js";
import { toView } from "../input/read.js";
import { isRecord, refusal } from "../input/rules.js";

type Deep<T> = (T | Deep<T>)[];

/** An ndarray's type does not say how many axes it has. */
type Nested<R> = R extends TypedArray | readonly unknown[]
  ? R[number][]
  : R extends { readonly shape: number[]; get(...index: number[]): infer T }
    ? Deep<T>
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
  checkLabelLimit(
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
 * A result, or a record of results, as plain nested arrays, for JSON and charts.
 *
 * @example
 * toNested(aggregate([[0, 1], [1, 0]], [5, 7])); // [[0, 5], [7, 0]]
 */
export function toNested<R extends object>(result: R): Nested<R> {
  return nest(result, "result", 0) as Nested<R>;
}
