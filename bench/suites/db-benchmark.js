// The groupby task of db-benchmark, timed from key columns to result columns and labels.
import { groupBy } from "../../dist/index.node.js";
import { forDuckDB, forPolars, forUs, makeTable } from "../harness/db-data.js";
import { loadPolars } from "../harness/polars.js";
import { awaited, js, race, withMean } from "../harness/race.js";

// Each question's results: ours from `reduce(column, func, options)`, in SQL, and in Polars from `col`.
const QUESTIONS = {
  q1: {
    by: "id1",
    does: "sum",
    ours: (reduce) => [reduce("v1", "sum")],
    sql: ["sum(v1)"],
    polars: (col) => [col("v1").sum()],
  },
  q2: {
    by: "id1 id2",
    does: "sum",
    ours: (reduce) => [reduce("v1", "sum")],
    sql: ["sum(v1)"],
    polars: (col) => [col("v1").sum()],
  },
  q3: {
    by: "id3",
    does: "sum, mean",
    ours: (reduce) => [reduce("v1", "sum"), reduce("v3", "mean")],
    sql: ["sum(v1)", "avg(v3)"],
    polars: (col) => [col("v1").sum(), col("v3").mean()],
  },
  q4: {
    by: "id4",
    does: "three means",
    ours: (reduce) => ["v1", "v2", "v3"].map((name) => reduce(name, "mean")),
    sql: ["avg(v1)", "avg(v2)", "avg(v3)"],
    polars: (col) => ["v1", "v2", "v3"].map((name) => col(name).mean()),
  },
  q5: {
    by: "id6",
    does: "three sums",
    ours: (reduce) => ["v1", "v2", "v3"].map((name) => reduce(name, "sum")),
    sql: ["sum(v1)", "sum(v2)", "sum(v3)"],
    polars: (col) => ["v1", "v2", "v3"].map((name) => col(name).sum()),
  },
  q6: {
    by: "id4 id5",
    does: "median, std",
    ours: (reduce) => Object.values(reduce("v3", ["median", "std"], { ddof: 1 })),
    sql: ["median(v3)", "stddev(v3)"],
    polars: (col) => [col("v3").median(), col("v3").std()],
  },
  q7: {
    by: "id3",
    does: "max − min",
    ours(reduce) {
      const lowest = reduce("v2", "min");
      return [reduce("v1", "max").map((highest, i) => highest - lowest[i])];
    },
    sql: ["max(v1) - min(v2)"],
    polars: (col) => [col("v1").max().sub(col("v2").min())],
  },
  q8: {
    by: "id6",
    does: "two largest",
    givesLists: true,
    ours: (reduce) => [reduce("v3", "topk", { k: 2 })],
    sql: ["max(v3, 2)"],
    polars: (col) => [col("v3").dropNulls().sort({ descending: true }).head(2)],
  },
  q9: {
    by: "id2 id4",
    does: "squared correlation",
    ours: (reduce, _, { v2 }) => [reduce("v1", "corr", { other: v2 }).map((r) => r * r)],
    sql: ["pow(corr(v1, v2), 2)"],
    polars: (_, pl) => [pl.pearsonCorr("v1", "v2").pow(2)],
  },
  q10: {
    by: "id1 id2 id3 id4 id5 id6",
    does: "sum, count",
    ours: (reduce, groups) => [reduce("v3", "sum"), groups.aggregate(1, "len")],
    sql: ["sum(v3)", "count(*)"],
    polars: (col) => [col("v3").sum(), col("v1").fillNull(0).count()],
  },
};

// Results come in different orders. So they are compared by their number of rows, and by the sum of
// each column, with every row weighted by a hash of its keys.
const FACTORS = [7, 131, 257, 389, 521, 653];
const MODULUS = 1009;

function ourContestant(columns, { by, ours }, hasMissing) {
  // The peers make a group of missing keys, and skip missing values.
  const form = (func) => (Array.isArray(func) ? func.map(form) : hasMissing ? `nan${func}` : func);
  const run = () => {
    const groups = groupBy(Object.fromEntries(by.map((name) => [name, columns[name]])), {
      observed: true,
      dropMissing: !hasMissing,
    });
    const reduce = (name, func, options) => groups.aggregate(columns[name], { ...options, func: form(func) });
    return { results: ours(reduce, groups, columns), labels: Object.values(groups.labels) };
  };
  return js(run, ({ labels, results }) => {
    const id = (label) => (typeof label === "string" ? Number(label.slice(2)) : (label ?? 0));
    const weights = labels[0].map(
      (_, row) => 1 + (labels.reduce((sum, list, k) => sum + FACTORS[k] * id(list[row]), 0) % MODULUS),
    );
    return [
      weights.length,
      ...results.map((result) =>
        (result.data ?? result).reduce((sum, x, i) => sum + (x || 0) * weights[i % weights.length], 0),
      ),
    ];
  });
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

async function* questions(variant, target) {
  const table = makeTable(variant);
  const pl = await loadPolars();
  const [columns, duck, frame] = [forUs(table), await forDuckDB(table), pl && forPolars(table, pl)];
  for (const [name, listed] of Object.entries(QUESTIONS)) {
    const question = { ...listed, by: listed.by.split(" ") };
    const contestants = {
      ours: ourContestant(columns, question, variant.missing > 0),
      DuckDB: duckContestant(duck.connection, question),
      ...(pl && { Polars: polarsContestant(pl, frame, question) }),
    };
    const { ours, ...peers } = await race(contestants, { rounds: name === "q10" ? 3 : 7, tolerance: 1e-10 });
    const [peer, theirs] = Object.entries(peers).sort((a, b) => a[1].best - b[1].best)[0];
    yield { workload: `${name}: ${question.does} by ${question.by.join(", ")}`, peer, ours, theirs, target };
  }
  duck.close();
}

export const dbBenchmark = () => withMean(questions({}, 1.5), "the faster", 0.8);
export const dbMissing = () => withMean(questions({ missing: 0.05 }), "the faster");
export const dbSorted = () => withMean(questions({ sorted: true }), "the faster");
