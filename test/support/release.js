// The released packages, built from their commits.
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { attempt } from "./compare.js";
import { ROOT, run } from "./processes.js";

// For each commit, the scripts that write its generated sources.
const GENERATORS = {
  "298fc8e": ["scripts/build-wasm.js"],
  de7a12a: ["src/engines/wasm/build.js", "src/parallel/build.js"],
  "8c30879": ["src/engines/wasm/build.js", "src/parallel/build.js"],
};
export const COMMITS = Object.keys(GENERATORS);

/** A release's folder. It lies below our node_modules, where it finds the tools and dependencies. */
export const folderOf = (commit) => join(ROOT, "node_modules/.cache", `released-${commit}`);

const ENTRIES = {
  index: "src/index.ts",
  parallel: "src/parallel/node.ts",
  worker: "src/parallel/worker-node.ts",
  bullmq: "src/bullmq/index.ts",
};

function build(commit) {
  if (attempt(() => run("git", ["cat-file", "-e", commit])).error) run("git", ["fetch", "--unshallow"]);
  const cwd = `${folderOf(commit)}-${process.pid}`;
  mkdirSync(cwd, { recursive: true });
  run("git", ["archive", "--output", join(cwd, "source.tar"), commit]);
  run("tar", ["-xf", "source.tar"], { cwd });
  for (const script of GENERATORS[commit]) run(process.execPath, [script], { cwd });
  const entries = Object.entries(ENTRIES).map((pair) => pair.join("="));
  run(
    join(ROOT, "node_modules/.bin/esbuild"),
    [...entries, "--bundle", "--format=esm", "--platform=node", "--packages=external", "--outdir=dist"],
    { cwd },
  );
  // The release's type tests then see today's source.
  for (const path of [ENTRIES.index, ENTRIES.parallel, ENTRIES.bullmq]) {
    const toRoot = "../".repeat(2 + path.split("/").length);
    writeFileSync(join(cwd, path), `export * from "${toRoot}${path.replace(".ts", ".js")}";`);
  }
  if (attempt(() => renameSync(cwd, folderOf(commit))).error) rmSync(cwd, { recursive: true });
}

/** An entry point of a released package: "index", "parallel" or "bullmq". */
export function importRelease(commit, entry) {
  if (!existsSync(folderOf(commit))) build(commit);
  return import(pathToFileURL(join(folderOf(commit), "dist", `${entry}.js`)));
}
