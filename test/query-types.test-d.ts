import { RecordBatchReader, type Table, tableFromArrays } from "apache-arrow";
import { from } from "arquero";
import { expectTypeOf, test } from "vitest";
import { createQueueWorker, summarizeOnQueue } from "../src/bullmq/index.js";
import {
  bin,
  createKeyedAccumulator,
  createSummary,
  type NdArray,
  type Query,
  type Summarized,
  summarize,
  summarizeChunks,
  toNumbers,
  toTimes,
} from "../src/index.js";
import { createPool } from "../src/parallel/node.js";

interface Flight {
  origin: string;
  gate?: number;
  delay: number | null;
  distance: number;
  id: bigint;
  date: Date;
}
const flights: Flight[] = [];
const columns = { city: ["Oslo"], year: Int16Array.of(1), mm: Float32Array.of(1), id: BigInt64Array.of(1n) };

test("a result row has the query's keys and results", () => {
  expectTypeOf(summarize(flights, { by: "origin", results: { n: "len" } })).toEqualTypeOf<
    { origin: string; n: number }[]
  >();
  expectTypeOf(summarize(flights, { by: ["origin", "gate"] })).toEqualTypeOf<
    { origin: string; gate: number }[]
  >();
  expectTypeOf(summarize(flights, { by: "origin", dropMissing: false })).toEqualTypeOf<
    { origin: string | null }[]
  >();
  const totals = summarize(flights, {
    results: {
      late: ["delay", "nanmean"],
      miles: ["distance"],
      ids: ["id", "sum"],
      last: ["origin", "last"],
      latest: ["date", "max"],
      quartiles: ["delay", { func: "nanquantile", q: [0.25, 0.75] }],
      worst: ["delay", { func: "topk", k: 2 }],
      text: ["delay", (values) => values.join()],
    },
  });
  expectTypeOf(totals[0]).toEqualTypeOf<{
    late: number;
    miles: number;
    ids: bigint;
    last: string | undefined;
    latest: Date | undefined;
    quartiles: number[];
    worst: number[];
    text: string | undefined;
  }>();
});

test("accessors get the table's rows, and groupers have their own labels", () => {
  const rows = summarize(flights, {
    by: {
      long: (flight) => flight.distance > 500,
      month: { datePart: "month", of: "date" },
      day: { resample: "day", of: (flight) => flight.date },
      season: { seasons: ["DJF"], of: "date" },
      miles: { bin: [0, 500], of: "distance" },
    },
    where: (flight, i) => flight.origin.startsWith("A") && i > 0,
    results: { perMile: [(flight) => (flight.delay ?? 0) / flight.distance, { weights: "distance" }] },
  });
  expectTypeOf(rows[0]).toEqualTypeOf<{
    long: boolean;
    month: number;
    day: Date;
    season: string;
    miles: [lo: number, hi: number];
    perMile: number;
  }>();
});

test("columns keep their containers", () => {
  const result = summarize(columns, {
    by: ["city", "year"],
    where: (row) => row.mm > 0 && row.id > 0n,
    results: { n: "len", mm: ["mm", "mean"], ends: ["mm", { func: "quantile", q: [0, 1] }] },
    format: "columns",
  });
  expectTypeOf(result.city).toEqualTypeOf<string[]>();
  expectTypeOf(result.year).toExtend<Int16Array>();
  expectTypeOf(result.n).toEqualTypeOf<Int32Array>();
  expectTypeOf(result.mm).toEqualTypeOf<Float32Array>();
  expectTypeOf(result.ends).toEqualTypeOf<NdArray<Float32Array>>();
  expectTypeOf(summarize({ band: bin([1], 2), x: [1] }, { by: "band" })[0].band[0]).toEqualTypeOf<number>();
});

test("Arrow tables and untyped tables take queries too", () => {
  const arrow = tableFromArrays({ year: Int16Array.of(1), mm: Float64Array.of(1) });
  expectTypeOf(summarize(arrow, { by: "year", results: { mm: ["mm", "mean"] } })[0].mm).toBeNumber();
  expectTypeOf(summarize({} as Table, { by: "any", results: { n: "len" } })[0].n).toBeNumber();
  const parsed = summarize(JSON.parse("[]"), {
    by: "origin",
    where: (flight: Flight) => flight.distance > 500,
    results: { late: ["delay", "mean"] },
  });
  expectTypeOf(parsed[0].late).toBeNumber();
  const far = summarize(JSON.parse("[]"), { where: (row) => row.distance > 500, results: { n: "len" } });
  expectTypeOf(far).toEqualTypeOf<{ n: number }[]>();
  expectTypeOf(summarize({} as Table, { results: { x: [(row) => row.x * 2] } })[0].x).toBeNumber();
  expectTypeOf(summarize(from([]), { results: { x: [(row) => row.x * 2] } })[0].x).toBeNumber();
  summarize(from([]), { where: (flight: Flight) => flight.distance > 500 });
});

test("a query may be kept in a variable", () => {
  const query = { by: "origin", results: { n: "len", late: ["delay", "mean"] } } satisfies Query<Flight>;
  expectTypeOf(summarize(flights, query)).toEqualTypeOf<Summarized<Flight[], typeof query>>();
  expectTypeOf(summarize(flights, query)[0]).toEqualTypeOf<{ origin: string; n: number; late: number }>();
});

test("what the table lacks, or a query cannot do, does not compile", () => {
  // @ts-expect-error
  summarize(flights, { by: "orign" });
  // @ts-expect-error
  summarize(flights, { results: { late: ["dealy", "mean"] } });
  // @ts-expect-error
  summarize(flights, { results: { late: ["delay", "cumsum"] } });
  // @ts-expect-error
  summarize(columns, { results: { mm: ["mm", { func: "mean", weights: "area" }] } });
  // @ts-expect-error
  summarize(flights, { results: { late: ["delay", { func: "mean", wieghts: "distance" }] } });
  // @ts-expect-error
  summarize(flights, { by: "origin", were: "gate" });
});

test("the same query is typed in pieces, on the pool and on the queue", async () => {
  const query = { by: "origin", results: { n: "len", places: ["origin", "nunique"] } } as const;
  type Rows = { origin: string; n: number; places: number }[];
  expectTypeOf(await summarizeChunks([flights], query)).toEqualTypeOf<Rows>();
  expectTypeOf(await createPool().summarize(flights, query)).toEqualTypeOf<Rows>();
  expectTypeOf(createSummary(query).add(flights).result<Flight[]>()).toEqualTypeOf<Rows>();
  expectTypeOf(createSummary(query).result()[0].n).toEqualTypeOf<number>();
  expectTypeOf(
    (await summarizeOnQueue("q", [1], query, { connection: {} }))[0].places,
  ).toEqualTypeOf<number>();
  createSummary({ by: { far: (flight: Flight) => flight.distance > 9 }, where: (row) => row.delay });
  await summarizeChunks([flights], { where: (flight) => flight.distance > 9 });
  await summarizeChunks(await RecordBatchReader.from(new Uint8Array()), {
    by: "any",
    where: (row) => row.x > 1,
  });
  createQueueWorker("q", async (year: number) => [{ year }], { connection: {} });
  // @ts-expect-error
  createQueueWorker("q", async () => {}, { connection: {} });
  // @ts-expect-error
  createSummary(query).add(Promise.resolve(flights));
  createSummary(query).add({} as Record<string, Float64Array>);
  expectTypeOf(
    createKeyedAccumulator({ func: "nunique", dropMissing: false }).result<string>().labels,
  ).toEqualTypeOf<(string | null)[]>();
  expectTypeOf(
    createKeyedAccumulator("mode")
      .add(bin([1], 2), [1])
      .result<[number, number]>().labels,
  ).toEqualTypeOf<[number, number][]>();
  // @ts-expect-error
  await summarizeChunks([flights], { by: "orign" });
  // @ts-expect-error
  createSummary({ by: "origin", wehre: "x" });
});

test("parse changes the types of rows and results", async () => {
  const text = [{ shop: "Oslo", amount: "1,5", date: "2024-01-01" }];
  const rows = summarize(text, {
    parse: { amount: { as: "number", decimal: "," }, date: "time" },
    by: ["shop", "amount"],
    where: (row) => row.amount * row.date > row.shop.length,
    results: { most: ["amount", "max"], latest: ["date", "max"], twice: [(row) => 2 * row.amount, "max"] },
  });
  expectTypeOf(rows[0]).toEqualTypeOf<{
    shop: string;
    amount: number;
    most: number;
    latest: Date | undefined;
    twice: number;
  }>();
  const csv: Record<string, string>[] = [];
  const streamed = await summarizeChunks([csv], {
    parse: { mm: "number" },
    by: "city",
    where: (row) => row.mm * row.city.length > 0,
    results: { most: ["mm", "max"] },
  });
  expectTypeOf(streamed[0]).toEqualTypeOf<{ city: string; most: number }>();
  expectTypeOf(createSummary({ parse: { t: "time" }, results: { t: ["t", "min"] } }).result()).toEqualTypeOf<
    { t: Date | undefined }[]
  >();
  const wide: Query<Flight> = { where: (flight) => flight.origin === "ORD" };
  expectTypeOf(summarize(flights, wide)).toBeArray();
  // @ts-expect-error The table has no such column.
  summarize(text, { parse: { amuont: "number" } });
  // @ts-expect-error Beside a right name, too.
  summarize(text, { parse: { date: "time", amuont: "number" } });
  // @ts-expect-error The option is misspelt.
  summarize(text, { parse: { amount: { as: "number", decimals: "," } } });
});

test("toNumbers and toTimes keep the input's shape", () => {
  expectTypeOf(toNumbers(["1", null])).toEqualTypeOf<Float64Array>();
  expectTypeOf(toNumbers([] as unknown[], { missingValue: null })).toEqualTypeOf<Float64Array>();
  expectTypeOf(toNumbers([[1n]], { dtype: "float32" })).toEqualTypeOf<NdArray<Float32Array>>();
  expectTypeOf(toTimes(["2024"], { missingValue: Int16Array.of(0) })).toEqualTypeOf<Float64Array>();
});
