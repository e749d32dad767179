import {
  aggregate,
  bin,
  columnsOf,
  createKeyedAccumulator,
  factorize,
  groupBy,
  transform,
} from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

expectRefusals(TypeError, [
  [() => aggregate([0], [1n], { missingValue: 2 ** 63 }), /missingValue must be a bigint/],
  [() => columnsOf({ a: [1] }), /table must be an array of objects/],
  [() => columnsOf([{}, null]), /table\[1\] must be an object/],
  [() => factorize(["a"], { sort: "dictionary" }), /keys is no Arrow dictionary/],
  [() => aggregate([0], [1], { apply: "fill" }), /no option "apply"/],
  [() => transform([0], [1], { func: "cumsum", apply: "fill" }), /apply needs one number per group/],
  [() => aggregate([0], ["a"], { func: "max", missingValue: 0 }), /missingValue needs numbers/],
]);
expectRefusals(RangeError, [
  [
    () => transform([0], [1], { apply: "divide", dtype: "int32" }),
    /with apply and without round, dtype must be/,
  ],
  [() => groupBy({ a: [1, 2], b: [1] }), /keys.b has shape \[1\]/],
  [() => bin([1], [3, 2, 4]), /or all decrease/],
  [
    () =>
      createKeyedAccumulator()
        .add({ a: [1] }, [1])
        .add({ b: [1] }, [1]),
    /keys is \{ b \}, but was \{ a \}/,
  ],
  [
    () =>
      createKeyedAccumulator()
        .add([1], [1])
        .add({ b: [1] }, [1]),
    /but was a single key/,
  ],
]);
