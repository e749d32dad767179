// node bench/run.js [suite ...]. A run of all suites rewrites the figures in docs/benchmark.md.
import { aggregate } from "../dist/index.js";
import { startPython } from "./harness/python.js";
import { databases } from "./suites/databases.js";
import { groupers } from "./suites/groupers.js";
import { groupies } from "./suites/groupies.js";
import { javascript } from "./suites/javascript.js";
import { shapes, variants } from "./suites/shapes.js";

const SUITES = { groupies, javascript, shapes, variants, databases, groupers };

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

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES);
const python = startPython();
const results = {};
for (const name of chosen) {
  results[name] = [];
  for await (const row of SUITES[name](python)) {
    results[name].push(row);
    const r = row.ours / row.theirs;
    console.log(
      row.workload,
      "|",
      row.peer,
      row.ours.toPrecision(3),
      row.theirs.toPrecision(3),
      r.toFixed(2),
      r > row.target ? "MISS" : "",
    );
  }
  console.log(
    "geomean",
    Math.exp(results[name].reduce((s, r) => s + Math.log(r.ours / r.theirs), 0) / results[name].length),
  );
}
python.stop();
