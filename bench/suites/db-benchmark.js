// The groupby task of db-benchmark, timed from key columns to result columns and labels.
import { summarize } from "../../dist/index.js";
import { createPool } from "../../dist/parallel.js";
import { forDuckDB, forPolars, forUs, makeTable } from "../harness/db-data.js";
import { loadPolars } from "../harness/polars.js";
import { awaited, js, race, rows, withMean } from "../harness/race.js";

// Each question's results: ours as a column, a function and its options; in SQL, and in Polars from `col`.
const QUESTIONS = {
  q1: {
    by: "id1",
    does: "sum",
    ours: [["v1", "sum"]],
    sql: ["sum(v1)"],
    polars: (col) => [col("v1").sum()],
  },
  q2: {
    by: "id1 id2",
    does: "sum",
    ours: [["v1", "sum"]],
    sql: ["sum(v1)"],
    polars: (col) => [col("v1").sum()],
  },
  q3: {
    by: "id3",
    does: "sum, mean",
    ours: [
      ["v1", "sum"],
      ["v3", "mean"],
    ],
    sql: ["sum(v1)", "avg(v3)"],
    polars: (col) => [col("v1").sum(), col("v3").mean()],
  },
  q4: {
    by: "id4",
    does: "three means",
    ours: ["v1", "v2", "v3"].map((name) => [name, "mean"]),
    sql: ["avg(v1)", "avg(v2)", "avg(v3)"],
    polars: (col) => ["v1", "v2", "v3"].map((name) => col(name).mean()),
  },
  q5: {
    by: "id6",
    does: "three sums",
    ours: ["v1", "v2", "v3"].map((name) => [name, "sum"]),
    sql: ["sum(v1)", "sum(v2)", "sum(v3)"],
    polars: (col) => ["v1", "v2", "v3"].map((name) => col(name).sum()),
  },
  q6: {
    by: "id4 id5",
    does: "median, std",
    ours: [
      ["v3", "median"],
      ["v3", "std", { ddof: 1 }],
    ],
    sql: ["median(v3)", "stddev(v3)"],
    polars: (col) => [col("v3").median(), col("v3").std()],
  },
  q7: {
    by: "id3",
    does: "max − min",
    ours: [
      ["v1", "max"],
      ["v2", "min"],
    ],
    finish: ([highest, lowest]) => [highest.map((one, i) => one - lowest[i])],
    sql: ["max(v1) - min(v2)"],
    polars: (col) => [col("v1").max().sub(col("v2").min())],
  },
  q8: {
    by: "id6",
    does: "two largest",
    givesLists: true,
    ours: [["v3", "topk", { k: 2 }]],
    sql: ["max(v3, 2)"],
    polars: (col) => [col("v3").dropNulls().sort({ descending: true }).head(2)],
  },
  q9: {
    by: "id2 id4",
    does: "squared correlation",
    ours: [["v1", "corr", { other: "v2" }]],
    finish: ([r]) => [r.map((one) => one * one)],
    sql: ["pow(corr(v1, v2), 2)"],
    polars: (_, pl) => [pl.pearsonCorr("v1", "v2").pow(2)],
  },
  q10: {
    by: "id1 id2 id3 id4 id5 id6",
    does: "sum, count",
    ours: [["v3", "sum"], "len"],
    sql: ["sum(v3)", "count(*)"],
    polars: (col) => [col("v3").sum(), col("v1").fillNull(0).count()],
  },
};

// Results come in different orders. So they are compared by their number of rows, and by the sum of
// each column, with every row weighted by a hash of its keys.
const FACTORS = [7, 131, 257, 389, 521, 653];
const MODULUS = 1009;

function ourContestant(table, { by, ours, finish = (results) => results }, hasMissing, pool) {
  // The peers make a group of missing keys, and skip missing values.
  const toResult = (one) =>
    one === "len" ? one : [one[0], { ...one[2], func: hasMissing ? `nan${one[1]}` : one[1] }];
  const query = { by, results: { ...ours.map(toResult) }, dropMissing: !hasMissing, format: "columns" };
  const read = (columns) => ({
    results: finish(ours.map((_, i) => columns[i])),
    labels: by.map((name) => columns[name]),
  });
  const toNumbers = ({ labels, results }) => {
    const id = (label) => (typeof label === "string" ? Number(label.slice(2)) : (label ?? 0));
    const weights = Array.from(
      labels[0],
      (_, row) => 1 + (labels.reduce((sum, list, k) => sum + FACTORS[k] * id(list[row]), 0) % MODULUS),
    );
    return [
      weights.length,
      ...results.map((result) =>
        (result.data ?? result).reduce((sum, x, i) => sum + (x || 0) * weights[i % weights.length], 0),
      ),
    ];
  };
  return pool
    ? awaited(async () => read(await pool.summarize(table, query)), toNumbers)
    : js(() => read(summarize(table, query)), toNumbers);
}

function duckContestant(connection, { by, sql, givesLists }) {
  const query = `select ${by}, ${sql.map((result, i) => `${result} as r${i}`)} from x group by ${by}`;
  const ids = by.map(
    (name, k) => `${FACTORS[k]} * coalesce(replace(${name}::varchar, 'id', '')::integer, 0)`,
  );
  const sums = sql.map(
    (_, i) => `sum(${givesLists ? "list_sum" : ""}(r${i}) * (1 + (${ids.join(" + ")}) % ${MODULUS}))::double`,
  );
  return {
    ...awaited(() => connection.run(query)),
    result: async () =>
      (await connection.runAndReadAll(`select count(*)::double, ${sums} from (${query})`)).getRows()[0],
  };
}

function polarsContestant(pl, frame, { by, polars, givesLists }) {
  const results = polars(pl.col, pl).map((result, i) => result.alias(`r${i}`));
  const ids = by.map((name, k) =>
    pl.col(name).cast(pl.Utf8).str.replace("id", "").cast(pl.Float64).fillNull(0).mul(FACTORS[k]),
  );
  const total = (column) => (givesLists ? column.lst.sum() : column);
  const weight = ids
    .reduce((sum, id) => sum.add(id))
    .modulo(MODULUS)
    .add(1);
  return js(
    () =>
      frame
        .lazy()
        .groupBy(by)
        .agg(...results)
        .collectSync(),
    (answer) => [
      answer.height,
      ...answer
        .select(
          ...results.map((_, i) =>
            total(pl.col(`r${i}`))
              .cast(pl.Float64)
              .mul(weight)
              .sum(),
          ),
        )
        .row(0),
    ],
  );
}

const LISTED = Object.entries(QUESTIONS).map(([name, listed]) => {
  const by = listed.by.split(" ");
  const rules = { rounds: name === "q10" ? 3 : 7, tolerance: 1e-10 };
  return { ...listed, by, rules, workload: `${name}: ${listed.does} by ${by.join(", ")}` };
});

async function* questions(variant, target, pool) {
  const table = makeTable(variant);
  const pl = await loadPolars();
  const columns = forUs(table, pool && SharedArrayBuffer);
  const [duck, frame] = [await forDuckDB(table), pl && forPolars(table, pl)];
  for (const question of LISTED) {
    const contestants = {
      ours: ourContestant(columns, question, variant.missing > 0, pool),
      DuckDB: duckContestant(duck.connection, question),
      ...(pl && { Polars: polarsContestant(pl, frame, question) }),
    };
    const { ours, ...peers } = await race(contestants, question.rules);
    const [peer, theirs] = Object.entries(peers).sort((a, b) => a[1].median - b[1].median)[0];
    yield { workload: question.workload, peer, ours, theirs, target };
  }
  duck.close();
}

async function* againstOneThread(pool) {
  const columns = forUs(makeTable({}));
  for (const question of LISTED) {
    const contestants = {
      ours: ourContestant(columns, question, false, pool),
      "one thread": ourContestant(columns, question, false),
    };
    yield* rows(question.workload, await race(contestants, question.rules));
  }
}

async function* onPool(run) {
  const pool = createPool({ workers: 2 });
  yield* run(pool);
  await pool.close();
}

export const dbBenchmark = () => withMean(questions({}, 1.2), "the faster", 0.65);
export const dbMissing = () => withMean(questions({ missing: 0.05 }), "the faster", 0.9);
export const dbSorted = () => withMean(questions({ sorted: true }), "the faster", 0.9);
export const dbPool = () => onPool((pool) => withMean(questions({}, 1.3, pool), "the faster", 0.6));
export const dbPoolUnshared = () => onPool((pool) => withMean(againstOneThread(pool), "one thread", 1.1));
