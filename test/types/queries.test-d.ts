import { RecordBatchReader, type Table, tableFromArrays } from "apache-arrow";
import { from } from "arquero";
import { expectTypeOf, test } from "vitest";
import { createQueueWorker, summarizeOnQueue } from "../../src/bullmq/index.js";
import {
  aggregate,
  bin,
  type Condition,
  type Conditions,
  createAccumulator,
  createKeyedAccumulator,
  createSummary,
  factorize,
  type NdArray,
  type Query,
  type Summarized,
  summarize,
  summarizeChunks,
  toNumbers,
  toTimes,
} from "../../src/index.js";
import { createPool } from "../../src/parallel/node.js";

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

test("a key that is no list shows that a stream with a list field gives rows", async () => {
  const posts = [{ author: "Ann", likes: 1n as bigint | null, tags: ["a"] }];
  const rows = await summarizeChunks(posts, {
    by: "author",
    where: (post) => expectTypeOf(post.tags).toEqualTypeOf<string[]>(),
    results: { likes: ["likes", "nansum"] },
  });
  expectTypeOf(rows).toEqualTypeOf<{ author: string; likes: bigint }[]>();
  await summarizeChunks([{ source: "a.csv", city: ["Oslo"] }], {
    by: ["city"],
    where: (row) => expectTypeOf(row.city).toEqualTypeOf<string>(),
  });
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

test("conditions are checked against the table's columns", () => {
  const where: Conditions<Flight> = {
    delay: { gte: 0, lt: undefined, not: null },
    origin: { in: new Set(["ORD", null]) },
    gate: undefined,
    id: { not: { in: [1n, 2] } },
    date: { lt: new Date(), gte: 0 },
  };
  const late: Condition<number> = { gt: 15 };
  const results = {
    far: { func: "len", where: { distance: { gt: 1000 } } },
    miles: ["distance", { where }],
  } as const;
  expectTypeOf(summarize(flights, { by: "origin", where, results })).toEqualTypeOf<
    { origin: string; far: number; miles: number }[]
  >();
  expectTypeOf(
    summarize(columns, {
      where: { year: { in: Int16Array.of(1) }, mm: late },
      results: { n: { func: "len", where: (row) => row.mm > 0 } },
      format: "columns",
    }),
  ).toExtend<{ n: Int32Array }>();
  summarize(flights, { parse: { origin: "time" }, where: { origin: { lt: new Date() }, delay: 3 } });
  // @ts-expect-error no such column
  summarize(flights, { where: { delay: 3, orign: "ORD" } });
  // @ts-expect-error no such column
  summarize(flights, { results: { n: { func: "len", where: { delay: 3, orign: "ORD" } } } });
  // @ts-expect-error no such column
  summarize(flights, { results: { n: ["delay", { where: { delay: 3, orign: "ORD" } }] } });
  // @ts-expect-error text against numbers
  summarize(flights, { where: { delay: { gt: "3" } } });
  // @ts-expect-error a number against text
  summarize(columns, { where: { city: 3 } });
  // @ts-expect-error no such operator
  summarize(flights, { where: { delay: { not: { gt: 3, le: 9 } } } });
  // @ts-expect-error a list needs `in`
  summarize(flights, { where: { origin: ["ORD"] } });
  // @ts-expect-error only a count needs no column
  summarize(flights, { results: { n: { func: "sum" } } });
});

test("conditions go where the columns are not known, as an interface too", () => {
  interface Filters {
    origin?: string;
    delay: { gte?: number; lt?: number };
  }
  const where = {} as Filters;
  expectTypeOf(createSummary({ where, results: { n: { func: "len", where } } }).result()).toEqualTypeOf<
    { n: number }[]
  >();
  summarize(flights, { where });
  summarize({} as Table, { where });
  summarize(from([]), { where: { a: { in: [1] }, b: "x", c: null } });
  // @ts-expect-error no such operator
  createSummary({ where: { delay: { gt: 3, le: 9 } } });
  // @ts-expect-error a query holds no data
  createSummary({ where: Uint8Array.of(1) });
});

test("a source of rows gives typed results, as a source of tables does", async () => {
  const query = { by: "origin", results: { far: ["distance", "max"] } } as const;
  type Rows = { origin: string; far: number }[];
  expectTypeOf(await summarizeChunks({} as AsyncIterable<Flight>, query)).toEqualTypeOf<Rows>();
  expectTypeOf(await summarizeChunks({} as ReadableStream<Flight>, query)).toEqualTypeOf<Rows>();
  expectTypeOf(
    await summarizeChunks({} as Pick<ReadableStream<Flight[]>, keyof ReadableStream>, query),
  ).toEqualTypeOf<Rows>();
  expectTypeOf(await summarizeChunks(flights, { by: { late: (row) => row.distance > 0 } })).toEqualTypeOf<
    { late: boolean }[]
  >();
  expectTypeOf(await summarizeChunks({} as Iterable<Record<string, string>>, { by: "city" })).toEqualTypeOf<
    { city: string }[]
  >();
  // @ts-expect-error no such column
  await summarizeChunks(flights, { by: "orign" });
});

test("a null fill, bigints with gaps, and a mix of keys show in the result's type", () => {
  const rows: { cents: bigint | null; id: string | number; at: Date; x: number }[] = [];
  const results = {
    sum: ["cents", "nansum"],
    orNull: ["cents", { func: "nansum", fillValue: null }],
    latest: ["at", { func: "max", fillValue: null }],
    ends: ["x", { func: "quantile", q: [0, 1], fillValue: null }],
    common: ["id", "mode"],
  } as const;
  const [row] = summarize(rows, { results });
  expectTypeOf(row.sum).toEqualTypeOf<bigint>();
  expectTypeOf(row.orNull).toEqualTypeOf<bigint | null>();
  expectTypeOf(row.latest).toEqualTypeOf<Date | null | undefined>();
  expectTypeOf(row.ends).toEqualTypeOf<(number | null)[]>();
  expectTypeOf(row.common).toEqualTypeOf<string | number | undefined>();
  expectTypeOf(summarize(rows, { results, format: "columns" }).orNull).toEqualTypeOf<(bigint | null)[]>();
});

test("a strided view may be written in place wherever numbers are taken", () => {
  const data = Float64Array.of(1, 2);
  aggregate([0, 0], data, { weights: { data, shape: [2], stride: [1], offset: 0 } });
  createAccumulator().add(
    [0, 0],
    { data, shape: [2], stride: [1] },
    { where: { data, shape: [2], stride: [1] } },
  );
});

test("a report's rows show totals, listed labels and missing keys", () => {
  const results = { n: "len" } as const;
  expectTypeOf(
    summarize(flights, { by: ["origin", "gate"], totals: "cube", dropMissing: false, results }),
  ).toEqualTypeOf<{ origin: string | null | undefined; gate: number | null | undefined; n: number }[]>();
  const { compare } = new Intl.Collator();
  const by = {
    hub: { of: "origin", labels: ["ORD", "ATL"] },
    name: { of: "origin", sort: compare },
    far: { of: "distance", sort: (a: number, b: number) => b - a },
    day: { of: "date", resample: "day", range: [new Date(0), "2024"] },
  } as const;
  expectTypeOf(summarize(flights, { by, observed: false })).toEqualTypeOf<
    { hub: "ORD" | "ATL"; name: string; far: number; day: Date }[]
  >();
  expectTypeOf(summarize(columns, { by: "year", totals: [[]], format: "columns" })).toEqualTypeOf<{
    year: (number | undefined)[];
  }>();
  expectTypeOf(createSummary({ by: "k", totals: "rollup" }).result<{ k: string }[]>()).toEqualTypeOf<
    { k: string | undefined }[]
  >();
  expectTypeOf(factorize(["a"], { sort: (a, b) => a.localeCompare(b) }).labels).toEqualTypeOf<string[]>();
  summarize(flights, { by: ["origin", "gate"], totals: [["gate"], []] });
  // @ts-expect-error no such grouper
  summarize(flights, { by: { day: { of: "date", resampel: "day", sort: compare } } });
  // @ts-expect-error a grouper has labels of its own
  summarize(flights, { by: { day: { of: "date", resample: "day", labels: ["a"] } } });
  // @ts-expect-error no such key
  summarize(flights, { by: "origin", totals: [["gate"]] });
});

test("a comparator's labels follow from its key", () => {
  const edges = [0, 100];
  const labels = undefined as string[] | undefined;
  summarize(flights, {
    by: {
      origin: { of: "origin", sort: (a, b) => a.localeCompare(b) },
      delay: { of: "delay", sort: (a, b) => b - a },
      month: { of: "date", datePart: "month", sort: (a: number, b: number) => b - a },
      day: { of: "date", resample: "day", sort: (a: Date, b: Date) => +b - +a },
      band: { of: "distance", bin: edges, sort: (a: number[], b: number[]) => b[0] - a[0] },
      listed: { of: "origin", labels },
      read: { of: (flight) => flight.origin, sort: new Intl.Collator().compare },
    },
  });
  // @ts-expect-error
  summarize(flights, { by: { origin: { of: "origin" } } });
});

test("conditions and totals may be switched on and off", () => {
  const on = Math.random() < 0.5;
  summarize(flights, { where: on ? { gate: 1 } : {} });
  summarize(flights, { where: on ? { gate: 1 } : { origin: "ORD" } });
  // @ts-expect-error
  summarize(flights, { where: on ? { gate: 1 } : { orign: "ORD" } });
  const [row] = summarize(flights, { by: "origin", ...(on ? { totals: "rollup" as const } : {}) });
  expectTypeOf(row.origin).toEqualTypeOf<string | undefined>();
  interface ByOrigin extends Query<Flight> {
    by: "origin";
  }
  const inherited: ByOrigin = { by: "origin" };
  expectTypeOf(summarize(flights, inherited)[0].origin).toEqualTypeOf<string>();
});

test("a query's names and accessors may be unions or type parameters", () => {
  const query = { by: "origin" } as const;
  summarizeChunks<Flight[], typeof query>([flights], query);
  return <Name extends "origin" | "gate", Test extends (flight: Flight) => boolean>(
    name: Name,
    test: Test,
    either: "origin" | "gate",
  ) => {
    summarize(flights, { by: name, where: test });
    summarize(flights, { by: [name], where: name });
    summarize(flights, {
      by: { a: name, b: test, c: { of: name, datePart: "month" }, d: { of: test, bin: [0, 1] } },
    });
    summarize(flights, {
      results: { a: [name, "first"], b: ["delay", { where: test }], c: ["delay", { weights: name }] },
    });
    summarize(flights, {
      by: { a: { of: either, labels: ["a"] }, b: { of: either, sort: new Intl.Collator().compare } },
    });
    summarizeChunks([flights], { by: name });
    createSummary({ by: name, where: test });
  };
});
