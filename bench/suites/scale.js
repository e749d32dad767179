import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { aggregate } from "../../dist/index.js";
import { createPool } from "../../dist/parallel.js";
import { labels, uniform } from "../harness/data.js";
import { awaited, js, median, race, rows } from "../harness/race.js";

const pathOf = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));

// Through a shell that forks: a direct child would inherit this process's peak memory as its own.
const probe = (name, ...args) =>
  JSON.parse(
    execFileSync("sh", ["-c", '"$0" "$@"; exit', process.execPath, pathOf(`probes/${name}.js`), ...args]),
  );

export async function* scale(python) {
  await python.compile("c", pathOf("harness/scatter.c"));
  for (const millions of [1, 10, 100]) {
    const [g, a] = [labels(millions * 1e6, 1000), uniform(millions * 1e6)];
    await python.load({ g, a });
    const times = await race({
      ours: js(() => aggregate(g, a)),
      "C limit": python.run("scatter_add(g, a, 1000)"),
    });
    yield* rows(`\`sum\` of ${millions} million`, times);
  }
  await python.define("a", "None");
}

export async function* pool() {
  const [g, a] = [labels(50e6, 1000, SharedArrayBuffer), uniform(50e6, SharedArrayBuffer)];
  const workers = createPool({ workers: 2 });
  for (const func of ["var", "median"]) {
    const times = await race({
      ours: awaited(() => workers.aggregate(g, a, func)),
      "one thread": js(() => aggregate(g, a, func)),
    });
    yield* rows(`\`${func}\``, times, { "one thread": 1 / 1.5 });
  }
  await workers.close();
}

export function* memory() {
  for (const [name, call] of [
    ["moving", "a 31-step `moving` mean along the first axis"],
    ["box", "a 5 × 9 × 9 `nanstd`"],
    ["movingMedian", "a 5-step `moving` median along the first axis"],
    ["expanding", "an expanding mean of the flat values"],
    ["rolling", "`rolling` within each month"],
    ["quantile", "two quantiles by month"],
    ["rank", "`rank` within each month"],
    ["flatMedian", "`median` of the flat values"],
    ["flatRolling", "`rolling` of the flat values, by unsorted codes"],
    ["flatRank", "`rank` of the flat values"],
  ])
    for (const type of ["float32", "float64"]) {
      const target = name.startsWith("flat") ? undefined : 48;
      yield {
        workload: `${call}, ${type}`,
        value: probe("cube-memory", name, type).extra,
        unit: "MB",
        target,
      };
    }
}

export async function* costs() {
  const starts = Array.from({ length: 11 }, () => probe("first-calls"));
  const middle = (name) => median(starts.map((start) => start[name]));
  yield { workload: "Import and a first small call", value: middle("small"), unit: "ms", target: 15 };
  const lite = median(starts.map(() => probe("first-lite").first));
  yield { workload: "The same with `lite`", value: lite, unit: "ms", target: 5 };
  yield { workload: "First `sum` of 10 million values", value: middle("first"), unit: "ms" };
  yield { workload: "Eighth such call", value: middle("later"), unit: "ms" };
  yield {
    workload: "Extra memory to reduce 100 million values",
    value: probe("memory").extra,
    unit: "MB",
    target: 48,
  };
  yield {
    workload: "Extra memory for a query on 60 million rows in 70,000 groups",
    value: probe("query-memory").extra,
    unit: "MB",
    target: 48,
  };
  const { seconds, peak } = probe("billion");
  yield {
    workload: "Peak memory of a process that streams 1 billion values",
    value: peak,
    unit: "MB",
    target: 200,
  };
  yield { workload: "Time to generate them and take `len`, `mean` and `var`", value: seconds, unit: "s" };
  const byKey = probe("billion-rows");
  yield {
    workload: "Peak memory to stream a billion rows by a string key, in 10,000 groups",
    value: byKey.peak,
    unit: "MB",
    target: 150,
  };
  yield { workload: "Time to generate them and take three results", value: byKey.seconds, unit: "s" };
  const sketch = probe("sketch");
  yield {
    workload: "Peak memory to stream 100 million values into p95 of 10,000 groups",
    value: sketch.peak,
    unit: "MB",
    target: 300,
  };
  yield { workload: "Time for that", value: sketch.seconds, unit: "s" };
}
