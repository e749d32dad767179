// node bench/run.js [--write] [--runs 3] [suite ...]
// With --write, it rewrites their figures in docs/benchmark.md. With several runs, each row is its median one.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { cpus, type } from "node:os";
import { parseArgs } from "node:util";
import { aggregate } from "../dist/index.js";
import { startPython } from "./harness/python.js";
import { drawChart, medianRun, rewrite, toCells, toTable } from "./harness/report.js";
import { brushing } from "./suites/brushing.js";
import { dbBenchmark, dbMissing, dbPool, dbPoolUnshared, dbSorted } from "./suites/db-benchmark.js";
import { demo } from "./suites/demo.js";
import { groupies } from "./suites/groupies.js";
import { javascript } from "./suites/javascript.js";
import { jobs } from "./suites/jobs.js";
import { binsAndTimes, growth, keys, patterns } from "./suites/keys.js";
import { options } from "./suites/options.js";
import { ordinary, slowest } from "./suites/ordinary.js";
import { parsing } from "./suites/parsing.js";
import { freshRows, tpch } from "./suites/queries.js";
import { costs, memory, pool, scale } from "./suites/scale.js";
import { series } from "./suites/series.js";
import { shapes, variants } from "./suites/shapes.js";
import { statistics } from "./suites/statistics.js";
import { streams } from "./suites/streams.js";

const PUBLISHED = {
  jobs,
  brushing,
  demo,
  dbBenchmark,
  dbPool,
  streams,
  freshRows,
  tpch,
  parsing,
  keys,
  binsAndTimes,
  groupies,
  shapes,
  ordinary,
  slowest,
  statistics,
  pool,
  costs,
  memory,
};
// These repeat a finding on other data, so they are printed but not written to the page.
const SUITES = {
  ...PUBLISHED,
  series,
  scale,
  dbPoolUnshared,
  dbMissing,
  dbSorted,
  javascript,
  growth,
  patterns,
  options,
  variants,
};

// A library in use has met many array types, which is what slows down naive JavaScript loops.
for (const Class of [
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  Array,
]) {
  const array = Class.from({ length: 20_000 }, (_, i) => i % 100);
  for (const engine of ["js", "wasm"]) {
    for (const func of ["sum", "nanmean", "var", "min", "cumsum", "median"])
      aggregate(array, array, { func, engine });
  }
}

const { values: flags, positionals: chosen } = parseArgs({
  options: { write: { type: "boolean" }, runs: { type: "string", default: "1" } },
  allowPositionals: true,
});
const unknown = chosen.find((name) => !(name in SUITES));
if (unknown) throw new Error(`No suite "${unknown}"; there are ${Object.keys(SUITES).join(", ")}.`);

const python = startPython();
const results = {};
for (const name of chosen.length > 0 ? chosen : Object.keys(SUITES)) {
  console.log(`\n${name}`);
  const runs = Array.from({ length: Number(flags.runs) }, () => []);
  for (const run of runs) {
    for await (const row of SUITES[name](python)) {
      run.push(row);
      if (runs.length === 1) console.log(toCells(row).join(" | "));
    }
  }
  results[name] = medianRun(runs);
  for (const row of runs.length > 1 ? results[name] : []) console.log(toCells(row).join(" | "));
}

if (flags.write) {
  const docs = (name) => new URL(`../docs/${name}`, import.meta.url);
  const tables = Object.entries(results)
    .filter(([name]) => name in PUBLISHED)
    .map(([name, rows]) => [name, toTable(rows)]);
  rewrite(docs("benchmark.md"), { ...Object.fromEntries(tables), setup: await describeSetup() });
  if (results.dbBenchmark)
    writeFileSync(docs("benchmark.svg"), drawChart(results.dbBenchmark.find((row) => row.of).of));
}
python.stop();

async function describeSetup() {
  const packages = [
    "d3-array",
    "arquero",
    "crossfilter2",
    "@duckdb/node-api",
    "../polars/node_modules/nodejs-polars",
  ]
    .map((name) => new URL(`node_modules/${name}/package.json`, import.meta.url))
    .filter(existsSync)
    .map((path) => JSON.parse(readFileSync(path)));
  const versions = [
    ["Node", process.versions.node],
    ...packages.map(({ name, version }) => [name, version]),
    ...Object.entries(await python.versions()),
  ];
  const machine = `${cpus()[0].model.trim()}, ${cpus().length} cores, ${type()}`;
  return `${machine}. ${versions.map((pair) => pair.join(" ")).join(", ")}.`;
}
