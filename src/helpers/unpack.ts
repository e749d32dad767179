import { bracket } from "../input/describe.js";
import type { TypedArray } from "../input/dtypes.js";
import { readWholeNumbers } from "../input/numbers.js";
import { plainStore } from "../input/plain.js";
import { flatView, toView } from "../input/read.js";
import { rowMajor } from "../input/view.js";
import { groupIdxView, groupIdxViews } from "../layout/forms.js";
import { arrayLike, toNdarray } from "../output/ndarray.js";
import type { IsShaped, Labels, Strided } from "../types/inputs.js";
import type { Either, Wrapped } from "../types/results.js";

type Unpackable = TypedArray | readonly unknown[] | Strided;
type Entries<R> = R extends readonly (infer E)[]
  ? E[]
  : R extends Strided<infer D>
    ? Entries<D>
    : Extract<R, TypedArray>;
type Unpacked<G, R> = Wrapped<Entries<R>, Either<IsShaped<G>, R extends Strided ? true : false>>;

/**
 * Gives each element the entry of its group: `result[groupIdx]` in numpy. A result with `d` axes
 * takes `d` label arrays. The entries of a plain array are taken as they are, even if they are arrays.
 *
 * @example
 * unpack([0, 1, 0], new Float64Array([4, 10])); // Float64Array [4, 10, 4]
 */
export function unpack<G extends Labels, R extends Unpackable>(groupIdx: G, result: R): Unpacked<G, R> {
  const table = Array.isArray(result)
    ? flatView(plainStore(result), result.length, { name: "result", hint: "", flat: true })
    : toView(result, "result");
  const labels = table.shape.length === 1 ? [groupIdxView(groupIdx)] : groupIdxViews(groupIdx);
  if (labels.length !== table.shape.length) {
    throw new RangeError(
      `result has shape ${bracket(table.shape)}, so groupIdx needs ${table.shape.length} label arrays, ` +
        `not ${labels.length}; for a result along an axis, use transform`,
    );
  }
  const { length, shape, origin } = labels[0];
  const positions = new Int32Array(length);
  rowMajor(table.shape).forEach((stride, axis) => {
    const indices = readWholeNumbers(labels[axis], 0, table.shape[axis], "the length of result");
    for (let i = 0; i < length; i++) positions[i] += indices[i] * stride;
  });
  const data = arrayLike(table.store.array ?? [], length) as unknown[];
  for (let i = 0; i < length; i++) data[i] = table.get(positions[i]);
  return (origin.flat && table.origin.flat ? data : toNdarray(data, shape)) as Unpacked<G, R>;
}
