import { Float32, Int32, type Vector, vectorFromArray } from "apache-arrow";
import ndarray from "ndarray";
import { expectTypeOf, test } from "vitest";
import {
  type AggregateOptions,
  aggregate,
  aggregateChunks,
  bin,
  coarsen,
  columnsOf,
  createAccumulator,
  createKeyedAccumulator,
  datePart,
  type Factor,
  type FuncName,
  factorize,
  groupBy,
  moving,
  type NdArray,
  resample,
  rolling,
  seasons,
  toNested,
  transform,
  unpack,
} from "../../src/index.js";
import { createPool } from "../../src/parallel/node.js";

const g = new Int32Array(3);
const f32 = new Float32Array(3);
const plain = [1, null, 3];

test("the element type follows the function and the values", () => {
  expectTypeOf(aggregate(g, plain)).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate([], [])).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate([0, 1], 1)).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate(g, f32, "mean")).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(g, f32, { func: "nanmax", size: 2 })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(g, f32, "argmin")).toEqualTypeOf<Int32Array>();
  expectTypeOf(aggregate(g, f32, "any")).toEqualTypeOf<Uint8Array>();
  expectTypeOf(aggregate(g, g, "sum")).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate(g, g, "sort")).toExtend<Int32Array>();
  expectTypeOf(aggregate(g, [1n], "max")).toEqualTypeOf<BigInt64Array>();
  expectTypeOf(aggregate(g, 1n)).toEqualTypeOf<BigInt64Array>();
  expectTypeOf(aggregate(g, [1n], "mean")).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate(g, f32, { dtype: "uint16" })).toEqualTypeOf<Uint16Array>();
  expectTypeOf(aggregate(g, f32, Math.max)).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(g, vectorFromArray([1], new Float32()))).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(g, vectorFromArray([1], new Int32()))).toEqualTypeOf<Float64Array>();
  expectTypeOf(transform(g, f32, "mean")).toEqualTypeOf<Float32Array>();
  expectTypeOf(unpack(g, f32)).toExtend<Float32Array>();
});

test("untyped data gives a usable result", () => {
  const parsed = JSON.parse("[]");
  expectTypeOf(aggregate(parsed, parsed, "mean")).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate(g, [parsed], "first")).toEqualTypeOf<Float64Array>();
  expectTypeOf(aggregate(g, f32, parsed as FuncName).length).toEqualTypeOf<number>();
});

test("an N-d call gives an NdArray", () => {
  expectTypeOf(aggregate(g, ndarray(f32, [3, 1]), { axis: 0 })).toEqualTypeOf<NdArray<Float32Array>>();
  expectTypeOf(aggregate(g, [[1], [2]], { axis: 0 })).toEqualTypeOf<NdArray<Float64Array>>();
  expectTypeOf(aggregate([g, g], plain, "len")).toEqualTypeOf<NdArray<Int32Array>>();
  expectTypeOf(aggregate([g, [1, 2, 3]], [1n]).get(0, 0)).toEqualTypeOf<bigint>();
  expectTypeOf(aggregate(g, plain, { func: "quantile", q: [0.5] })).toEqualTypeOf<NdArray<Float64Array>>();
  expectTypeOf(aggregate(g, plain, { func: "quantile", q: 0.5 })).toEqualTypeOf<Float64Array>();
});

test("lists, callbacks and custom reductions", () => {
  expectTypeOf(aggregate(g, f32, ["mean", "len"])).toEqualTypeOf<{ mean: Float32Array; len: Int32Array }>();
  expectTypeOf(aggregate(g, f32, "array")).toEqualTypeOf<number[][]>();
  expectTypeOf(aggregate(g, ["a"], "first")).toEqualTypeOf<(string | undefined)[]>();
  expectTypeOf(aggregate(g, ["a"], { func: "first", fillValue: "" })).toEqualTypeOf<string[]>();
  expectTypeOf(aggregate(g, ["a"], (words) => words[0].length)).toEqualTypeOf<(number | undefined)[]>();
  expectTypeOf(aggregate(g, f32, { func: (v) => v[0] + 1, dtype: "int8" })).toEqualTypeOf<Int8Array>();
  expectTypeOf(
    aggregate(g, f32, ["sum", { name: "range", uses: ["max", "min"], finalize: (a, b) => a - b }]),
  ).toEqualTypeOf<{ sum: Float32Array; range: Float64Array }>();
  expectTypeOf(
    aggregate(g, f32, {
      name: "logsum",
      init: () => 0,
      add: (s, x) => s + Math.log(x),
      merge: (a, b) => a + b,
      finalize: (s) => s,
    }),
  ).toEqualTypeOf<Float64Array>();
  expectTypeOf(
    aggregate(g, f32, {
      func: {
        name: "mean",
        init: () => [0, 0],
        add: ([s, n], x) => [s + x, n + 1],
        finalize: ([s, n]) => s / n,
      },
    }),
  ).toEqualTypeOf<Float64Array>();
});

test("misspellings do not compile", () => {
  // @ts-expect-error
  aggregate(g, f32, "maen");
  // @ts-expect-error
  aggregate(g, f32, { func: ["sum", "nansort"] });
  // @ts-expect-error
  aggregate(g, f32, { fill_value: 0 });
  // @ts-expect-error
  aggregate(["a"], f32);
});

test("groupers infer their labels", () => {
  const words = ["a", null];
  expectTypeOf(factorize(words).labels).toEqualTypeOf<string[]>();
  expectTypeOf(factorize(words).codes).toEqualTypeOf<Int32Array>();
  expectTypeOf(factorize(words, { dropMissing: false }).labels).toEqualTypeOf<(string | null)[]>();
  expectTypeOf(factorize([[1]]).codes).toEqualTypeOf<NdArray<Int32Array>>();
  expectTypeOf(factorize(vectorFromArray(["a"])).labels).toEqualTypeOf<string[]>();
  expectTypeOf(bin(f32, 3).labels[0][1]).toEqualTypeOf<number>();
  expectTypeOf(resample(words, "day").labels).toEqualTypeOf<Date[]>();
  expectTypeOf(seasons(words).labels).toEqualTypeOf<string[]>();
  expectTypeOf(seasons(words, undefined, { perYear: true }).labels).toEqualTypeOf<Date[]>();
  expectTypeOf(coarsen(f32, [3])).toEqualTypeOf<Float32Array>();
  expectTypeOf(coarsen([[1n]], [1, 1], { boundary: "pad" })).toEqualTypeOf<NdArray<Float64Array>>();
  expectTypeOf(coarsen(f32, [3], { func: "len", side: "right" })).toEqualTypeOf<Int32Array>();
});

test("a grouping infers its labels, results and rows", () => {
  const keys = { origin: ["ATL"], month: datePart(f32, "month") };
  const flights = groupBy(keys);
  expectTypeOf(flights.labels).toEqualTypeOf<{ origin: string[]; month: number[] }>();
  expectTypeOf(flights.aggregate(f32, "nanmean")).toEqualTypeOf<NdArray<Float32Array>>();
  expectTypeOf(flights.aggregate(f32, "cumsum")).toEqualTypeOf<Float32Array>();
  expectTypeOf(flights.transform(plain, "nanmean")).toEqualTypeOf<Float64Array>();
  expectTypeOf(groupBy(keys, { observed: true }).aggregate(plain)).toEqualTypeOf<Float64Array>();
  expectTypeOf(groupBy(keys.origin).labels).toEqualTypeOf<string[]>();
  expectTypeOf(groupBy(keys.month).aggregate(plain, "len")).toEqualTypeOf<Int32Array>();
  expectTypeOf(groupBy({ codes: [0], labels: ["a"] }).rows({ n: [1] })).toEqualTypeOf<
    { key: string; n: number }[]
  >();
  const big = new BigInt64Array(1);
  expectTypeOf(
    flights.rows({
      late: [f32, "nanmean"],
      top: [big, { func: "max" }],
      name: [keys.origin, "first"],
      odd: [f32, (v) => v[0] > 1],
    }),
  ).toEqualTypeOf<
    {
      origin: string;
      month: number;
      late: number;
      top: bigint;
      name: string | undefined;
      odd: boolean | undefined;
    }[]
  >();
  // @ts-expect-error
  flights.rows({ late: [f32, "nanmaen"] });
});

test("a table of penguins takes three statements and no cast", () => {
  interface Penguin {
    Species: string;
    Island: string;
    Sex: string | null;
    "Body Mass (g)": number | null;
  }
  const penguins: Penguin[] = [];
  const { Species, Sex, Island, "Body Mass (g)": mass } = columnsOf(penguins);
  const groups = groupBy({ Species, Sex }, { observed: true, dropMissing: false });
  const table = groups.columns({
    n: [1, "len"],
    mass: [mass, "nanmedian"],
    islands: [Island, "nunique"],
    first: [Island, "min"],
  });
  expectTypeOf(table).toEqualTypeOf<{
    Species: (string | null)[];
    Sex: (string | null)[];
    n: Int32Array;
    mass: Float64Array;
    islands: Int32Array;
    first: (string | undefined)[];
  }>();
  expectTypeOf(groups.codes).toEqualTypeOf<Int32Array>();
  expectTypeOf(toNested(table).n).toEqualTypeOf<number[]>();
  const { a, b } = columnsOf(JSON.parse("[]"));
  expectTypeOf(groupBy({ a }).rows({ b: [b, "mean"] })[0].b).toEqualTypeOf<number>();
  expectTypeOf(columnsOf([{ a: 1 }, { b: "" }]).a).toEqualTypeOf<(number | undefined)[]>();
});

test("windows, leading axes, apply and calendars", () => {
  expectTypeOf(rolling(g, f32, { window: 2 })).toEqualTypeOf<Float32Array>();
  expectTypeOf(groupBy(g).rolling(f32, { window: 2, func: "nanlen" })).toEqualTypeOf<Int32Array>();
  expectTypeOf(aggregate(g, f32, { func: "topk", k: 2 })).toEqualTypeOf<NdArray<Float32Array>>();
  expectTypeOf(transform(g, f32, { func: "len", apply: "divide" })).toEqualTypeOf<Float32Array>();
  expectTypeOf(
    createAccumulator({ func: "quantile", q: [0.5], accuracy: 0.01 }).result().shape,
  ).toEqualTypeOf<number[]>();
  expectTypeOf(createKeyedAccumulator().add({ a: g }, g).result<{ a: number }>().labels).toEqualTypeOf<{
    a: number[];
  }>();
  expectTypeOf(resample(g, "day", { units: "s", calendar: "noleap" }).labels).toEqualTypeOf<string[]>();
  expectTypeOf(resample(g, "day", { units: "s" }).labels).toEqualTypeOf<Date[]>();
});

test("accumulators, chunks and the pool", async () => {
  expectTypeOf(createAccumulator("len").add(g, f32).result()).toEqualTypeOf<Int32Array>();
  expectTypeOf(createAccumulator({ func: ["mean", "std"] }).result().std).toEqualTypeOf<
    Float32Array | Float64Array
  >();
  expectTypeOf(createAccumulator({ dtype: "float64", size: [2, 2] }).result()).toEqualTypeOf<
    NdArray<Float64Array>
  >();
  expectTypeOf(createKeyedAccumulator("len").add(["a"], 1).result().values).toEqualTypeOf<Int32Array>();
  expectTypeOf(await aggregateChunks([{ groupIdx: g, values: f32 }], "mean")).toEqualTypeOf<Float32Array>();
  expectTypeOf(
    await createPool().aggregate(g, f32, { func: "median", strategy: "cohorts" }),
  ).toEqualTypeOf<Float32Array>();
  // @ts-expect-error
  createAccumulator("median");
});

test("declared types work as inferred ones do", async () => {
  interface Columns {
    city: string[];
  }
  const parity: Factor<string> = { codes: g, labels: ["even"] };
  const options: AggregateOptions = { func: "quantile", q: [0.5], dtype: "float32" };
  aggregate(g, f32, options);
  expectTypeOf(groupBy({ city: [] } as Columns).labels.city).toEqualTypeOf<string[]>();
  expectTypeOf(groupBy(parity).aggregate(plain)).toEqualTypeOf<Float64Array>();
  expectTypeOf(groupBy(parity).rows({ x: [f32, (v) => v[0].toFixed(1)] })[0].x).toEqualTypeOf<
    string | undefined
  >();
  expectTypeOf(aggregate(g, {} as Vector, "mean")).toEqualTypeOf<Float32Array | Float64Array>();
  expectTypeOf(createAccumulator().result()[0]).toEqualTypeOf<number>();
  expectTypeOf(createKeyedAccumulator().result<string>().labels).toEqualTypeOf<string[]>();
  expectTypeOf(await aggregateChunks([{ groupIdx: [g, g], values: plain }])).toEqualTypeOf<
    NdArray<Float64Array>
  >();
  await createPool().aggregate(g, f32, { onProgress: ({ done, total }) => done / total });
});

test("a column's callback sees that column's values", () => {
  const rows = groupBy(["a"]).rows({
    s: [["x"], (v) => v[0].toUpperCase()],
    t: [[1n], { func: (v) => v[0] }],
  });
  expectTypeOf(rows).toEqualTypeOf<{ key: string; s: string | undefined; t: bigint | undefined }[]>();
});

test("wrappers keep their keys' type, and may forward any options and array-likes", () => {
  const firstKey = <K extends string>(k: K[]): K => groupBy(k).rows({ n: [1, "len"] })[0].key;
  expectTypeOf(firstKey<"a">(["a"])).toEqualTypeOf<"a">();
  const forward = (labels: ArrayLike<number>, values: ArrayLike<number>, options: AggregateOptions) =>
    aggregate(labels, values, options);
  const result = forward(g, f32, {});
  if (result.length !== undefined) expectTypeOf(result).toExtend<ArrayLike<unknown>>();
  else if (result.shape) expectTypeOf(result.size).toEqualTypeOf<number>();
  else expectTypeOf(result.mean.length).toEqualTypeOf<number | undefined>();
  expectTypeOf(aggregate(g as ArrayLike<number>, f32, "mean")).toEqualTypeOf<Float32Array>();
});

test("order, spans and series", () => {
  const orderBy = [new Date(0), null, new Date(1)];
  expectTypeOf(aggregate(g, f32, { func: "nanewm", halfLife: 9, orderBy })).toEqualTypeOf<Float32Array>();
  expectTypeOf(aggregate(g, g, "zscore")).toEqualTypeOf<Float64Array>();
  expectTypeOf(rolling(g, f32, { span: 9, orderBy, func: "corr", other: g })).toEqualTypeOf<Float32Array>();
  expectTypeOf(groupBy(g).rolling(g, { span: 9n, orderBy, closed: "left" })).toEqualTypeOf<Float64Array>();
  expectTypeOf(rolling(g, f32, { window: 2, func: "quantile", q: [0, 1] })).toEqualTypeOf<
    NdArray<Float32Array>
  >();
  createAccumulator("last").add(g, f32, { orderBy });
  // @ts-expect-error
  rolling(g, f32, { span: 9, orderBy, func: "ewm" });
  // @ts-expect-error
  rolling(g, f32, { span: 9 });
});

test("toNested knows the depth where the arguments tell it, and otherwise takes it from the variable", () => {
  const [codes, rain, image] = [
    [0, 1],
    [5, 7],
    [
      [1, 2],
      [3, 4],
    ],
  ];
  const grid = groupBy({ city: ["Oslo"], year: datePart(["2024"], "year") });
  expectTypeOf(toNested(grid.aggregate(rain))).toEqualTypeOf<number[][]>();
  expectTypeOf(toNested(grid.aggregate(1, ["len", "sum"]))).toEqualTypeOf<{
    len: number[][];
    sum: number[][];
  }>();
  expectTypeOf(toNested(grid.aggregate(image))).toEqualTypeOf<number[][][]>();
  expectTypeOf(toNested(grid.aggregate(rain, { func: "topk", k: 2 }))).toEqualTypeOf<number[][][]>();
  expectTypeOf(toNested(grid.aggregate(image, "cumsum"))).toEqualTypeOf<number[][]>();
  expectTypeOf(toNested(grid.transform(image))).toEqualTypeOf<number[][]>();
  expectTypeOf(toNested(groupBy({ codes }).aggregate(rain))).toEqualTypeOf<number[]>();
  expectTypeOf(toNested(aggregate(codes, image, { axis: 1 }))).toEqualTypeOf<number[][]>();
  expectTypeOf(toNested(aggregate(codes, rain, { func: "quantile", q: [0, 1] }))).toEqualTypeOf<number[][]>();
  expectTypeOf(toNested(coarsen(coarsen(image, [1, 1]), [1, 2]))).toEqualTypeOf<number[][]>();

  const either = { codes } as { codes: typeof codes } | { codes: typeof codes; more: typeof codes };
  expectTypeOf(toNested(groupBy(either).aggregate(rain))).toEqualTypeOf<number[] | number[][]>();

  const unknown = aggregate([codes, codes], rain);
  const table: number[][] = toNested(unknown);
  expectTypeOf(table).not.toEqualTypeOf(toNested(unknown));
  // @ts-expect-error The grid has two axes.
  const list: number[] = toNested(grid.aggregate(rain));
  expectTypeOf(list).toBeArray();
});

test("segments, take and boxes", () => {
  const [offsets, floats] = [Int32Array.of(0, 2), Float32Array.of(1, 2)];
  expectTypeOf(aggregate({ offsets }, floats, "logsumexp")).toEqualTypeOf<Float32Array>();
  expectTypeOf(
    aggregate({ offsets }, [1n], { func: "nanbitor", take: [0, 0] }),
  ).toEqualTypeOf<BigInt64Array>();
  expectTypeOf(rolling({ offsets }, [1, 2], { window: 2 })).toEqualTypeOf<Float64Array>();
  expectTypeOf(toNested(aggregate({ offsets }, [floats, floats], { axis: 0 }))).toEqualTypeOf<number[][]>();
  expectTypeOf(moving(floats, [2], "nanmax")).toEqualTypeOf<Float32Array>();
  expectTypeOf(moving([[1]], [1, 1], { dtype: "uint8", round: true }).data).toEqualTypeOf<Uint8Array>();
  // @ts-expect-error The indices are the option `take`.
  aggregate(groupBy([1]).members(), floats);
  // @ts-expect-error An accumulator takes no indices.
  createAccumulator({ take: [0] });
  // @ts-expect-error `first` does not slide.
  moving(floats, [2], "first");
});
