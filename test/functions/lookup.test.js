import "@tensorflow/tfjs-backend-cpu";
import * as arrow from "apache-arrow";
import { aggregate, factorize, groupBy } from "ndarray-groupies";
import { expectRefusals } from "../support/refusals.js";

expectRefusals(RangeError, [
  [() => aggregate([0], [1], "avg"), /"avg" is not a known function; did you mean "mean"/],
  [() => aggregate([0], [1], "nanavg"), /did you mean "nanmean"/],
  [() => aggregate([0], [1], "idxmax"), /did you mean "argmax"/],
  [() => aggregate([0], [1], "distinct"), /did you mean "nunique"/],
  [() => aggregate([0], [1], "stddev"), /"std" with ddof: 1/],
  [() => aggregate([0], [1], "mad"), /"mad" is not a known function; the functions are all, .* sum, /],
  [
    () => aggregate([0], arrow.vectorFromArray([2n ** 60n, null]).slice(0, 1)),
    /plain array of its bigints, with null/,
  ],
  [() => aggregate([0, 0], [2n ** 62n, 2n ** 62n]), /"float64" if the results may be rounded/],
  [
    () =>
      groupBy([
        ["a", "b"],
        [1, 2],
      ]).aggregate([1, 2]),
    /pass a record such as \{ a, b \}/,
  ],
]);
expectRefusals(TypeError, [
  [() => aggregate([0], [1], { skipna: true }), /"skipna"; a nan-form of func, such as "nanmean"/],
  [() => aggregate([0], [1], { min_periods: 1 }), /did you mean "minCount"/],
  [() => factorize([0], { banana: 1 }), /no option "banana"; it takes sort, dropMissing, labels/],
]);
