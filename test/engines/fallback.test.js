// What happens when WebAssembly cannot have the memory that a call needs.
import { beforeEach, expect, test, vi } from "vitest";
import { aggregate, createAccumulator, factorize, summarize } from "../../src/index.ts";
import { ALL_NAMES, MERGEABLE_NAMES, requiredOptions } from "../support/cases.js";
import { KEYS, makeIds, naiveFactor } from "../support/keys.js";
import { seeded } from "../support/random.js";

const memories = vi.hoisted(() => ({ granted: 0, refused: 0 }));
vi.mock("../../src/engines/wasm/load.ts", async (original) => {
  const real = await original();
  const newMemory = (bytes) => {
    memories[bytes > 500_000 ? "refused" : "granted"]++;
    return bytes > 500_000 ? undefined : real.newMemory(bytes);
  };
  return { ...real, newMemory };
});
// A kept workspace would have fallen back already, so every call gets a new one.
vi.mock("../../src/engines/lending.ts", async (original) => {
  const { Workspace } = await import("../../src/engines/workspace.ts");
  const borrowWorkspace = (engine) => new Workspace(engine === "js" ? "js" : "wasm");
  return {
    ...(await original()),
    borrowWorkspace,
    withWorkspace: (engine, _, use) => use(borrowWorkspace(engine)),
  };
});

beforeEach(() => Object.assign(memories, { granted: 0, refused: 0 }));

function expectFallback() {
  expect(memories.granted).toBeGreaterThan(0);
  expect(memories.refused).toBeGreaterThan(0);
}

// The codes ascend, so the states outgrow the memory after some blocks have been added to them.
const length = 120_000;
const g = Int32Array.from({ length }, (_, i) => (i % 3 ? i >> 1 : i % 100));
const random = seeded(1);
const a = Float64Array.from(g, () => (random() < 0.1 ? NaN : 0.5 + random()));

function expectSameBits(actual, expected) {
  const [ours, theirs] = [actual.data ?? actual, expected.data ?? expected];
  expect(ours.length).toBe(theirs.length);
  expect(ours.findIndex((x, i) => !Object.is(x, theirs[i]))).toBe(-1);
}

test.each(ALL_NAMES.filter((name) => name !== "array"))("%s carries its states on in JavaScript", (func) => {
  const options = { func, ...requiredOptions(func, length) };
  const values = func.includes("bit") ? a.map((x) => Math.floor(9 * x) || 0) : a;
  expectSameBits(
    aggregate(g, values, { ...options, engine: "wasm" }),
    aggregate(g, values, { ...options, engine: "js" }),
  );
  expectFallback();
});

test.each(["sum", "min", "max", "cumsum"])("so does the %s of 64-bit integers", (func) => {
  const [codes, integers] = [g.map((_, i) => i >> 1), BigInt64Array.from(g, BigInt)];
  expectSameBits(
    aggregate(codes, integers, { func, engine: "wasm" }),
    aggregate(codes, integers, { func, engine: "js" }),
  );
  expectFallback();
});

test("so do whole rows along a kept axis", () => {
  const grid = { data: a, shape: [length / 4, 4] };
  const run = (engine) => aggregate(g.subarray(0, length / 4), grid, { func: "mean", axis: 0, engine });
  expectSameBits(run("wasm"), run("js"));
  expectFallback();
});

test("so does an accumulator's chunk", () => {
  const func = MERGEABLE_NAMES.filter((name) => !requiredOptions(name) && !name.includes("bit"));
  const [wasm, js] = ["wasm", "js"].map((engine) => createAccumulator({ func, engine }).add(g, a).result());
  for (const name of func) expectSameBits(wasm[name], js[name]);
  expectFallback();
});

test.each(["prefixed", "sparse", "small"])("%s keys are numbered in JavaScript", (kind) => {
  const list = makeIds({ length: 60_000, distinct: 50_000, order: "ascending" }).map(KEYS[kind]);
  const [{ codes, labels }, expected] = [factorize(list), naiveFactor(list)];
  expectSameBits(codes, expected.codes);
  expectSameBits(labels, expected.labels);
  expectFallback();
});

test("so are a query's combinations, whose states carry on too", () => {
  const table = { word: Array.from(g, (code) => KEYS.prefixed(code % 9000)), sparse: g.map(KEYS.sparse), a };
  const run = (engine) =>
    summarize(table, { by: ["word", "sparse"], results: { a: ["a", "nanmean"] }, format: "columns", engine });
  const [wasm, js] = [run("wasm"), run("js")];
  for (const name of Object.keys(js)) expectSameBits(wasm[name], js[name]);
  expectFallback();
});
