import ndarray from "ndarray";
import { expect, test } from "vitest";
import { BLOCK } from "../../src/engines/memory-map.ts";
import { aggregate, multiArange, relabelGroupsMasked, stepCount, unpack } from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

const g = [0, 1, 1];
const a = [1, 2, 3];
const stateful = { name: "s", init: () => 0, add: (s, x) => s + x, finalize: (s) => s };
const cyclic = [];
cyclic.push(cyclic);
const selfUsing = { name: "loop", uses: [], finalize: () => 0 };
selfUsing.uses.push(selfUsing);
const repeated = (shape) =>
  ndarray(
    [1],
    shape,
    shape.map(() => 0),
  );

expectRefusals(TypeError, [
  [() => aggregate("abc", a), /groupIdx must be an array.*got "abc"/],
  [() => aggregate(g), /values must be an array.*got undefined/],
  [() => aggregate(g, new DataView(new ArrayBuffer(3))), /values must be .*got a DataView/],
  [() => aggregate([0, "1", 1], a), /groupIdx at position 1 is "1".*groupBy/],
  [() => aggregate(g, [1, 2, "3"]), /values at position 2 is "3", not a number/],
  [
    () =>
      aggregate(
        [0, 1],
        [
          [1, 2, {}],
          [4, 5, 6],
        ],
        { axis: 0 },
      ),
    /values at position \[0, 2\] is an object/,
  ],
  [
    () =>
      aggregate(
        [
          [0, 0],
          [0, 0],
          [0, 0],
        ],
        [
          [1, 2, 3],
          ["x", 5, 6],
        ],
        { axis: [1, 0] },
      ),
    /values at position \[1, 0\] is "x"/,
  ],
  [() => aggregate(g, [1n, 2, 3n]), /position 1 is 2.*all bigints/],
  [() => aggregate(g, [1n, NaN, 3n]), /position 1 is NaN.*all bigints/],
  [() => aggregate([0, 1], [[1], 2], { axis: 0 }), /ragged: values\[1\] is 2/],
  [() => aggregate(g, 1, "mean"), /scalar 1, which only sum, prod, len and cumcount take/],
  [() => aggregate(g, a, null), /options must be an object; got null/],
  [() => aggregate(g, a, { fill_value: 0 }), /"fill_value"; did you mean "fillValue"/],
  [() => aggregate(g, a, { toString: 0 }), /no option "toString"/],
  [() => aggregate(g, a, { size: "3" }), /size must be a whole number from 0; got "3"/],
  [() => aggregate(g, a, { fillValue: "0" }), /fillValue must be a number/],
  [() => aggregate(g, a, { func: 3 }), /func must be a name/],
  [() => aggregate(g, a, { ddof: 1 }), /ddof has no effect on sum; it applies to cov, sem, std, var/],
  [() => aggregate(g, a, { reverse: false }), /reverse has no effect/],
  [() => aggregate(g, a, { func: "median", q: 0.5 }), /q has no effect/],
  [() => aggregate(g, a, { func: "median", method: "lower" }), /method has no effect/],
  [() => aggregate(g, a, { func: ["max", "len"], weights: a }), /weights has no effect on max, len/],
  [() => aggregate(g, a, { func: "var", compensated: true }), /compensated has no effect/],
  [() => aggregate(g, a, { func: "array", dtype: "int8" }), /dtype has no effect on array/],
  [
    () => aggregate(g, [..."abc"], { func: "first", dtype: "int8" }),
    /dtype int8.*group 0 must be a number; got "a"/,
  ],
  [() => aggregate(g, a, "quantile"), /needs the option q/],
  [() => aggregate(g, a, ["sum", () => 0]), /each entry of a func list/],
  [() => aggregate(g, a, { func: () => "1", dtype: "int8" }), /group 0 must be a number; got "1"/],
  [() => aggregate(g, a, { ...stateful, name: undefined }), /func.name must be a string/],
  [() => aggregate(g, a, { ...stateful, finalise: () => 0 }), /did you mean "finalize"/],
  [
    () => aggregate(g, a, { ...stateful, add() {} }),
    /what add of func "s" returns must be a number; got undefined/,
  ],
  [() => aggregate(g, a, { ...stateful, init: () => [0, 0], add: () => [1] }), /a list of 2 numbers/],
  [() => aggregate(g, a, { ...stateful, finalize: () => "1" }), /what finalize of func "s" returns/],
  [() => aggregate(g, a, { name: "d", uses: ["cumsum"], finalize: (x) => x }), /"cumsum" in uses/],
]);

expectRefusals(RangeError, [
  [() => aggregate([0, -1, 1], a), /groupIdx at position 1 is -1.*dropNegative/],
  [() => aggregate([0, 0.5, 1], a), /position 1 is 0.5.*whole numbers/],
  [() => aggregate([0, -0.5, 1], a, { dropNegative: true }), /position 1 is -0.5/],
  [() => aggregate([0, null, 1], a), /position 1 is null, a missing label/],
  [() => aggregate([0, 2 ** 32, 1], a), /position 1 is 4294967296.*groupBy/],
  [() => aggregate(Uint32Array.of(0, 2 ** 31, 1), a, { dropNegative: true }), /is 2147483648.*groupBy/],
  [() => aggregate(Uint32Array.of(0, 2 ** 31, 1), a), /is 2147483648.*groupBy/],
  [() => aggregate(BigInt64Array.of(0n, 2n ** 32n, 1n), a), /is 4294967296n/],
  [() => aggregate([0, 2 ** 27, 1], a), /2\^27.*groupBy/],
  [() => aggregate(g, a, { size: 1 }), /position 1 is 1, but size 1/],
  [() => aggregate([g, [0, 5, 0]], a, { size: [9, 5] }), /groupIdx\[1\] at position 1 is 5, but size 5/],
  [() => aggregate([0, 7], [[], []], { axis: 0, size: 2 }), /position 1 is 7/],
  [() => aggregate(g, a, { size: 2 ** 27 + 1 }), /size makes a result.*2\^27/],
  [() => aggregate([[20_000], [20_000]], [1]), /shape \[20001, 20001\].*groupBy/],
  [() => aggregate([2 ** 26], [1], { func: "quantile", q: [0, 0.5, 1] }), /shape \[3, 67108865\]/],
  [() => aggregate([1], repeated([1, 2 ** 27]), { axis: 0 }), /shape \[2, 134217728\]/],
  [() => aggregate([0], repeated([1, 2 ** 16, 2 ** 15]), { axis: 0 }), /2\^31 - 1 elements/],
  [() => aggregate(new Array(2 ** 31), 1), /groupIdx.*2\^31 - 1 elements/],
  [() => aggregate(g, cyclic), /values has more than 32 dimensions/],
  [() => aggregate(g, [1, 2]), /groupIdx has length 3 but values has length 2/],
  [() => aggregate(g, [a, a]), /pass axis/],
  [() => aggregate(g, [a, a], { axis: 0 }), /groupIdx has shape \[3\].*which is \[2\]/],
  [() => aggregate([g], [a], { axis: [1, -1] }), /each once/],
  [() => aggregate([g, [0]], a), /groupIdx\[1\] has shape \[1\]/],
  [() => aggregate([g, g], a, { size: 2 }), /one length per label array/],
  [() => aggregate([0, 1], [[1], [2, 3]], { axis: 0 }), /ragged: values\[1\] has length 2/],
  [() => aggregate(g, [2n ** 63n, 0n, 0n], "first"), /position 0.*bigint64 cannot hold/],
  [() => aggregate(g, a, "maen"), /"maen".*did you mean "mean"/],
  [() => aggregate(g, a, "constructor"), /not a known function/],
  [() => aggregate(g, a, "nansort"), /not a known function/],
  [() => aggregate(g, a, []), /empty list/],
  [() => aggregate(g, a, [stateful, { ...stateful }]), /two functions named "s"/],
  [() => aggregate(g, a, selfUsing), /does it use itself/],
  [() => aggregate(g, a, { order: "c" }), /order must be one of "C", "F"/],
  [() => aggregate(g, a, { func: "quantile", q: [0.5, 50] }), /q\[1\] must be a number from 0 to 1; got 50/],
  [() => aggregate(g, a, { weights: [1, -1, 1] }), /weights at position 1 is -1/],
  [() => aggregate(g, a, { weights: [1, null, 1] }), /weights at position 1 is null/],
  [() => aggregate(g, a, { weights: [1, 1, Infinity] }), /weights at position 2 is Infinity/],
  [() => aggregate(g, a, { weights: [1] }), /weights has shape \[1\]/],
  [() => aggregate(g, [0, 100, 100], { dtype: "int8" }), /sum of group 1 is 200.*int8.*wider dtype/],
  [() => aggregate(g, a, { func: "mean", dtype: "int32" }), /mean of group 1 is 2.5/],
  [() => aggregate(g, [3n, 0n, 0n], { weights: [0.5, 1, 1] }), /sum of group 0 is 1.5/],
  [() => aggregate(g, [2n ** 60n + 1n, 0n, 0n], { weights: [0.5, 1, 1] }), /sum of group 0/],
  [
    () => aggregate(g, a, { func: "len", fillValue: NaN }),
    /fillValue NaN does not fit the int32 result of len/,
  ],
  [() => aggregate(g, a, { func: "any", fillValue: 2 }), /a boolean, 0 or 1/],
  [() => aggregate([-1], Int8Array.of(1), { func: "sort", dropNegative: true }), /default fillValue NaN/],
  [() => unpack([0, 3], a), /position 1 is 3.*below 3, the length of result/],
  [() => unpack(g, repeated([2, 2])), /needs 2 label arrays/],
  [() => multiArange([2, -1]), /counts at position 1 is -1/],
  [() => multiArange([2 ** 30, 2 ** 30]), /counts add up to/],
  [() => relabelGroupsMasked([2], [1, 1]), /the length of keep/],
  [() => stepCount([g, g]), /must have one dimension/],
]);

test.each(["js", "wasm"])(
  "on %s, a bad label is found at every place in a block, and the next call works",
  (engine) => {
    for (const position of [0, 1, 31, 32, BLOCK - 1, BLOCK, 2 * BLOCK + 7]) {
      for (const [label, options] of [
        [-1, {}],
        [5, { size: 5 }],
        [5, { size: 5, dropNegative: true }],
      ]) {
        const labels = new Int32Array(2 * BLOCK + 8).with(position, label);
        expect(() => aggregate(labels, 1, { engine, ...options })).toThrow(
          `position ${position} is ${label}`,
        );
      }
      expect([...aggregate(g, a, { engine })]).toEqual([1, 5]);
    }
  },
);

expectRefusals(RangeError, [
  [
    () => aggregate([0], [2n ** 60n + 1n], { func: "median", dtype: "bigint64" }),
    /median of group 0 is about/,
  ],
  [
    () =>
      aggregate(
        [0, 1],
        [
          [1, 1],
          [1, 1],
          [1, 1],
        ],
        { axis: 1, weights: [1, -1] },
      ),
    /weights at position 1 is -1/,
  ],
  [
    () => aggregate(new Int32Array(3 * BLOCK).fill(-1, 5), new Int32Array(3 * BLOCK), "last"),
    /position 5 is -1/,
  ],
]);
