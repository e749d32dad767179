import { withWorkspace } from "../engines/lending.js";
import { holdsArrow } from "../input/arrow/column.js";
import { forEachBlock } from "../input/blocks.js";
import { bracket, describe } from "../input/describe.js";
import { checkInputShape } from "../input/limits.js";
import { oneDimensional } from "../input/read.js";
import { cutFrom, positionsIn } from "../input/tiles.js";
import { indexOf, View } from "../input/view.js";
import { readNarrow } from "./group-idx.js";

/** Whole numbers from 0 to `most`, as int32. An `Int32Array` is not copied. `range` says in words what they must be. */
export function readIndices(view: View, most: number, range: string): Int32Array {
  const { array, type } = view.store;
  const isOwn = !(array && type === "int32" && view.origin.flat);
  const indices = isOwn ? new Int32Array(view.length) : (array as Int32Array);
  withWorkspace("auto", view.length, (workspace) =>
    forEachBlock(view.length, (start, count) => {
      const { values, codes } = workspace.block;
      if (view.store.int32Safe) view.read(codes, start, count);
      const areWhole = view.store.int32Safe || readNarrow(view, workspace, false, start, count);
      if (!areWhole || workspace.codeKernels.highest(false, count, false) >>> 0 > most) {
        view.read(values, start, count);
        const bad = values
          .subarray(0, count)
          .findIndex((number) => !(Number.isInteger(number) && number >= 0 && number <= most));
        if (bad >= 0)
          throw new RangeError(
            `${view.locate(start + bad)} is ${describe(view.get(start + bad))}, but must be a whole number ${range}`,
          );
        // Only −0 was at fault.
        codes.set(values);
      }
      if (isOwn) indices.set(codes.subarray(0, count), start);
    }),
  );
  return indices;
}

/** The one axis of some values that the option `name` runs along. */
export function onlyAxis(
  name: string,
  { shape }: View,
  axis: number | readonly number[] | undefined,
): number {
  const [first, ...others] = [axis ?? (shape.length === 1 ? 0 : [])].flat();
  if (others.length === 0 && first >= -shape.length && first < shape.length)
    return (first + shape.length) % shape.length;
  throw new RangeError(
    `with ${name}, axis must name one axis of values, which has shape ${bracket(shape)}; got ${describe(axis)}`,
  );
}

/** The values at the indices of `take`, with no copy. There must be an index for each of any `codes`. */
export function taken(
  values: unknown,
  { take, axis }: { readonly take?: unknown; readonly axis?: number | readonly number[] | undefined },
  codes?: View,
): unknown {
  if (take === undefined) return values;
  if (!(values instanceof View)) throw new TypeError("take has no effect on a scalar; omit it");
  const along = onlyAxis("take", values, axis);
  const length = values.shape[along];
  const given = oneDimensional(take, "take");
  if (codes && codes.length !== given.length)
    throw new RangeError(
      `take has length ${given.length}, but needs that of ${codes.origin.name}, ${codes.length}`,
    );
  if (holdsArrow(take, "bool") || (given.length > 0 && typeof given.get(0) === "boolean"))
    throw new TypeError("take holds booleans, but needs indices; pass a mask as where");
  const indices = readIndices(given, length - 1, `from 0 and below ${length}, the length of values`);
  const shape = values.shape.map((own, i) => (i === along ? indices.length : own));
  checkInputShape("values[take]", shape);
  const picked = { shape, picks: shape.map((_, i) => (i === along ? indices : undefined)) };
  return cutFrom(values, { ...values.geometry, ...picked }, (position) =>
    indexOf({ ...positionsIn(values.shape), ...picked }, position),
  );
}
