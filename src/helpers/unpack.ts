import { withWorkspace } from "../engines/lending.js";
import { expectResultsOf } from "../input/allocation.js";
import { bracket } from "../input/describe.js";
import { isBigInt, type NumberArray, type TypedArray } from "../input/dtypes.js";
import { checkItemLimit, MAX_CELLS } from "../input/limits.js";
import { readWholeNumbers } from "../input/numbers.js";
import { plainStore } from "../input/plain.js";
import { flatView, toView } from "../input/read.js";
import { asDoubles, wordsOf } from "../input/typed.js";
import { rowMajor, type View } from "../input/view.js";
import { identity } from "../keys/codes.js";
import { groupIdxView, groupIdxViews } from "../layout/forms.js";
import { flatLayout } from "../layout/layout.js";
import { arrayLike, type Data, toNdarray } from "../output/ndarray.js";
import { toElements } from "../run/unpack.js";
import type { IsShaped, Labels, Strided } from "../types/inputs.js";
import type { Either, Wrapped } from "../types/results.js";

type Unpackable = TypedArray | readonly unknown[] | Strided;
type Entries<R> = R extends readonly (infer E)[]
  ? E[]
  : R extends Strided<infer D>
    ? Entries<D>
    : Extract<R, TypedArray>;
type Unpacked<G, R> = Wrapped<Entries<R>, Either<IsShaped<G>, R extends Strided ? true : false>>;

// A kernel does the lookup, so a bad code is searched for only after the kernel has failed.
function lookUp<Target extends NumberArray>(
  target: Target,
  entries: NumberArray,
  shape: readonly number[],
  codes: readonly View[],
): Target {
  try {
    return withWorkspace("auto", target.length, (workspace) =>
      toElements(target, entries, 0, flatLayout(codes, shape), workspace),
    );
  } catch (error) {
    for (const [axis, view] of codes.entries())
      readWholeNumbers(view, 0, shape[axis], "the length of result");
    throw error;
  }
}

function unpackInto(data: Data, table: View, codes: readonly View[]): void {
  const { bits, store, length, shape } = table;
  // A table with more entries than the output has elements is not worth copying to a workspace.
  if (length > Math.min(data.length, MAX_CELLS)) {
    const indices = codes.map((view, axis) => readWholeNumbers(view, 0, shape[axis], "the length of result"));
    const strides = rowMajor(shape);
    for (let i = 0; i < data.length; i++)
      (data as unknown[])[i] = table.get(indices.reduce((at, list, axis) => at + list[i] * strides[axis], 0));
  } else if (!store.array || (isBigInt(store.type) && !bits)) {
    const positions = lookUp(new Int32Array(data.length), identity(length), shape, codes);
    for (let i = 0; i < data.length; i++) (data as unknown[])[i] = table.get(positions[i]);
  } else {
    const entries = new Float64Array(length);
    if (bits) bits.read(wordsOf(entries), 0, length);
    else table.read(entries, 0, length);
    lookUp(bits ? asDoubles(data as TypedArray) : (data as NumberArray), entries, shape, codes);
  }
}

/**
 * Gives each element the entry of its group: `result[groupIdx]` in numpy. A result with `d` axes takes `d` arrays of
 * codes. The entries of a plain array are taken as they are, even if they are arrays.
 *
 * @example
 * unpack([0, 1, 0], new Float64Array([4, 10])); // Float64Array [4, 10, 4]
 */
export function unpack<G extends Labels, R extends Unpackable>(groupIdx: G, result: R): Unpacked<G, R> {
  const table = Array.isArray(result)
    ? flatView(plainStore(result), result.length, { name: "result", hint: "", flat: true })
    : toView(result, "result");
  const codes = table.shape.length === 1 ? [groupIdxView(groupIdx)] : groupIdxViews(groupIdx);
  if (codes.length !== table.shape.length) {
    throw new RangeError(
      `result has shape ${bracket(table.shape)}, so groupIdx needs ${table.shape.length} label arrays, ` +
        `not ${codes.length}; for a result along an axis, use transform`,
    );
  }
  const { length, shape, origin } = codes[0];
  if (!table.store.array)
    checkItemLimit(length, `unpack makes a plain array of ${length} elements`, "unpack a typed array");
  expectResultsOf(length);
  const data = arrayLike(table.store.array ?? [], length);
  unpackInto(data, table, codes);
  return (origin.flat && table.origin.flat ? data : toNdarray(data, shape)) as Unpacked<G, R>;
}
