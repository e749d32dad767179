import { withWorkspace } from "../engines/workspace.js";
import { expectResultsOf } from "../input/allocation.js";
import { bracket } from "../input/describe.js";
import { isBigInt, type NumberArray, type TypedArray } from "../input/dtypes.js";
import { checkLabelLimit, MAX_CELLS } from "../input/limits.js";
import { readWholeNumbers } from "../input/numbers.js";
import { plainStore } from "../input/plain.js";
import { flatView, toView } from "../input/read.js";
import { asDoubles, wordsOf } from "../input/typed.js";
import { rowMajor, type View } from "../input/view.js";
import { groupIdxView, groupIdxViews } from "../layout/forms.js";
import { arrayLike, type Data, toNdarray } from "../output/ndarray.js";
import { unpackNumbers } from "../run/unpack.js";
import type { IsShaped, Labels, Strided } from "../types/inputs.js";
import type { Either, Wrapped } from "../types/results.js";

type Unpackable = TypedArray | readonly unknown[] | Strided;
type Entries<R> = R extends readonly (infer E)[]
  ? E[]
  : R extends Strided<infer D>
    ? Entries<D>
    : Extract<R, TypedArray>;
type Unpacked<G, R> = Wrapped<Entries<R>, Either<IsShaped<G>, R extends Strided ? true : false>>;

function unpackItems(data: unknown[], table: View, codes: readonly View[]): void {
  const positions = new Int32Array(data.length);
  rowMajor(table.shape).forEach((stride, axis) => {
    const indices = readWholeNumbers(codes[axis], 0, table.shape[axis], "the length of result");
    for (let i = 0; i < data.length; i++) positions[i] += indices[i] * stride;
  });
  for (let i = 0; i < data.length; i++) data[i] = table.get(positions[i]);
}

// With a kernel, where the table is typed and worth copying in. A bad code is left for `unpackItems` to name.
function unpackTyped(data: Data, table: View, groupIdx: readonly View[]): boolean {
  const { bits, store, length, shape } = table;
  if (!store.array || (isBigInt(store.type) && !bits) || length > Math.min(data.length, MAX_CELLS))
    return false;
  const entries = new Float64Array(length);
  if (bits) bits.read(wordsOf(entries), 0, length);
  else table.read(entries, 0, length);
  const target = bits ? asDoubles(data as TypedArray) : (data as NumberArray);
  const layout = {
    groupIdx,
    sizes: shape,
    before: [],
    after: [],
    outer: 1,
    rows: data.length,
    inner: 1,
    dropNegative: false,
    layers: 1,
  };
  try {
    withWorkspace("auto", data.length, (workspace) => unpackNumbers(target, entries, 0, layout, workspace));
    return true;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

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
  const codes = table.shape.length === 1 ? [groupIdxView(groupIdx)] : groupIdxViews(groupIdx);
  if (codes.length !== table.shape.length) {
    throw new RangeError(
      `result has shape ${bracket(table.shape)}, so groupIdx needs ${table.shape.length} label arrays, ` +
        `not ${codes.length}; for a result along an axis, use transform`,
    );
  }
  const { length, shape, origin } = codes[0];
  if (!table.store.array)
    checkLabelLimit(length, `unpack makes a plain array of ${length} elements`, "unpack a typed array");
  expectResultsOf(length);
  const data = arrayLike(table.store.array ?? [], length);
  if (!unpackTyped(data, table, codes)) unpackItems(data as unknown[], table, codes);
  return (origin.flat && table.origin.flat ? data : toNdarray(data, shape)) as Unpacked<G, R>;
}
