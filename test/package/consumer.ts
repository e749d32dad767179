// Compiled as .mts and as .cts in a project that has installed nothing but the package.
import { aggregate, createAccumulator, datePart, groupBy, type NdArray } from "ndarray-groupies";
import * as lite from "ndarray-groupies/lite";
import { createPool } from "ndarray-groupies/parallel";

export const means: Float32Array = aggregate([0, 1], new Float32Array(2), "mean");
export const grid: NdArray<Int32Array> = aggregate([[0], [1]], 1, "len");
export const counts: Int32Array = createAccumulator("len").add([0], 1).result();
export const pooled: Promise<Float64Array> = createPool().aggregate([0], [1], "median");
export const rows: { city: string; month: number; n: number }[] = groupBy({
  city: ["Oslo"],
  month: datePart(["2020-01-01"], "month"),
}).rows({ n: [1, "len"] });
export const liteMeans: Float32Array = lite.aggregate([0, 1], new Float32Array(2), "mean");
export const liteRows = lite.summarize([{ city: "Oslo" }], { by: "city", results: { n: "len" } });
// Declarations are emitted too, so these inferred types must have names that the package exports.
export const inferredGroups = groupBy({ a: [1], b: ["x"] });
export const inferredGrid = inferredGroups.aggregate([1]);
export const inferredFactor = datePart(["2020-01-01"], "month");
export const inferredByKey = groupBy(["a"]);
