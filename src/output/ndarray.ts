import ndarray from "ndarray";
import { newArray, type TypedArray, typeOfArray } from "../input/dtypes.js";
import { listIndices, rowMajor, type View } from "../input/view.js";

export type Data = TypedArray | unknown[];

// Set once code generation has been refused, so that a Content Security Policy reports only one violation.
let generationRefused = false;

function wrap(data: Data, shape: number[], stride: number[]): unknown {
  try {
    if (!generationRefused) return ndarray(data as unknown[], shape, stride, 0);
  } catch (error) {
    if (!(error instanceof EvalError || error instanceof TypeError)) throw error;
    generationRefused = true;
  }
  const at = (index: readonly unknown[]): number =>
    stride.reduce((sum, step, axis) => sum + step * (index[axis] as number), 0);
  // Methods are on the prototype, as in the real ndarray, so that the object can be cloned and posted.
  const methods = {
    get: (...index: number[]): unknown => data[at(index)],
    set(...args: unknown[]): unknown {
      (data as unknown[])[at(args)] = args[shape.length];
      return args[shape.length];
    },
  };
  const dtype = typeOfArray(data) ?? "array";
  return Object.assign(Object.create(methods), { data, shape, stride, offset: 0, size: data.length, dtype });
}

/** A new array of the same kind as another. */
export function arrayLike(data: Data, length: number): Data {
  const type = typeOfArray(data);
  return type ? newArray(type, length) : new Array(length);
}

/** Copies the data into `out`, if given. `out` has the same type and length. */
export function moveInto(out: TypedArray | undefined, data: Data): Data {
  if (out && out !== data) (out as Float64Array).set(data as Float64Array);
  return out ?? data;
}

// Copies strided data out in row-major order.
function flatten(data: Data, shape: readonly number[], stride: readonly number[]): Data {
  const inOrder = rowMajor(shape);
  if (shape.every((length, axis) => length === 1 || stride[axis] === inOrder[axis])) return data;
  const copy = arrayLike(data, data.length) as unknown[];
  const indices = new Float64Array(Math.min(data.length, 1024));
  for (let start = 0; start < data.length; start += indices.length) {
    const count = Math.min(indices.length, data.length - start);
    listIndices({ shape, stride, offset: 0 }, start, count, indices);
    for (let i = 0; i < count; i++) copy[start + i] = data[indices[i]];
  }
  return copy;
}

/**
 * Row-major data as an ndarray in the asked memory order. If `axes` is given, the data's own axis `i`
 * becomes axis `axes[i]` of the result.
 */
export function toNdarray(
  data: Data,
  own: readonly number[],
  order: "C" | "F" = "C",
  axes?: readonly number[],
  out?: TypedArray,
): unknown {
  const arrange = (list: readonly number[]): number[] =>
    list.map((_, axis) => list[axes?.indexOf(axis) ?? axis]);
  const shape = arrange(own);
  const stride = arrange(rowMajor(own));
  if (order === "C") return wrap(moveInto(out, flatten(data, shape, stride)), shape, rowMajor(shape));
  const backward = [...shape].reverse();
  return wrap(moveInto(out, flatten(data, backward, stride.reverse())), shape, rowMajor(backward).reverse());
}

/** Row-major data with an entry for each element of an input: a bare array for a flat input, else an ndarray. */
export function shapedAs({ origin, shape }: View, data: Data): unknown {
  return origin.flat ? data : toNdarray(data, shape);
}
