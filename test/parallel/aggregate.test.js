// Workers load the built files, so these tests run against the build.
import fc from "fast-check";
import { aggregate } from "ndarray-groupies";
import { createPool } from "ndarray-groupies/parallel";
import { afterAll, expect, test } from "vitest";
import { ALL_NAMES, calls, MERGEABLE_NAMES, toleranceFor } from "../support/cases.js";
import { attempt, dense, expectSame } from "../support/compare.js";
import { runModule } from "../support/processes.js";
import { seeded } from "../support/random.js";
import { expectRefusals } from "../support/refusals.js";

const pool = createPool({ workers: 3 });
afterAll(() => pool.close());

function shared(input) {
  if (ArrayBuffer.isView(input)) {
    const copy = new input.constructor(new SharedArrayBuffer(input.byteLength));
    copy.set(input);
    return copy;
  }
  const { data, shape, stride, offset } = input;
  return ArrayBuffer.isView(data) ? { data: shared(data), shape, stride, offset } : input;
}

const random = seeded(3);
const g = shared(Int32Array.from({ length: 300_000 }, () => random() * 50));
const a = shared(Float64Array.from(g, random));

test.each(["auto", "map-reduce", "blockwise", "cohorts"])(
  "%s gives what aggregate gives, in every form",
  async (strategy) => {
    const names = strategy === "map-reduce" ? MERGEABLE_NAMES : ALL_NAMES.filter((name) => name !== "array");
    await fc.assert(
      fc.asyncProperty(
        calls(fc.uniqueArray(fc.constantFrom(...names), { minLength: 1, maxLength: 3 }), {
          merges: strategy === "map-reduce",
        }),
        fc.boolean(),
        async ({ groupIdx, values, options, funcs }, share) => {
          const expected = attempt(() => aggregate(groupIdx, values, { ...options, func: funcs }));
          const args = share ? [shared(groupIdx), shared(values)] : [groupIdx, values];
          const pending = pool.aggregate(...args, { ...options, func: funcs, strategy });
          if (expected.error) return void (await expect(pending).rejects.toThrow(expected.error.message));
          const actual = await pending;
          for (const func of funcs) expectSame(actual[func], dense(expected.value[func]), toleranceFor(func));
        },
      ),
    );
  },
);

test("the same call gives the same bits every time, also among other calls", async () => {
  const results = await Promise.all(Array.from({ length: 6 }, () => pool.aggregate(g, a, ["sum", "var"])));
  for (const result of results) expect(result).toEqual(results[0]);
  expectSame(results[0].var, dense(aggregate(g, a, "var")), 1e-12);
});

test("inputs are neither detached nor changed, and shared ones are not copied", async () => {
  const own = a.slice();
  await pool.aggregate(g, own, "median");
  expect(own.every((x, i) => x === a[i]) && own.length).toBe(a.length);
  const allocated = runModule(`
    import { createPool } from "ndarray-groupies/parallel";
    const pool = createPool({ workers: 2 });
    const [g, a] = [Int32Array, Float64Array].map((Class) => new Class(new SharedArrayBuffer(2e7 * Class.BYTES_PER_ELEMENT)).fill(1));
    const { Worker } = await import("node:worker_threads");
    const { postMessage } = Worker.prototype;
    let moved = 0;
    Worker.prototype.postMessage = function (order, transfer) {
      moved += transfer.length + (order.values.shared === a ? 0 : 1);
      postMessage.call(this, order, transfer);
    };
    console.log((await pool.aggregate(g, a))[1], moved);
  `);
  expect(allocated).toBe("20000000 0");
});

test("scalars, custom reductions, callbacks and objects work too", async () => {
  const range = { name: "range", uses: ["max", "median"], finalize: (max, median) => max - median };
  const stateful = { name: "sum", init: () => 0, add: (s, x) => s + x, finalize: (s) => s };
  for (const [values, func] of [
    [2, "sum"],
    [a, range],
    [a, stateful],
    [a, (list) => list.length],
    [Array.from(g, String), "last"],
  ]) {
    expect(await pool.aggregate(g, values, func)).toEqual(aggregate(g, values, func));
  }
});

test.each([
  ["mergeable functions", g, "sum"],
  ["whole groups", g, "median"],
  ["sorted labels", g.toSorted(), "cumsum"],
])("auto shares out %s, and reports progress", async (_, labels, func) => {
  const seen = [];
  await pool.aggregate(labels, a, { func, onProgress: (progress) => seen.push(progress) });
  expect(seen).toEqual([1, 2, 3].map((done) => ({ done, total: 3 })));
});

test("labels that look sorted in a sample, but are not, give the right result", async () => {
  const nearly = g.toSorted().with(299_998, 0);
  expect(await pool.aggregate(nearly, a, { func: "median", strategy: "blockwise" })).toEqual(
    aggregate(nearly, a, "median"),
  );
});

test("a cancelled call rejects, and others go on", async () => {
  const controller = new AbortController();
  const [cancelled, other] = [
    pool.aggregate(g, a, { func: "sort", signal: controller.signal }),
    pool.aggregate(g, a, "max"),
  ];
  controller.abort(new Error("enough"));
  await expect(cancelled).rejects.toThrow("enough");
  await expect(pool.aggregate(g, a, { signal: controller.signal })).rejects.toThrow("enough");
  expect(await other).toEqual(aggregate(g, a, "max"));
});

test("a worker that dies rejects its call, and the pool goes on; an idle pool lets Node exit", () => {
  const printed = runModule(`
    import { createPool } from "ndarray-groupies/parallel";
    const pool = createPool({ workers: 2 });
    process.once("worker", (worker) => worker.terminate());
    console.log(await pool.aggregate([0, 1], [1, 2]).catch((error) => error.message));
    console.log(String(await pool.aggregate([0, 1], [1, 2])));
  `);
  expect(printed).toMatch(/^a worker of the pool died.*\n1,2$/);
});

test("options are read when the call is made", async () => {
  const q = [0.1];
  const pending = [pool.aggregate(g, a, "sort"), pool.aggregate([0, 0], [0, 10], { func: "quantile", q })];
  q[0] = 0.5;
  expect((await Promise.all(pending))[1].get(0, 0)).toBe(1);
});

test("close waits for calls under way, and refuses later ones", async () => {
  const own = createPool({ workers: 1 });
  const pending = own.aggregate([0, 0], [1, 2]);
  await own.close();
  expect([...(await pending)]).toEqual([3]);
  await expect(own.aggregate([0], [1])).rejects.toThrow(/closed/);
});

expectRefusals(RangeError, [
  [() => pool.aggregate(g.with(250_001, -4), a), /groupIdx at position 250001 is -4/],
  [() => pool.aggregate(g, a, { weights: a.with(250_001, -4) }), /weights at position 250001 is -4/],
  [() => pool.aggregate(g, a, { func: "median", strategy: "map-reduce" }), /cannot run median.*"cohorts"/],
  [() => createPool({ workers: 0 }), /workers must be a whole number from 1/],
]);
expectRefusals(TypeError, [
  [() => pool.aggregate(g, [...a].with(250_001, "x")), /values at position 250001 is "x"/],
]);

test("aborting many waiting calls starts no worker, and leaves no warning", () => {
  const printed = runModule(`
    import { createPool } from "ndarray-groupies/parallel";
    const seen = { workers: 0, warnings: 0 };
    process.on("worker", () => seen.workers++).on("warning", () => seen.warnings++);
    const pool = createPool({ workers: 2 });
    const controller = new AbortController();
    const { signal } = controller;
    const k = new Int32Array(1e5);
    const calls = Array.from({ length: 200 }, (_, i) =>
      i % 2 ? pool.aggregate(k, k, { signal }) : pool.summarize({ k }, { by: "k" }, { signal, onProgress() {} }));
    controller.abort();
    const settled = await Promise.allSettled(calls);
    await pool.close();
    console.log(JSON.stringify({ ...seen, reasons: [...new Set(settled.map(({ reason }) => reason?.name))] }));`);
  expect(JSON.parse(printed)).toEqual({ workers: 2, warnings: 0, reasons: ["AbortError"] });
});

test("calls that time out one after another start few workers, and the pool goes on", () => {
  const printed = runModule(`
    import { createPool } from "ndarray-groupies/parallel";
    let workers = 0;
    process.on("worker", () => workers++);
    const pool = createPool({ workers: 2 });
    const k = new Int32Array(1e5);
    const controllers = Array.from({ length: 40 }, () => new AbortController());
    const calls = controllers.map(({ signal }) => pool.aggregate(k, k, { signal }));
    for (const controller of controllers) controller.abort();
    await Promise.allSettled(calls);
    const [count] = await pool.aggregate(k, k, "len");
    await pool.close();
    console.log(JSON.stringify({ workers, count }));`);
  expect(JSON.parse(printed)).toEqual({ workers: 4, count: 1e5 });
});

test.each(["--input-type=module", "--no-warnings --input-type module"])(
  "the pool works under NODE_OPTIONS=%s",
  (NODE_OPTIONS) => {
    const code = `import { createPool } from "ndarray-groupies/parallel";
    console.log((await createPool().aggregate([0, 0], [1, 2]))[0]);`;
    expect(runModule(code, [], { env: { NODE_OPTIONS } })).toBe("3");
  },
);
