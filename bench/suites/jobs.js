// Real jobs, each against what a user would write in its place. Each loop is told its sizes, and meets one type of array.
import { Readable } from "node:stream";
import { parse } from "csv-parse";
import * as d3 from "d3-array";
import { createSummary, summarize, summarizeChunks } from "../../dist/index.js";
import { summarize as summarizeLite } from "../../dist/lite.js";
import { filled, random, uniform } from "../harness/data.js";
import { job, whole } from "../harness/job.js";
import { awaited, js } from "../harness/race.js";
import { grids } from "./grid-jobs.js";
import { segments } from "./segment-jobs.js";

const asParsed = (length, row) => JSON.parse(JSON.stringify(Array.from({ length }, row)));
const fieldsOf =
  (...names) =>
  (list) =>
    list.flatMap((row) => names.map((name) => row[name]));
const counted = (counts) => Array.from(counts).filter(Boolean);

async function* filters() {
  const flights = asParsed(200_000, () => ({
    hour: whole(24),
    delay: whole(90) - 30,
    distance: whole(3000),
  }));
  yield job(
    "a count by an integer field of 200,000 rows, through an accessor that keeps two thirds",
    js(
      () => summarize(flights, { by: "hour", where: (row) => row.delay >= 0, results: { n: "len" } }),
      fieldsOf("n"),
    ),
    "a loop",
    js(() => {
      const counts = new Int32Array(24);
      for (let i = 0; i < flights.length; i++) if (flights[i].delay >= 0) counts[flights[i].hour]++;
      return counts;
    }),
    1.5,
  );

  const length = 2_000_000;
  const hour = filled(Uint8Array, length, () => whole(24));
  const delay = filled(Int16Array, length, () => whole(180) - 30);
  const distance = filled(Float32Array, length, () => 3000 * random());
  const where = { delay: { gte: 0, lt: 90 }, distance: { gte: 500, lt: 2000 } };
  yield job(
    "a count under two range conditions, on 2 million rows in typed columns",
    js(
      () => summarize({ hour, delay, distance }, { by: "hour", where, results: { n: "len" } }),
      fieldsOf("n"),
    ),
    "a loop",
    js(() => {
      const counts = new Int32Array(24);
      for (let i = 0; i < length; i++)
        if (delay[i] >= 0 && delay[i] < 90 && distance[i] >= 500 && distance[i] < 2000) counts[hour[i]]++;
      return counts;
    }),
    0.5,
  );
}

const REGIONS = ["north", "south", "east", "west", "centre", "coast", "islands", "abroad", "online"];
const sale = () => ({
  region: REGIONS[whole(9)],
  shop: `shop ${whole(40)}`,
  amount: whole(1e5) / 100,
  items: 1 + whole(9),
});

async function* smallTables() {
  const withD3 = (sales) =>
    d3
      .rollups(
        sales,
        (list) => ({ n: list.length, total: d3.sum(list, (row) => row.amount) }),
        (row) => row.region,
      )
      .sort((a, b) => d3.ascending(a[0], b[0]))
      .map(([region, { n, total }]) => ({ region, n, total }));
  const withMap = (sales) => {
    const groups = new Map();
    for (let i = 0; i < sales.length; i++) {
      const { region, amount } = sales[i];
      let group = groups.get(region);
      if (!group) {
        group = { region, n: 0, total: 0 };
        groups.set(region, group);
      }
      group.n++;
      group.total += amount;
    }
    return [...groups.values()].sort((a, b) => (a.region < b.region ? -1 : 1));
  };
  for (const [length, peer, theirs, target, ours = summarize] of [
    [20, "`d3.rollups`, sorted", withD3, 2],
    [200, "`d3.rollups`, sorted", withD3, 1.3],
    [2000, "`d3.rollups`, sorted", withD3, 0.8],
    [20_000, "a loop with a `Map`", withMap, 1.3],
    [500_000, "a loop with a `Map`", withMap, 1.1],
    [20, "`d3.rollups`, sorted", withD3, 1, summarizeLite],
    [2000, "`d3.rollups`, sorted", withD3, 1, summarizeLite],
  ]) {
    const sales = asParsed(length, sale);
    yield job(
      `a count and a sum by a string in 9 groups, on ${length.toLocaleString("en")} rows${ours === summarize ? "" : ", in `lite`"}`,
      js(
        () => ours(sales, { by: "region", results: { n: "len", total: ["amount", "sum"] } }),
        fieldsOf("n", "total"),
      ),
      peer,
      js(() => theirs(sales), fieldsOf("n", "total")),
      target,
    );
  }
}

async function* groupers() {
  const [DAY, start] = [86_400_000, Date.UTC(2024, 0, 1)];
  const visits = Array.from({ length: 200_000 }, () => ({ at: new Date(start + whole(366 * DAY)) }));
  yield job(
    "a count of 200,000 rows with `Date`s, by day",
    js(
      () => summarize(visits, { by: { day: { resample: "day", of: "at" } }, results: { n: "len" } }),
      fieldsOf("n"),
    ),
    "a loop",
    js(() => {
      const counts = new Int32Array(366);
      for (let i = 0; i < visits.length; i++) counts[Math.floor((visits[i].at.getTime() - start) / DAY)]++;
      return Array.from(counts, (n, day) => ({ day: new Date(start + day * DAY), n }));
    }, fieldsOf("n")),
    1,
  );

  const x = uniform(1_000_000);
  const edges = Array.from({ length: 65 }, (_, i) => i / 64);
  yield job(
    "a histogram of a million values in 64 bins",
    js(
      () => summarize({ x }, { by: { bin: { bin: edges, of: "x" } }, results: { n: "len" } }),
      fieldsOf("n"),
    ),
    "a loop",
    js(() => {
      const counts = new Int32Array(64);
      for (let i = 0; i < x.length; i++)
        if (x[i] >= 0 && x[i] <= 1) counts[Math.min(Math.floor(64 * x[i]), 63)]++;
      return counts;
    }, counted),
    1.5,
  );
}

async function* summaries() {
  const FOLDS = {
    n: "len",
    total: ["amount", "sum"],
    mean: ["items", "mean"],
    least: ["amount", "min"],
    most: ["items", "max"],
  };
  const sales = asParsed(500_000, sale);
  const query = { by: "shop", results: FOLDS };
  yield job(
    "five results of 500,000 rows, in `createSummary`",
    js(() => createSummary(query).add(sales).result(), fieldsOf(...Object.keys(FOLDS))),
    "`summarize`",
    js(() => summarize(sales, query), fieldsOf(...Object.keys(FOLDS))),
    1.2,
  );

  const requests = asParsed(300_000, () => ({ ...sale(), user: `user ${whole(500)}` }));
  const TALLIES = {
    p95: ["amount", { func: "quantile", q: 0.95, accuracy: 0.01 }],
    users: ["user", "nunique"],
  };
  for (const [kinds, results, target] of [
    ["five folds", FOLDS, 0.1],
    ["a sketch and a string `nunique`", TALLIES, 1],
  ]) {
    const own = { by: "shop", results };
    const parts = Array.from({ length: 30 }, (_, i) =>
      createSummary(own).add(requests.slice(1e4 * i, 1e4 * (i + 1))),
    );
    yield job(
      `merging 30 summaries of 10,000 rows in 40 groups: ${kinds}`,
      js(
        () => parts.reduce((all, part) => all.merge(part), createSummary(own)).result(),
        fieldsOf(...Object.keys(results)),
      ),
      "`summarize` of all their rows",
      js(() => summarize(requests, own), fieldsOf(...Object.keys(results))),
      target,
    );
  }
}

async function* rowStreams() {
  const length = 200_000;
  const lines = Array.from({ length }, () => Object.values(sale()).join());
  const bytes = Buffer.from(`region,shop,amount,items\n${lines.join("\n")}`);
  const pieces = Array.from({ length: Math.ceil(bytes.length / 65_536) }, (_, i) =>
    bytes.subarray(65_536 * i, 65_536 * (i + 1)),
  );
  const open = () => Readable.from(pieces).pipe(parse({ columns: true }));
  const query = { parse: { amount: "number" }, by: "shop", results: { n: "len", total: ["amount", "sum"] } };
  yield job(
    "a count and a sum of 200,000 rows that csv-parse streams",
    awaited(
      () => summarizeChunks(open(), query),
      (list) => [d3.sum(list, ({ n }) => n)],
    ),
    "`for await` that only counts them",
    awaited(async () => {
      let count = 0;
      for await (const _ of open()) count++;
      return [count];
    }),
    1.5,
  );
}

async function* reports() {
  const length = 2_000_000;
  const [a, b, c] = [20, 10, 10].map((labels) => filled(Int32Array, length, () => whole(labels)));
  const table = { a, b, c, x: uniform(length) };
  const by = ["a", "b", "c"];
  const folds = { n: "len", x: ["x", "mean"] };
  yield job(
    "a cube of a count and a mean, on 2 million rows by three keys in 2,000 groups",
    js(
      () => summarize(table, { by, totals: "cube", results: folds }),
      (list) => fieldsOf("n", "x")(list.filter((row) => by.every((key) => row[key] !== undefined))),
    ),
    "the query without totals",
    js(() => summarize(table, { by, results: folds }), fieldsOf("n", "x")),
    1.3,
  );
  const results = { ...folds, median: ["x", "median"] };
  const sets = by.reduce((all, key) => all.flatMap((set) => [set, [...set, key]]), [[]]);
  const medians = (list) => fieldsOf("median")(list).sort((x, y) => x - y);
  yield job(
    "the same with a median",
    js(() => summarize(table, { by, totals: "cube", results }), medians),
    "eight separate queries",
    js(() => sets.flatMap((set) => summarize(table, { by: set, results })), medians),
    1,
  );
}

const JOBS = { filters, smallTables, groupers, summaries, rowStreams, reports, grids, segments };

/** `JOBS=filters,groupers` runs only those. */
export async function* jobs() {
  for (const name of process.env.JOBS?.split(",") ?? Object.keys(JOBS)) yield* JOBS[name]();
}
