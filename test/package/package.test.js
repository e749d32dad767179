import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT, run } from "../support/processes.js";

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
    [join(ROOT, "node_modules/typescript/bin/tsc"), "--strict", "--noEmit", "--target", "es2022", ...args],
    { cwd },
  );

beforeAll(() => {
  run("npm", ["pack", "--pack-destination", folder]);
  tarball = join(folder, readdirSync(folder)[0]);
  project = install("from-tarball", tarball);
});
afterAll(() => rmSync(folder, { recursive: true }));

test("the tarball runs by import and by require, and brings no optional peer", () => {
  expect(run(process.execPath, ["smoke.js"], { cwd: project })).toBe("all entries work");
  expect(existsSync(join(project, "node_modules/bullmq"))).toBe(false);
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
