import { bin, coarsen, factorize, groupBy } from "../../src/index.ts";
import { expectRefusals } from "../support/refusals.js";

expectRefusals(RangeError, [
  [() => bin([1], [0, 2, 1]), /bins at position 2 is 1, after 2.*sort them/],
  [() => bin([1], [0, NaN]), /bins at position 1 is NaN/],
  [
    () =>
      bin(
        [1],
        [
          [0, 2],
          [1, 3],
        ],
      ),
    /bins \[0, 2\] and \[1, 3\] overlap/,
  ],
  [() => bin([1], [0]), /at least two edges/],
  [() => bin([1], 0), /bins must be a whole number from 1/],
  [() => bin([1], 1e9), /bins is 1000000000, past the limit/],
  [() => factorize([1], { labels: [1, 2, 1] }), /labels at position 2 repeats 1/],
  [() => groupBy({ a: [1], b: [1, 2] }), /keys.b has shape \[2\] but keys.a has \[1\]/],
  [() => groupBy({}), /record of 0 keys/],
  [() => groupBy({ codes: [0, 2], labels: ["a", "b"] }), /keys.codes at position 1 is 2.*number of labels/],
  [() => groupBy([1, 2]).aggregate([1]), /keys has length 2 but values has length 1/],
  [() => groupBy([1, 2]).aggregate(1, { size: 3 }), /size is \[3\], but the keys make \[2\]/],
  [() => groupBy([1]).rows({ key: [1] }), /name of a key/],
  [() => groupBy([1]).rows({ x: [[[1], [2]]] }), /keeps axes of shape \[2\]/],
  [() => coarsen([1, 2, 3], [2]), /does not divide its length 3.*"trim" or "pad"/],
  [() => coarsen([[1]], [1]), /one per axis/],
]);

expectRefusals(TypeError, [
  [() => factorize(["a", {}]), /keys at position 1 is an object/],
  [() => groupBy({ a: "abc" }), /keys.a must be an array of keys/],
  [() => groupBy([1], { observe: true }), /did you mean "observed"/],
  [() => groupBy([1]).rows({ x: [[1], "cumsum"] }), /one value per group/],
  [() => groupBy([1]).rows({ x: "sum" }), /column "x" must be \[values, func\]/],
  [() => bin(["1"], 2), /x at position 0 is "1"/],
  [() => coarsen([1], [1], { axis: 0 }), /no option "axis"/],
]);

expectRefusals(RangeError, [
  [() => bin([1], [0n, 2n ** 60n + 1n]), /bins at position 1.*no float64 equals/],
  [() => groupBy([[1], [2]]).aggregate([1, 2]), /values has shape \[2\], but needs the axes of keys/],
]);
