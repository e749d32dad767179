import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { tableFromArrays } from "apache-arrow";
import { Queue } from "bullmq";
import fc from "fast-check";
import Redis from "ioredis";
import { aggregateChunks, columnsOf, createKeyedAccumulator, summarize } from "ndarray-groupies";
import { aggregateOnQueue, createQueueWorker, summarizeOnQueue } from "ndarray-groupies/bullmq";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from "vitest";
import { MERGEABLE_REDUCTIONS } from "../support/any-query.js";
import { expectClose } from "../support/compare.js";
import { codeBlocks, runExample } from "../support/examples.js";
import { expectSameRows } from "../support/queries.js";
import { expectRefusals } from "../support/refusals.js";
import { expectTotals, reports } from "../support/reports.js";
import { cases, cutUp, expectedOf, expectOutcome, settle } from "../support/routes.js";
import { rowsOf, TABLES } from "../support/tables.js";
import { PARSING_QUERY, parsedByHand, textRows } from "../support/text-tables.js";
import { logsum, makeChunk, makeTable } from "./chunks.js";
import { freePort, HOST, startRedis } from "./redis.js";

const folder = mkdtempSync(join(tmpdir(), "groupies-cluster-"));
const connection = { host: HOST };
const func = ["mean", "var", "first", "last", "argmax", "len", logsum];
const descriptors = (length) => Array.from({ length }, (_, seed) => ({ seed }));
let redis;
let queue;
let queues = 0;
let workers = [];

beforeAll(async () => {
  redis = await startRedis();
  Object.assign(connection, redis.connection);
});
afterAll(async () => {
  await redis?.remove();
  rmSync(folder, { recursive: true });
});
beforeEach(() => {
  queue = `queue-${queues++}`;
});
afterEach(() => {
  for (const worker of workers) worker.kill("SIGKILL");
  workers = [];
});

async function startWorkers() {
  workers = [0, 1].map(() =>
    fork(new URL("worker.js", import.meta.url), [queue, connection.port], { execArgv: [] }),
  );
  await Promise.all(workers.map((worker) => once(worker, "message")));
}

async function expectLocalResult(result, list) {
  const local = await aggregateChunks(list.flatMap((one) => one.pieces ?? one).map(makeChunk), { func });
  for (const name of Object.keys(local))
    expectClose(result[name], local[name], /mean|var|logsum/.test(name) ? 1e-12 : 0);
}

async function jobsLeft() {
  const handle = new Queue(queue, { connection });
  const counts = await handle.getJobCounts();
  await handle.close();
  return Object.values(counts).reduce((a, b) => a + b);
}

test("a tree three deep gives the local result, reports progress and leaves no jobs", async () => {
  await startWorkers();
  const list = descriptors(70).with(9, { pieces: [{ seed: 100 }, { seed: 101 }] });
  const onProgress = vi.fn();
  await expectLocalResult(await aggregateOnQueue(queue, list, { connection, func, onProgress }), list);
  expect(onProgress).toHaveBeenLastCalledWith({ done: 70, total: 70 });
  expect(await jobsLeft()).toBe(0);
});

test("sketches, top k, a record of keys and an infinite missingValue travel", async () => {
  const load = (descriptor) => {
    const { groupIdx, values } = makeChunk(descriptor);
    return { groupIdx: { id: groupIdx, half: values.map(Math.round) }, values: values.fill(Infinity, 0, 9) };
  };
  const options = { func: ["nanmedian", "nantopk", "nanlen"], accuracy: 0.01, k: 2, missingValue: Infinity };
  const local = createKeyedAccumulator(options);
  for (const { groupIdx, values } of descriptors(10).map(load)) local.add(groupIdx, values);
  const worker = createQueueWorker(queue, load, { connection });
  const result = await aggregateOnQueue(queue, descriptors(10), { ...options, connection, keyed: true });
  await worker.close();
  expect(result).toEqual(local.result());
  expect(result.values.nanlen.reduce((a, b) => a + b)).toBe(4910);
});

test("a worker killed in the middle of a job does not change the result", async () => {
  await startWorkers();
  const marker = join(folder, "killed");
  const list = descriptors(12).with(5, { seed: 5, marker, hangs: true });
  const pending = aggregateOnQueue(queue, list, { connection, func });
  const victim = await new Promise((resolve) => {
    for (const worker of workers) worker.on("message", ({ hangs }) => hangs && resolve(worker));
  });
  await vi.waitUntil(() => existsSync(marker), 10_000);
  victim.kill("SIGKILL");
  await expectLocalResult(await pending, list);
});

const QUERY = {
  by: { id: "id", band: { bin: [-Infinity, 0.5, Infinity], of: "x" } },
  where: "x",
  results: {
    n: "len",
    spread: ["x", { func: "var", weights: "x", missingValue: NaN }],
    at: ["x", { func: "argmax", missingValue: 7n }],
    words: ["word", { func: "nunique" }],
    last: ["word", { func: "last", fillValue: "none" }],
    own: ["x", { func: logsum }],
    range: ["x", { func: { name: "range", uses: ["max", "min"], finalize: (max, min) => max - min } }],
  },
  sort: false,
  dropMissing: false,
};
const allRows = (list) =>
  list.map(makeTable).flatMap((table) => (Array.isArray(table) ? table : rowsOf(table)));

test("a query gives the rows of one call, though a worker is killed in the middle of a job", async () => {
  await startWorkers();
  const marker = join(folder, "killed in a query");
  const list = descriptors(20)
    .with(5, { seed: 5, marker, hangs: true })
    .map((one) => ({ ...one, isTable: true }));
  const { range, ...results } = QUERY.results;
  const query = { ...QUERY, results };
  const pending = summarizeOnQueue(queue, list, query, { connection });
  const victim = await new Promise((resolve) => {
    for (const worker of workers) worker.on("message", ({ hangs }) => hangs && resolve(worker));
  });
  await vi.waitUntil(() => existsSync(marker), 10_000);
  victim.kill("SIGKILL");
  const floats = { results: { ...results, own: ["x", { func: "mean" }] } };
  expectSameRows(await pending, summarize(allRows(list), query), floats);
  expect(await jobsLeft()).toBe(0);
});

test("a query's loader may give an Arrow table, a generator or a list of tables, or no rows", async () => {
  const rows = (seed) => makeTable({ seed: 2 * seed });
  const loaders = [
    () => tableFromArrays({ ...columnsOf(rows(0)) }),
    async function* () {
      yield* [rows(1), rows(2)];
    },
    () => [],
    () => [rows(3), rows(4)],
    () => [5, 6].map((seed) => ({ ...columnsOf(rows(seed)) })),
  ];
  const { own, ...results } = QUERY.results;
  const [query, reductions] = [{ ...QUERY, results }, [results.range[1].func]];
  const worker = createQueueWorker(queue, (index) => loaders[index](), { connection, reductions });
  const actual = await summarizeOnQueue(queue, [0, 1, 2, 3, 4], query, { connection });
  await expect(summarizeOnQueue(queue, [0], QUERY, { connection, attempts: 1 })).rejects.toThrow(
    /"logsum" is not among this worker's reductions/,
  );
  await worker.close();
  expectSameRows(actual, summarize([0, 1, 2, 3, 4, 5, 6].flatMap(rows), query), query);
  expect(await summarizeOnQueue(queue, [], { results: { n: "len" } }, { connection })).toEqual([{ n: 0 }]);
});

test("a random query with conditions gives the result or the error of one call, in every container", async () => {
  let pieces;
  const worker = createQueueWorker(queue, (index) => pieces[index], { connection });
  const containers = Object.values(TABLES);
  const property = fc.asyncProperty(cases(MERGEABLE_REDUCTIONS, true), async (given) => {
    const { columns, query, random } = given;
    pieces = cutUp(columns, random).map((piece) =>
      containers[Math.floor(random() * containers.length)](piece),
    );
    const actual = await settle(() => summarizeOnQueue(queue, [0, 1, 2], query, { connection, attempts: 1 }));
    expectOutcome(actual, await expectedOf(given, summarize), given);
  });
  await fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4, endOnFailure: true });
  await worker.close();
});

test.each([
  ["the rows of an Arrow table", (rows) => TABLES["apache-arrow"]({ x: rows.map(({ x }) => x) }).toArray()],
  ["a Node stream of rows", (rows) => Readable.from(rows)],
  ["a web stream of rows", (rows) => Readable.toWeb(Readable.from(rows))],
])("a loader may give %s", async (_, give) => {
  const worker = createQueueWorker(queue, (length) => give(Array.from({ length }, (_, x) => ({ x }))), {
    connection,
  });
  const results = { n: "len", none: ["x", { func: "sum", where: { x: -1 }, fillValue: null }] };
  expect(
    await summarizeOnQueue(queue, [3, 2000], { where: { x: { gt: 0 } }, results }, { connection }),
  ).toEqual([{ n: 2001, none: null }]);
  await worker.close();
});

test("a descriptor arrives as JSON gives it", async () => {
  class Tile {
    x = 1;
  }
  class Day {
    toJSON() {
      return "Monday";
    }
  }
  const seen = [];
  const load = (descriptor) => {
    seen.push(descriptor);
    return [];
  };
  const worker = createQueueWorker(queue, load, { connection });
  await summarizeOnQueue(queue, [[undefined, new Tile(), new Day()]], {}, { connection });
  expect(seen).toStrictEqual([[null, { x: 1 }, "Monday"]]);
  await worker.close();
});

test("each total on the queue is what a separate query gives", async () => {
  let pieces;
  const worker = createQueueWorker(queue, (index) => pieces[index], { connection });
  const property = fc.asyncProperty(reports(MERGEABLE_REDUCTIONS, true), async (given) => {
    pieces = cutUp(given.columns, given.random).map(TABLES.flechette);
    expectTotals(await summarizeOnQueue(queue, [0, 1, 2], given.query, { connection }), given, summarize);
  });
  await fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 8, endOnFailure: true });
  await worker.close();
});

test("labels, a range and a comparator work on the queue", async () => {
  const load = (second) => [{ at: new Date(1000 * second), k: second }];
  const worker = createQueueWorker(queue, load, { connection });
  const by = {
    at: { of: "at", labels: [new Date(2000), new Date(1000)] },
    period: { of: "at", resample: "second", every: 2, range: [new Date(0), new Date(6000)] },
    k: { of: "k", sort: (a, b) => b - a },
  };
  const query = { by, observed: false, results: { n: "len" } };
  const rows = await summarizeOnQueue(queue, [1, 2, 3], query, { connection });
  expect(rows).toHaveLength(12);
  expect(rows).toEqual(summarize([1, 2, 3].flatMap(load), query));
  await worker.close();
});

test("workers parse a query's columns", async () => {
  const worker = createQueueWorker(queue, (seed) => textRows(seed, 300), { connection });
  const rows = parsedByHand([0, 1, 2].flatMap((seed) => textRows(seed, 300)));
  expect(await summarizeOnQueue(queue, [0, 1, 2], PARSING_QUERY, { connection })).toEqual(
    summarize(rows, { ...PARSING_QUERY, parse: undefined }),
  );
  await worker.close();
});

test("missingValue travels as a list, a typed array or null", async () => {
  const worker = createQueueWorker(queue, () => ({ groupIdx: [0, 0, 0], values: [1, 2, 4] }), { connection });
  for (const [missingValue, sum] of [
    [[1n, 4, Infinity], 2],
    [Int16Array.of(2), 5],
    [null, 7],
  ])
    expect(await aggregateOnQueue(queue, [0], { connection, func: "nansum", missingValue })).toEqual(
      Float64Array.of(sum),
    );
  await worker.close();
});

test("a keyed call keeps missing keys and counts distinct strings", async () => {
  const worker = createQueueWorker(queue, (word) => ({ groupIdx: ["a", null], values: [word, "x"] }), {
    connection,
  });
  const options = { connection, keyed: true, dropMissing: false, func: "nunique" };
  expect(await aggregateOnQueue(queue, ["p", "q"], options)).toEqual({
    labels: ["a", null],
    values: Int32Array.of(2, 1),
  });
  await worker.close();
});

test("a loader that blocks past its lock runs twice, and counts once", async () => {
  await startWorkers();
  let loads = 0;
  for (const worker of workers) worker.on("message", ({ blocks }) => blocks && loads++);
  const list = descriptors(4).with(1, { seed: 1, marker: join(folder, "blocked"), blocks: 4000 });
  await expectLocalResult(await aggregateOnQueue(queue, list, { connection, func }), list);
  expect(loads).toBe(2);
});

test("a loader that fails once is tried again; one that keeps failing rejects the call with its error", async () => {
  await startWorkers();
  const flaky = descriptors(3).with(1, { seed: 1, fails: true, marker: join(folder, "flaky") });
  await expectLocalResult(await aggregateOnQueue(queue, flaky, { connection, func }), flaky);
  const broken = descriptors(20).with(11, { seed: 11, fails: true });
  await expect(aggregateOnQueue(queue, broken, { connection })).rejects.toThrow(
    'chunk {"seed":11,"fails":true} failed: the disk is on fire',
  );
  await expect(
    aggregateOnQueue(queue, [{}], { connection, func: { ...logsum, name: "other" }, attempts: 1 }),
  ).rejects.toThrow(/not among this worker's reductions/);
});

test("keys travel with their states, under a prefix", async () => {
  const worker = createQueueWorker(queue, makeChunk, { connection, prefix: "own" });
  const list = descriptors(3).map((one) => ({ ...one, keyed: true }));
  const local = createKeyedAccumulator("max");
  for (const { groupIdx, values } of list.map(makeChunk)) local.add(groupIdx, values);
  expect(
    await aggregateOnQueue(queue, list, { connection, prefix: "own", keyed: true, func: "max" }),
  ).toEqual(local.result());
  await worker.close();
});

test("a signal ends a call that no worker serves, and removes its jobs", async () => {
  await expect(
    aggregateOnQueue(queue, descriptors(20), { connection, signal: AbortSignal.timeout(300) }),
  ).rejects.toMatchObject({ name: "TimeoutError" });
  expect(await jobsLeft()).toBe(0);
});

test("a signal ends a call whose Redis is not running", async () => {
  const down = { ...connection, port: await freePort() };
  await expect(
    aggregateOnQueue(queue, [1], { connection: down, signal: AbortSignal.timeout(300) }),
  ).rejects.toThrow();
});

test("the example in the manual gives what it shows", () => {
  const env = { REDIS_PORT: connection.port };
  expect(runExample(codeBlocks("docs/bullmq.md", "js").join("\n"), { env })).toBe("");
});

test("every option that shapes the state reaches the workers", async () => {
  const worker = createQueueWorker(queue, makeChunk, { connection });
  const options = { func: ["max", "sum"], minCount: 50, compensated: true, size: 25, dtype: "float32" };
  const local = await aggregateChunks(descriptors(2).map(makeChunk), options);
  expect(await aggregateOnQueue(queue, descriptors(2), { connection, ...options })).toEqual(local);
  await worker.close();
});

test("a failure while other jobs run leaves nothing of the call in Redis, even if it is no Error", async () => {
  const load = ({ seed }) =>
    seed === 0 ? Promise.reject() : new Promise((resolve) => setTimeout(resolve, 200, makeChunk({ seed })));
  const worker = createQueueWorker(queue, load, { connection, concurrency: 4 });
  const errors = [];
  worker.on("error", (error) => errors.push(error));
  await expect(aggregateOnQueue(queue, descriptors(100), { connection, attempts: 1 })).rejects.toThrow(
    /the loader threw undefined/,
  );
  await worker.close();
  const client = new Redis(connection);
  const [keys, events] = [
    await client.keys(`bull:${queue}:[0-9a-f]*-*`),
    await client.xlen(`bull:${queue}:events`),
  ];
  client.disconnect();
  expect([keys, errors]).toEqual([[], []]);
  expect(events).toBeLessThan(3);
});

test("no descriptors give empty groups", async () => {
  expect([...(await aggregateOnQueue(queue, [], { connection, size: 2 }))]).toEqual([0, 0]);
});

expectRefusals(TypeError, [
  [
    () => aggregateOnQueue("q", [{ day: new Date(0) }], { connection }),
    /descriptors\[0\].day must be plain JSON/,
  ],
  [() => aggregateOnQueue("q", [1], { connection, func: "median" }), /needs whole groups/],
  [() => aggregateOnQueue("q", [1]), /connection must be/],
  [
    () => summarizeOnQueue("q", [1], { where: (row) => row.x }, { connection }),
    /where is an accessor.*make that column in the loader/,
  ],
  [
    () => summarizeOnQueue("q", [1], { results: { mid: ["x", "median"] } }, { connection }),
    /needs whole groups/,
  ],
  [() => createQueueWorker("q", null, { connection }), /load must be a function/],
]);
