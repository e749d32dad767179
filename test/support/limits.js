// Makes one call past each stated limit, and prints each error with the time it took.
import {
  aggregate,
  bin,
  coarsen,
  createAccumulator,
  groupBy,
  multiArange,
  resample,
  transform,
  unpack,
} from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";

const repeated = (...shape) => ({ data: [1], shape, stride: shape.map(() => 0) });
const words = (length) => ({ ...repeated(length), data: ["a"] });
const ids = Int32Array.from({ length: 100_000 }, (_, i) => i);

for (const call of [
  () => aggregate([2 ** 27], [1]),
  () =>
    aggregate(
      ids.map((i) => i * 2000),
      1,
    ),
  () =>
    aggregate(
      ids.map((i) => i * 2000),
      ids,
      "last",
    ),
  () => aggregate([0], [1], { size: 2 ** 27 + 1 }),
  () => aggregate([ids, ids], 1),
  () => aggregate([1], repeated(1, 2 ** 27), { axis: 0 }),
  () => aggregate([2 ** 26], [1], { func: "quantile", q: [0, 0.5, 1] }),
  () => aggregate(repeated(2 ** 31), 1),
  () => aggregate([0], repeated(...Array(33).fill(1)), { axis: 0 }),
  () => transform(ids, ids, { func: "quantile", q: Array(30_000).fill(0.5) }),
  () => aggregate([130e6], ["a"], "first"),
  () => aggregate(repeated(120e6), repeated(120e6), (values) => values.length),
  () => unpack(repeated(2 ** 24 + 1), ["a", "b"]),
  () => transform(repeated(2 ** 24 + 1), words(2 ** 24 + 1), "first"),
  () => aggregate(repeated(2 ** 24 + 1), words(2 ** 24 + 1), "ffill"),
  () => transform(repeated(2 ** 24 + 1), repeated(2 ** 24 + 1), (values) => values.length),
  () => transform(new Uint8Array(2049), new Uint8Array(2049), { func: "topk", k: 65536 }),
  ...[false, true].map(
    (observed) => () =>
      groupBy({ a: { data: ids, shape: [12_000, 1] }, b: { data: ids, shape: [1, 12_000] } }, { observed }),
  ),
  () => multiArange([2 ** 30, 2 ** 30]),
  () => groupBy({ a: ids, b: ids, c: ids }),
  () => bin([1], 2 ** 24 + 1),
  () => resample([0, 2e12], "millisecond", { timeZone: "Europe/Berlin" }),
  () => coarsen(repeated(2 ** 14, 2 ** 14), [1, 1]),
  () =>
    createAccumulator()
      .add([[20_000], [0]], 1)
      .add([[0], [20_000]], 1),
  () => createPool({ workers: 1 }).aggregate([0, 2 ** 27], [1, 1]),
]) {
  const start = performance.now();
  try {
    await call();
    console.log(`accepted: ${call}`);
  } catch (error) {
    console.log(error.name, `${Math.round(performance.now() - start)} ms`, error.message);
  }
}
