// The released package, built from its commit.
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { attempt } from "./compare.js";
import { ROOT, run } from "./processes.js";

const COMMIT = "298fc8e";
// Below our node_modules, where it finds the tools and dependencies.
export const RELEASE = join(ROOT, "node_modules/.cache", `release-${COMMIT}`);

function build() {
  if (attempt(() => run("git", ["cat-file", "-e", COMMIT])).error) run("git", ["fetch", "--unshallow"]);
  const cwd = `${RELEASE}-${process.pid}`;
  mkdirSync(cwd, { recursive: true });
  run("git", ["archive", "--output", join(cwd, "source.tar"), COMMIT]);
  run("tar", ["-xf", "source.tar"], { cwd });
  run(process.execPath, ["scripts/build-wasm.js"], { cwd });
  const entries = ["index=src/index.ts", "bullmq=src/bullmq/index.ts"];
  run(
    join(ROOT, "node_modules/.bin/esbuild"),
    [...entries, "--bundle", "--format=esm", "--packages=external", "--outdir=dist"],
    { cwd },
  );
  // Its type tests then see today's source.
  writeFileSync(join(cwd, "src/index.ts"), 'export * from "../../../../src/index.js";');
  writeFileSync(join(cwd, "src/parallel/node.ts"), 'export * from "../../../../../src/parallel/node.js";');
  if (attempt(() => renameSync(cwd, RELEASE)).error) rmSync(cwd, { recursive: true });
}

/** An entry point of the released package: "index" or "bullmq". */
export function importRelease(entry) {
  if (!existsSync(RELEASE)) build();
  return import(pathToFileURL(join(RELEASE, "dist", `${entry}.js`)));
}
