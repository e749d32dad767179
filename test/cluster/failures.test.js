// Jobs that go missing, and a Redis that refuses, dies or comes back.
import { Queue } from "bullmq";
import { Worker as OlderWorker } from "bullmq5";
import Redis from "ioredis";
import * as current from "ndarray-groupies/bullmq";
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { runModule } from "../support/processes.js";
import { COMMITS, importRelease } from "../support/release.js";
import { freePort, HOST, startRedis } from "./redis.js";

const releases = await Promise.all(
  COMMITS.map(async (commit) => [commit, await importRelease(commit, "bullmq")]),
);
const versions = [["this version", current], ...releases];
const { aggregateOnQueue } = current;
const redis = await startRedis();
const { connection } = redis;
afterAll(() => redis.remove());

const ONE = { groupIdx: [0], values: [1] };
const range = (length) => Array.from({ length }, (_, i) => i);
let queue;
let queues = 0;
beforeEach(() => {
  queue = `queue-${queues++}`;
});

function startWorker(version, load, options = { connection }) {
  const worker = version.createQueueWorker(queue, load, options);
  worker.on("error", () => {});
  onTestFinished(() => worker.close(true));
  return worker;
}

function openQueue(options = { connection }) {
  const handle = new Queue(queue, options);
  onTestFinished(() => handle.close());
  return handle;
}

async function ownRedis(...settings) {
  const own = await startRedis(...settings);
  onTestFinished(() => own.remove());
  return own;
}

const REMOVALS = {
  "a drained queue": (jobs) => jobs.drain(),
  "a cleaned queue": (jobs) => jobs.clean(0, 0, "wait"),
  "a removed chunk": async (jobs) =>
    (await jobs.getWaiting()).find(({ data }) => data.descriptor === 19).remove(),
  "a removed subtree": async (jobs) =>
    (await jobs.getWaitingChildren()).find(({ data }) => data.index === 2).remove(),
  async "a chunk deleted behind BullMQ's back"(jobs) {
    const client = new Redis(connection);
    await client.lrem(`bull:${queue}:wait`, 0, (await jobs.getWaiting()).at(-1).id);
    client.disconnect();
  },
};

describe.each(versions)("with workers of %s", (_, version) => {
  test.each(Object.entries(REMOVALS))("%s rejects the call", async (_, remove) => {
    let release;
    const held = new Promise((resolve) => {
      release = resolve;
    });
    const load = vi.fn(() => held.then(() => ONE));
    startWorker(version, load);
    const outcome = aggregateOnQueue(queue, range(20), { connection }).catch((error) => error.message);
    await vi.waitUntil(() => load.mock.calls.length > 0, 10_000);
    await remove(openQueue());
    release();
    expect(await outcome).toMatch(/chunks of this call were removed/);
  });

  test("callers of every version get the whole sum", async () => {
    startWorker(version, () => ONE);
    for (const [, caller] of versions)
      expect([...(await caller.aggregateOnQueue(queue, range(70), { connection }))]).toEqual([70]);
  });
});

test("workers of every version share a call", async () => {
  const loads = versions.map(([, version]) => {
    const load = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 5, ONE)));
    startWorker(version, load);
    return load;
  });
  expect([...(await aggregateOnQueue(queue, range(70), { connection }))]).toEqual([70]);
  for (const load of loads) expect(load).toHaveBeenCalled();
});

test("an onProgress that rejects ends the call", async () => {
  startWorker(current, () => ONE);
  const onProgress = () => Promise.reject(new Error("no room on the screen"));
  await expect(aggregateOnQueue(queue, range(3), { connection, onProgress })).rejects.toThrow("no room");
});

test("a wrong or missing password rejects the call with Redis's reason", async () => {
  const own = await ownRedis("--requirepass", "right");
  await expect(
    aggregateOnQueue(queue, [1], { connection: { ...own.connection, password: "wrong" } }),
  ).rejects.toThrow(/Redis refused.*WRONGPASS/);
  await expect(aggregateOnQueue(queue, [1], { connection: own.connection })).rejects.toThrow(/NOAUTH/);
});

test("so it does in a process of its own, which nothing else then ends", async () => {
  const own = await ownRedis("--requirepass", "right");
  const code = `import { aggregateOnQueue } from "ndarray-groupies/bullmq";
    const connection = ${JSON.stringify({ ...own.connection, password: "wrong" })};
    await aggregateOnQueue("q", [1], { connection }).catch((error) => console.log(error.message));
    await new Promise((resolve) => setTimeout(resolve, 500));
    console.log(import.meta.resolve("bullmq"));`;
  const [message, resolved] = runModule(code, [], { timeout: 60_000 }).split("\n");
  expect(message).toMatch(/^Redis refused.*WRONGPASS/);
  // Both this process and that one must have the major version under test.
  const isOlder = process.env.BULLMQ_MAJOR === "5";
  expect(resolved.includes("bullmq5")).toBe(isOlder);
  expect(startWorker(current, () => ONE) instanceof OlderWorker).toBe(isOlder);
});

test.each([
  ["is full", ["config", "set", "maxmemory", "1"], /OOM command not allowed/],
  ["denies the keys", ["acl", "setuser", "default", "resetkeys", "~other:*"], /NOPERM/],
])("a Redis that %s rejects the call with its reason", async (_, command, reason) => {
  const own = await ownRedis();
  const client = new Redis(own.connection);
  await client.call(...command);
  client.disconnect();
  await expect(aggregateOnQueue(queue, [1], { connection: own.connection })).rejects.toThrow(reason);
});

test.each([
  [new Error(), /Error with no message/],
  [new AggregateError([new Error("no route"), new Error("no answer")]), /no route; no answer/],
  [{ message: "no such file" }, /no such file/],
  [{ status: 404 }, /\{"status":404\}/],
])("a loader that throws %o rejects the call with its descriptor and that", async (thrown, reason) => {
  startWorker(current, () => Promise.reject(thrown));
  const { message } = await aggregateOnQueue(queue, ["a.csv"], { connection, attempts: 1 }).catch(
    (error) => error,
  );
  expect(message).toMatch(/^chunk "a.csv" failed: /);
  expect(message).toMatch(reason);
});

test.each(releases)(
  "an error without a message from a worker of %s still names the descriptor",
  async (_, version) => {
    startWorker(version, () => Promise.reject(new Error()));
    await expect(aggregateOnQueue(queue, ["a.csv"], { connection, attempts: 1 })).rejects.toThrow(
      /^chunk "a.csv" failed/,
    );
  },
);

test("a worker of 8c30879 runs a query, and fails one with conditions", async () => {
  startWorker(releases[2][1], () => [{ x: 1 }, { x: 2 }]);
  const run = (query) => current.summarizeOnQueue(queue, [1], query, { connection, attempts: 1 });
  expect(await run({ where: "x", results: { n: "len" } })).toEqual([{ n: 2 }]);
  await expect(run({ where: { x: 2 }, results: { n: "len" } })).rejects.toThrow(/where must be/);
});

test.each(releases.slice(0, 2))("a worker of %s fails a query, and says to upgrade", async (_, version) => {
  startWorker(version, () => ONE);
  await expect(current.summarizeOnQueue(queue, [1], {}, { connection, attempts: 1 })).rejects.toThrow(
    /summarizeOnQueue \(upgrade this worker\)/,
  );
});

test.each(releases)(
  "a keyed call shares its queue with the callers and workers of %s",
  async (_, version) => {
    const load = (day) => ({ groupIdx: [new Date(day % 2), `k${day % 3}`], values: [day, 1] });
    for (const one of [current, version]) startWorker(one, load);
    for (const caller of [current, version]) {
      const { labels, values } = await caller.aggregateOnQueue(queue, range(30), { connection, keyed: true });
      expect([labels, [...values]]).toEqual([
        [new Date(0), new Date(1), "k0", "k1", "k2"],
        [210, 225, 10, 10, 10],
      ]);
    }
  },
);

test("with nothing listening the call rejects, and the process can end", async () => {
  const code = `import { aggregateOnQueue } from "ndarray-groupies/bullmq";
    await aggregateOnQueue("q", [1], { connection: { host: "${HOST}", port: ${await freePort()} } }).catch((error) => console.log(error.message));`;
  expect(runModule(code, [], { timeout: 60_000 })).toMatch(
    /^Redis did not answer for 10 s: connect ECONNREFUSED/,
  );
});

test("a restart in the middle of a call is survived", async () => {
  const own = await ownRedis("--appendfsync", "always");
  const jobs = openQueue(own);
  jobs.on("error", () => {});
  const pending = aggregateOnQueue(queue, range(20), { connection: own.connection });
  await vi.waitUntil(async () => (await jobs.getWaitingCount()) === 20, 10_000);
  await own.kill();
  await own.start();
  startWorker(current, () => ONE, { connection: own.connection });
  expect([...(await pending)]).toEqual([20]);
});

test("a Redis that stays silent in the middle of a call rejects it after a minute", async () => {
  const own = await ownRedis();
  const jobs = new Queue(queue, own);
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  const outcome = aggregateOnQueue(queue, [1], { connection: own.connection }).catch(
    (error) => error.message,
  );
  await vi.waitUntil(async () => (await jobs.getWaitingCount()) === 1, 10_000);
  await jobs.close();
  own.freeze();
  await new Promise((resolve) => setTimeout(resolve, 600));
  await vi.advanceTimersByTimeAsync(61_000);
  expect(await outcome).toBe("Redis did not answer for 60 s");
});

test.each(["before the call", "as its jobs are sent", "after they are in"])(
  "a call that is aborted on a shared connection leaves no job, if Redis went down %s",
  async (when) => {
    const own = await ownRedis("--appendfsync", "always");
    const shared = new Redis({ ...own.connection, maxRetriesPerRequest: null, retryStrategy: () => 50 });
    shared.on("error", () => {});
    onTestFinished(() => shared.disconnect());
    const jobs = openQueue({ connection: shared });
    jobs.on("error", () => {});
    await jobs.waitUntilReady();
    if (when === "before the call") await own.kill();
    const { sendCommand } = shared;
    let killed;
    shared.sendCommand = (command, ...others) => {
      if (when === "as its jobs are sent" && command.name === "multi") killed ??= own.kill();
      return sendCommand.call(shared, command, ...others);
    };
    const controller = new AbortController();
    const outcome = aggregateOnQueue(queue, range(20), {
      connection: shared,
      signal: controller.signal,
    }).catch((error) => error.name);
    if (when === "after they are in") {
      await vi.waitUntil(async () => (await jobs.getWaitingCount()) === 20, 10_000);
      await own.kill();
    } else await vi.waitUntil(() => killed !== undefined || when === "before the call", 10_000);
    await killed;
    controller.abort();
    expect(await outcome).toBe("AbortError");
    await own.start();
    await shared.ping();
    await new Promise((resolve) => setTimeout(resolve, 300));
    await vi.waitUntil(
      async () => Object.values(await jobs.getJobCounts()).every((count) => count === 0),
      10_000,
    );
  },
);

test("a Redis that dies while a call closes costs neither the result nor the process's end", async () => {
  const own = await ownRedis();
  const code = `import { aggregateOnQueue, createQueueWorker } from "ndarray-groupies/bullmq";
    import { Queue } from "bullmq";
    const connection = ${JSON.stringify(own.connection)};
    const worker = createQueueWorker("q", () => (${JSON.stringify(ONE)}), { connection });
    const { close } = Queue.prototype;
    Queue.prototype.close = async function () {
      await worker.close();
      process.kill(${own.pid()}, "SIGKILL");
      await new Promise((resolve) => setTimeout(resolve, 100));
      return close.call(this);
    };
    console.log(String(await aggregateOnQueue("q", [1, 2], { connection })));`;
  expect(runModule(code, [], { timeout: 60_000 })).toBe("2");
});
