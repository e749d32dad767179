import { aggregate, summarize } from "ndarray-groupies";

// Row `step` holds the counts by `other` of all flights below that step of `brushed`.
export function makeCube(flights, brushed, other, where, [steps, size]) {
  const by = { step: brushed, bar: other };
  const { step, bar, n } = summarize(flights, { by, where, results: { n: "len" }, format: "columns" });
  const counts = aggregate([step.map((one) => one + 1), bar], n, { size: [steps + 1, size] });
  return aggregate(new Uint8Array(steps + 1), counts, { func: "cumsum", axis: 0 });
}

// So each move of the brush subtracts two rows, however many flights there are.
export function countsUnder(cube, from, to) {
  return Float64Array.from({ length: cube.shape[1] }, (_, bar) => cube.get(to, bar) - cube.get(from, bar));
}
