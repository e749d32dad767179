import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT, run, runModule } from "../support/processes.js";

const folder = mkdtempSync(join(tmpdir(), "groupies-package-"));
let tarball;
let project;

function install(name, ...sources) {
  const cwd = join(folder, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), '{ "private": true, "type": "module" }');
  copyFileSync(new URL("smoke.js", import.meta.url), join(cwd, "smoke.js"));
  run("npm", ["install", "--prefer-offline", ...sources], { cwd });
  return cwd;
}

const compile = (cwd, ...args) =>
  run(
    process.execPath,
    [
      join(ROOT, "node_modules/typescript/bin/tsc"),
      "--strict",
      "--declaration",
      "--outDir",
      "out",
      "--target",
      "es2022",
      ...args,
    ],
    { cwd },
  );

beforeAll(() => {
  run("npm", ["pack", "--pack-destination", folder]);
  tarball = join(folder, readdirSync(folder)[0]);
  project = install("from-tarball", tarball);
});
afterAll(() => rmSync(folder, { recursive: true }));

test("the installed README's links lead somewhere, and its first example runs", () => {
  const home = join(project, "node_modules/ndarray-groupies");
  const links = [...readFileSync(join(home, "README.md"), "utf8").matchAll(/\]\((docs[^)#]+)/g)];
  expect(links.length).toBeGreaterThan(10);
  for (const [, path] of links) expect(existsSync(join(home, path)), path).toBe(true);
  copyFileSync(join(home, "docs/examples/flights.js"), join(project, "example.mjs"));
  expect(run(process.execPath, ["example.mjs"], { cwd: project })).toContain("late: 8");
});

test("the tarball runs by import and by require, and brings no optional peer", () => {
  expect(run(process.execPath, ["smoke.js"], { cwd: project })).toBe("all entries work");
  expect(existsSync(join(project, "node_modules/bullmq"))).toBe(false);
});

test("the package installs under 4 MB, with its dependencies", () => {
  const sizes = readdirSync(join(project, "node_modules"), { recursive: true }).map(
    (name) => statSync(join(project, "node_modules", name)).size,
  );
  expect(sizes.reduce((total, size) => total + size)).toBeLessThan(4e6);
});

test("a git URL builds on install, and runs", () => {
  const cwd = install("from-git", `git+${pathToFileURL(ROOT)}`);
  expect(run(process.execPath, ["smoke.js"], { cwd })).toBe("all entries work");
});

test("publint and attw find nothing", () => {
  expect(run("npx", ["publint", "--strict", tarball])).toMatch(/All good/);
  expect(run("npx", ["attw", tarball])).toMatch(/No problems found/);
});

test("a strict TypeScript project compiles with the library check on and no further types", () => {
  for (const name of ["consumer.mts", "consumer.cts"])
    copyFileSync(new URL("consumer.ts", import.meta.url), join(project, name));
  const strictest = ["--exactOptionalPropertyTypes", "--noUncheckedIndexedAccess"];
  expect(compile(project, ...strictest, "--module", "nodenext", "consumer.mts", "consumer.cts")).toBe("");
  expect(compile(project, "--module", "preserve", "consumer.mts")).toBe("");
});

test("the BullMQ entry loads, and is typed, beside its peer", () => {
  const cwd = install("with-bullmq", tarball, "bullmq@6", "ioredis", "@types/node@20");
  const code =
    'import("ndarray-groupies/bullmq").then((a) => console.log(typeof a.aggregateOnQueue, typeof require("ndarray-groupies/bullmq").aggregateOnQueue))';
  expect(run(process.execPath, ["--input-type=commonjs", "--eval", code], { cwd })).toBe("function function");
  const source = `import { aggregateOnQueue } from "ndarray-groupies/bullmq";
    export const counts: Promise<Int32Array> = aggregateOnQueue("q", [1], { connection: { port: 1 }, func: "len" });`;
  writeFileSync(join(cwd, "queue.mts"), source);
  expect(compile(cwd, "--module", "nodenext", "queue.mts")).toBe("");
});

const APP = `
  import { aggregate } from "ndarray-groupies";
  import { createPool } from "ndarray-groupies/parallel";
  const pool = createPool({ workers: 2 });
  pool.aggregate([0, 1, 0], [1, 10, 3], "median").then((medians) => {
    console.log(String([aggregate([0, 0], [1, 2]), aggregate([[0], [1]], [5]).transpose(1, 0).get(1, 0), medians]));
  });`;

describe("with other tools", () => {
  let cwd;
  beforeAll(() => {
    const tools =
      "esbuild@0.27 rollup@4 @rollup/plugin-node-resolve@16 @rollup/plugin-commonjs@28 webpack@5 jest@30 jest-environment-jsdom@30";
    cwd = install("with-tools", tarball, ...tools.split(" "));
    writeFileSync(join(cwd, "app.js"), APP);
  });

  const esbuild = (format) => (file) =>
    `(await import("esbuild")).buildSync({ entryPoints: ["app.js"], bundle: true, platform: "node", format: "${format}", outfile: ${file} })`;
  const rollup = (format) => (file) =>
    `const plugins = [(await import("@rollup/plugin-node-resolve")).nodeResolve(), (await import("@rollup/plugin-commonjs")).default()];
    await (await (await import("rollup")).rollup({ input: "app.js", plugins })).write({ format: "${format}", file: ${file} })`;
  const webpack = (file) =>
    `const { dir, base } = path.parse(${file});
    const options = { mode: "production", target: "node", entry: "./app.js", output: { path: dir, filename: base } };
    (await import("webpack")).default(options, (error, stats) => assert(!error && !stats.hasErrors(), error ?? String(stats)))`;

  test.each([
    ["esbuild's ESM", "mjs", esbuild("esm")],
    ["esbuild's CommonJS", "cjs", esbuild("cjs")],
    ["Rollup's ESM", "mjs", rollup("es")],
    ["Rollup's CommonJS", "cjs", rollup("cjs")],
    ["webpack's", "cjs", webpack],
  ])("%s bundle runs away from node_modules, and never the app's own worker.js", (_, extension, bundle) => {
    const away = mkdtempSync(join(folder, "away-"));
    const file = join(away, `app.${extension}`);
    writeFileSync(join(away, "worker.js"), 'console.log("a stranger ran"); setInterval(() => {}, 1000);');
    runModule(
      `import assert from "node:assert"; import path from "node:path"; ${bundle(JSON.stringify(file))}`,
      [],
      { cwd },
    );
    expect(run(process.execPath, [file], { cwd: away, timeout: 30_000 })).toBe("3,5,2,10");
  });

  test("Jest with jsdom runs flat and N-d calls, string keys, stored states and the pool", () => {
    copyFileSync(new URL("jsdom.cjs", import.meta.url), join(cwd, "jsdom.cjs"));
    const report = run("npx", ["jest", "--env=jsdom", "--json", "--testMatch", "**/jsdom.cjs"], { cwd });
    expect(JSON.parse(report)).toMatchObject({ success: true, numPassedTests: 1 });
  });
});
