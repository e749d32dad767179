import { runInNewContext } from "node:vm";
import ndarray from "ndarray";
import Npy, { dump } from "npyjs";
import * as np from "numpy-ts";
import { Tensor } from "onnxruntime-common";
import { expect, test } from "vitest";
import * as zarr from "zarrita";
import { aggregate } from "../../src/index.ts";
import { nested } from "../support/compare.js";
import { expectRefusals } from "../support/refusals.js";

// Each source below holds [[1, 2, 3], [4, 5, 6]].
const expectMatrix = (matrix) =>
  expect(nested(aggregate([0, 1, 0], matrix, { axis: 1 }))).toEqual([
    [4, 2],
    [10, 5],
  ]);
const ROWS = [1, 2, 3, 4, 5, 6];
const COLUMNS = [1, 4, 2, 5, 3, 6];
const HALVES = [0x3c00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600];

test("typed arrays: shared, at an offset, a Buffer, from another realm", () => {
  const shared = new Float64Array(new SharedArrayBuffer(64), 16, 3).fill(2);
  const foreign = ["Int16Array.of(2, 2, 2)", "[2, 2, 2]", "[2, 2, 2].map((time) => new Date(time))"].map(
    (code) => runInNewContext(code),
  );
  for (const values of [shared, Buffer.from([9, 2, 2, 2]).subarray(1), ...foreign]) {
    expect(
      aggregate(runInNewContext("Uint8Array.of(0, 1, 0)"), values, runInNewContext("({ func: 'sum' })")),
    ).toEqual(Float64Array.of(4, 2));
  }
  expect(aggregate([0, 0], Buffer.from([2, 1]), "sort")).toStrictEqual(Uint8Array.of(1, 2));
  expect(aggregate([0, 0], BigInt64Array.of(9n, -1n, -2n).subarray(1))).toEqual(BigInt64Array.of(-3n));
});

test("plain arrays: null, undefined and holes are NaN, booleans 0 and 1, dates their time", () => {
  const values = [null, undefined, 0, true, false, new Date(5), new Date(NaN)];
  delete values[2];
  expect([...aggregate([0, 1, 2, 3, 4, 5, 6], values)]).toEqual([NaN, NaN, NaN, 1, 0, 5, NaN]);
  expect([...aggregate([true, false, true], [1, 2, 3])]).toEqual([2, 4]);
});

test("nested arrays keep the type that all their rows share", () => {
  const run = (...rows) => aggregate([0, 0], rows, { axis: 0 }).data;
  expect(run(Float32Array.of(1), Float32Array.of(2))).toStrictEqual(Float32Array.of(3));
  expect(run(Float32Array.of(1), [0.1])).toStrictEqual(Float64Array.of(1.1));
});

test("scijs: get/set data, zero strides and no dimensions", () => {
  expectMatrix(ndarray({ length: 6, get: (i) => i + 1, set() {} }, [2, 3]));
  expect(nested(aggregate([0, 0], ndarray(Int8Array.of(1, 2), [2, 2], [0, 1]), { axis: 0 }))).toEqual([
    [2, 4],
  ]);
  expect(nested(aggregate([0, 0], ndarray([1, 2, 3]).pick(2)))).toEqual([6]);
});

// stdlib installs some two thousand packages, so this has the getters of @stdlib/ndarray-ctor 0.1.
test("stdlib", () => {
  class Stdlib {
    get data() {
      return Float64Array.of(0, ...ROWS.toReversed());
    }
    get shape() {
      return [2, 3];
    }
    get strides() {
      return [-3, -1];
    }
    get offset() {
      return 6;
    }
    get dtype() {
      return "float64";
    }
  }
  expectMatrix(new Stdlib());
});

test("zarrita, also transposed on disk", async () => {
  const bytes = { name: "bytes", configuration: { endian: "little" } };
  for (const codecs of [[bytes], [{ name: "transpose", configuration: { order: [1, 0] } }, bytes]]) {
    const array = await zarr.create(zarr.root(new Map()), {
      shape: [2, 3],
      chunkShape: [2, 3],
      dtype: "int16",
      codecs,
    });
    await zarr.set(array, null, { data: Int16Array.from(ROWS), shape: [2, 3], stride: [3, 1] });
    const chunk = await array.getChunk([0, 0]);
    expect(chunk.stride).toEqual(codecs.length > 1 ? [1, 2] : [3, 1]);
    expectMatrix(chunk);
    expectMatrix(await zarr.get(array));
  }
});

test("npyjs, also in Fortran order and with raw float16", async () => {
  const edited = (data, from, to) => {
    const bytes = Buffer.from(dump(data, [2, 3]));
    bytes.write(to, bytes.indexOf(from), "latin1");
    return new Uint8Array(bytes).buffer;
  };
  expectMatrix(await new Npy().load(dump(Float32Array.from(ROWS), [2, 3])));
  expectMatrix(await new Npy().load(edited(Float32Array.from(COLUMNS), "False", "True ")));
  expectMatrix(await new Npy({ convertFloat16: false }).load(edited(Uint16Array.from(HALVES), "u2", "f2")));
});

test("numpy-ts, also sliced and transposed", () => {
  expectMatrix(
    np
      .array([
        [9, 9, 9, 9],
        [9, 1, 2, 3],
        [9, 4, 5, 6],
      ])
      .slice("1:", "1:"),
  );
  expectMatrix(
    np.array([
      [1, 4],
      [2, 5],
      [3, 6],
    ]).T,
  );
  expect(() => aggregate([0], np.zeros([1], "complex128"))).toThrow(/element type "complex128"/);
});

test("ONNX tensors, also float16", () => {
  expectMatrix(new Tensor("float32", ROWS, [2, 3]));
  expectMatrix(new Tensor("float16", Uint16Array.from(HALVES), [2, 3]));
  const odd = new Tensor("float16", Uint16Array.of(0x0001, 0xfc00, 0x7e00), [3]);
  expect(nested(aggregate([0, 1, 2], odd))).toEqual([2 ** -24, -Infinity, NaN]);
  expect(() => aggregate([0, 0], new Tensor("int4", Uint8Array.of(1), [2]))).toThrow(/element type "int4"/);
});

function detached() {
  const array = new Float64Array(2);
  structuredClone(array, { transfer: [array.buffer] });
  return array;
}

expectRefusals(TypeError, [
  [() => aggregate([], detached()), /values has a detached buffer/],
  [() => aggregate(detached(), []), /groupIdx has a detached buffer/],
  [() => aggregate([0], [detached()], { axis: 0 }), /detached buffer/],
  [() => aggregate([0, 0], { data: detached(), shape: [2] }), /detached buffer/],
  [() => aggregate([0], { data: () => [1], shape: [1] }), /values.data must be/],
]);

expectRefusals(RangeError, [
  [() => aggregate([0, 0], { data: [1, 2], shape: [2], offset: 1 }), /outside its data.*1 to 2.*length 2/],
  [() => aggregate([0, 0], { data: [1, 2], shape: [2], stride: [-1] }), /outside its data.*-1 to 0/],
  [
    () => aggregate([0, 0], { data: [1, 2], shape: [2], stride: [0.5] }),
    /values.stride\[0\] must be a whole number/,
  ],
  [() => aggregate([0, 0], { data: [1, 2], shape: [2], stride: [1, 1] }), /one stride per axis/],
]);
