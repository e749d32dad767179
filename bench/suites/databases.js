import { DuckDBInstance } from "@duckdb/node-api";
import { aggregate } from "../../dist/index.js";
import { labels, uniform } from "../harness/data.js";
import { loadPolars } from "../harness/polars.js";
import { awaited, js, race, rows } from "../harness/race.js";

const SQL = { sum: "sum", mean: "avg", var: "var_samp", median: "median" };

function byGroup(groups, results) {
  const ordered = new Float64Array(groups.length);
  for (let i = 0; i < groups.length; i++) ordered[groups[i]] = results[i];
  return ordered;
}

async function loadTable(connection, g, a) {
  await connection.run("create or replace table t (g integer, a double)");
  const appender = await connection.createAppender("t");
  for (let i = 0; i < g.length; i++) {
    appender.appendInteger(g[i]);
    appender.appendDouble(a[i]);
    appender.endRow();
  }
  appender.closeSync();
}

export async function* databases() {
  const polars = await loadPolars();
  const connection = await (await DuckDBInstance.create(":memory:")).connect();
  const a = uniform(10_000_000);
  for (const groups of [100, 100_000]) {
    const g = labels(a.length, groups);
    await loadTable(connection, g, a);
    const frame = polars?.DataFrame([polars.Series("g", g), polars.Series("a", a)]);
    for (const func of Object.keys(SQL)) {
      const contestants = {
        ours: js(() => aggregate(g, a, { func, ddof: func === "var" ? 1 : undefined })),
        // Neither peer is charged for ordering its result or for turning it into JavaScript values.
        DuckDB: awaited(
          () => connection.run(`select g, ${SQL[func]}(a) from t group by g`),
          async (result) => byGroup(...(await result.getColumns())),
        ),
      };
      if (polars) {
        contestants.Polars = js(
          () => frame.groupBy("g").agg(polars.col("a")[func]()),
          (result) => byGroup(result.getColumn("g").toArray(), result.getColumn("a").toArray()),
        );
      }
      yield* rows(
        `\`${func}\`, ${groups.toLocaleString("en")} groups`,
        await race(contestants, { rounds: 7 }),
        { DuckDB: 1, Polars: 1 },
      );
    }
  }
  connection.closeSync();
}
