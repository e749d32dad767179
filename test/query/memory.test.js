// What queries and summaries hold, and what a failure costs. Each measure is taken in a process of its own.
import { expect, test, vi } from "vitest";
import { createSummary } from "../../src/index.ts";
import { GroupTable } from "../../src/keys/group-table.ts";
import { runModule } from "../support/processes.js";

const MB = 2 ** 20;

// Runs code that has `held()`, the bytes within reach, and `peak()`. Returns what the code returns.
const measure = (code) =>
  JSON.parse(
    runModule(
      `import { createSummary, factorize, summarize } from "ndarray-groupies";
      const held = async () => {
        /./.test("the last subject of a pattern is kept");
        for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 10)).then(gc);
        const { external, heapUsed } = process.memoryUsage();
        return external + heapUsed;
      };
      const peak = () => process.resourceUsage().maxRSS * 1024;
      console.log(JSON.stringify(await (async () => { ${code} })()));`,
      ["--expose-gc"],
    ),
  );

test("a query of folds keeps nothing per row, with groupers, filters and first too", () => {
  // With 64 million rows, one byte for each would show. Garbage is collected between the queries.
  const growth = measure(`
    const length = 2 ** 26;
    const v = new Uint8Array(length).map((_, i) => i % 251);
    const whole = { v, k: new Uint8Array(length).fill(1) };
    const name = { codes: whole.k, labels: ["a", "b"] };
    const before = peak();
    const results = { n: "len", mean: ["v", "mean"], first: ["v", "first"], high: { func: "len", where: { v: { gt: 99 } } } };
    const by = { band: { bin: [0, 9, 99, 999], of: "v" }, month: { datePart: "month", of: "v", units: "days since 2000-01-01" } };
    summarize(whole, { by, where: { v: { not: 3 } }, results });
    await held();
    createSummary({ by, where: "v", results }).add(whole);
    await held();
    summarize({ ...whole, name }, { by: "k", where: (row) => row.v > 9, results: { name: ["name", "first"], sum: [(row) => row.v] } });
    return peak() - before;`);
  expect(growth).toBeLessThan(48 * MB);
});

test.each([
  [50, "[{ k: 1 }, { k: 4_000_000 }]"],
  [1000, "Array.from({ length: 100 }, (_, i) => ({ k: i * 9973 }))"],
])("%d summaries of a few sparse ids stay small, however often they take turns", (count, rows) => {
  const growth = measure(`
    const rows = ${rows};
    const before = await held();
    const all = Array.from({ length: ${count} }, () => createSummary({ by: "k", results: { n: "len" } }));
    for (let round = 0; round < ${count === 50 ? 520 : 220}; round++) for (const one of all) one.add(rows);
    return (await held()) - before + all.length;`);
  expect(growth).toBeLessThan(48 * MB);
});

test("results and summaries hold their own strings, and not the text that those were cut from", () => {
  const kept = measure(`
    const flechette = await import("@uwdata/flechette");
    const { csvParse } = await import("d3-dsv");
    const read = () => csvParse("k,pad\\n" + ("a key that is long enough to be a slice," + "x".repeat(1e4) + "\\n").repeat(2000));
    const query = { by: "k", results: { most: ["k", "max"], first: ["k", "first"], mode: ["k", "mode"] } };
    const keys = () => read().map(({ k }) => k);
    const inArrow = () => flechette.tableFromArrays({ k: read().map(({ k, pad }, i) => (i ? pad + i : k)) }).getChild("k");
    const makers = [
      () => summarize(read(), query),
      () => summarize(read(), { ...query, format: "columns" }),
      () => createSummary(query).add(read()),
      () => createSummary(query).add({ k: factorize(keys()) }),
      () => createSummary({ by: "k", where: (_, i) => i === 0 }).add({ k: inArrow() }),
    ];
    const growths = [];
    for (const make of makers) {
      make();
      const before = await held();
      globalThis.kept = [make(), make()];
      growths.push((await held()) - before);
      globalThis.kept = undefined;
    }
    return [...growths, await held()];`);
  const atEnd = kept.pop();
  for (const bytes of kept) expect(bytes).toBeLessThan(8 * MB);
  expect(atEnd).toBeLessThan(64 * MB);
});

test("a stream of rows takes memory by its groups", () => {
  const [early, late, rows] = measure(`
    const { summarizeChunks } = await import("ndarray-groupies");
    const marks = [];
    async function* source() {
      for (let i = 1; i <= 2e6; i++) {
        if (i === 2e5 || i === 2e6) marks.push(await held());
        yield { k: "shop " + (i % 50), v: String(i) };
      }
    }
    const rows = await summarizeChunks(source(), { parse: { v: "number" }, by: "k", results: { v: ["v", "var"] } });
    return [...marks, rows.length];`);
  expect(rows).toBe(50);
  expect(late - early).toBeLessThan(2 * MB);
});

test("a failed add costs its chunk, and not all the groups before it", () => {
  const original = GroupTable.prototype.add;
  const add = vi.spyOn(GroupTable.prototype, "add");
  let numbered = 0;
  add.mockImplementation(function (keys, rows) {
    numbered += rows.count;
    return original.call(this, keys, rows);
  });
  const summary = createSummary({ by: "k", results: { v: ["v", "sum"] } });
  for (let chunk = 0; chunk < 500; chunk++) {
    const rows = Array.from({ length: 100 }, (_, i) => ({ k: `id ${100 * chunk + i}`, v: 1 }));
    if (chunk % 10 < 9) summary.add(rows);
    else expect(() => summary.add([...rows, { k: "bad", v: "oops" }])).toThrow('"oops"');
  }
  add.mockRestore();
  expect(numbered).toBeLessThan(3 * 50_000);
  expect(summary.result()).toHaveLength(45_000);
});

test("keys in any script are stored without a call to the encoder for each", () => {
  const calls = ["encode", "encodeInto"].map((name) => vi.spyOn(TextEncoder.prototype, name));
  const query = { by: "k", results: { n: "len" } };
  const summary = createSummary(query).add({ k: Array.from({ length: 20_000 }, (_, i) => `город ${i}`) });
  const bytes = summary.toBytes();
  expect(calls[0].mock.calls.length + calls[1].mock.calls.length).toBeLessThan(100);
  vi.restoreAllMocks();
  expect(createSummary(query).merge(bytes).result()).toEqual(summary.result());
});

test("keys that are too long to store are refused by a stated limit", () => {
  const id = Int32Array.from({ length: 1e6 }, (_, i) => i);
  const long = { codes: new Uint8Array(1e6), labels: ["x".repeat(600)] };
  const summary = createSummary({ by: ["long", "id"] }).add({ long, id });
  expect(() => summary.toBytes()).toThrow("past the limit of 536 million characters");
});

test("an accessor on 150 million rows gives its variance, and is refused where every item must be kept", () => {
  const [rows, refusal] = measure(`
    const table = { v: new Uint8Array(150e6) };
    const run = (func) => summarize(table, { results: { v: [(_, i) => i & 1, func] } });
    try {
      run((values) => values.length);
    } catch (error) {
      return [run("var"), error.message];
    }`);
  expect(rows).toEqual([{ v: expect.closeTo(0.25, 10) }]);
  expect(refusal).toMatch(/past the limit of 100 million/);
});

test("a worker that declines nearly distinct keys lets go of its summary", async () => {
  const { addRows } = await import("../../src/parallel/queries/work.ts");
  const part = (start, query) => {
    const typed = Int32Array.from({ length: 2 ** 19 + 1 }, (_, i) => start + i);
    return addRows({ query, names: ["k"], columns: [{ typed }], start, isLast: !query })[0];
  };
  expect(part(0, { by: "k" }).declines).toBe(true);
  // A worker that still had the summary would give its share now.
  expect(part(2 ** 19 + 1, false)).toEqual({ declines: true });
});
