import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import * as esbuild from "esbuild";
import { asyncBufferFromFile, parquetRead } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { summarize } from "ndarray-groupies";
import { chromium } from "playwright-core";
import * as vite from "vite";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from "vitest";
import { codeBlocks } from "../support/examples.js";
import { ROOT } from "../support/processes.js";

const folder = mkdtempSync(join(tmpdir(), "groupies-browser-"));
const write = (name, text) => writeFileSync(join(folder, name), text);
const pageFor = (script) =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;
const mainFor = (library, parallel) =>
  `import * as library from "${library}"; import * as parallel from "${parallel}"; import { check } from "./checks.js"; check(library, parallel);`;
const ISOLATED = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};
const policy = (extra) => ({
  "Content-Security-Policy": `default-src 'none'; img-src data:; worker-src 'self'; script-src 'self' ${extra}`,
});
let browser;
const servers = [];
const requested = [];

function findBrowser(variable, ...names) {
  const onPath = process.env.PATH.split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  const found = process.env[variable] ?? onPath.find(existsSync);
  if (!found) throw new Error(`Install ${names[0]}, or set ${variable} to its executable.`);
  return found;
}

beforeAll(async () => {
  // The package as a project would have it installed.
  for (const name of ["package.json", "dist"])
    cpSync(join(ROOT, name), join(folder, "node_modules/ndarray-groupies", name), { recursive: true });
  for (const name of ["ndarray", "iota-array", "is-buffer"])
    cpSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name), { recursive: true });
  cpSync(new URL("pages/checks.js", import.meta.url), join(folder, "checks.js"));
  const files = "./node_modules/ndarray-groupies/dist/browser";
  write("bare.js", mainFor(`${files}/index.js`, `${files}/parallel.js`));
  write("bare.html", pageFor("./bare.js"));
  write("main.js", mainFor("ndarray-groupies", "ndarray-groupies/parallel"));
  write("index.html", pageFor("./main.js"));
  browser = await chromium.launch({
    executablePath: findBrowser("CHROMIUM", "chromium", "chromium-browser", "google-chrome"),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
  });
});
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function serve(root, headers = {}) {
  const server = createServer((request, response) => {
    requested.push(request.url);
    const path = join(root, new URL(request.url, "http://localhost").pathname);
    if (!extname(path) || !existsSync(path)) return void response.writeHead(404).end();
    const type =
      { ".html": "text/html", ".js": "text/javascript" }[extname(path)] ?? "application/octet-stream";
    response.writeHead(200, { ...headers, "Content-Type": type }).end(readFileSync(path));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  servers.push(server);
  return `http://127.0.0.1:${server.address().port}`;
}

async function serveWithVite(root) {
  const server = await vite.createServer({ root, logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
  servers.push(await server.listen());
  return server.resolvedUrls.local[0];
}

async function open(url) {
  const page = await browser.newPage({ viewport: { width: 1120, height: 660 } });
  const [errors, logs] = [[], []];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => logs.push(message.text()));
  await page.goto(url);
  return { page, errors, logs };
}

async function expectReport(url, differences = {}) {
  const { page, errors } = await open(url);
  const report = () => page.evaluate(() => window.report);
  await expect.poll(async () => errors[0] ?? (await report()), { timeout: 30_000 }).toBeDefined();
  expect(errors).toEqual([]);
  expectChecked(await report(), differences);
  await page.close();
}

function expectChecked(report, differences) {
  const means = [14_998.5, 14_999.5, 15_000.5];
  const rows = [1, 2].flatMap((g) =>
    [0, 15_000].map((lo) => ({ g, half: [lo, lo + 15_000], mean: lo + 7498.5 + g, name: `é${g}` })),
  );
  const withMedians = rows.map((row) => ({ ...row, mid: row.mean }));
  expect(report).toEqual({
    isolated: false,
    wasm: means,
    auto: means,
    grid: { cells: [4, 20, 10], shape: [2, 2], stride: [1, 2], offset: 0, size: 4, dtype: "float64" },
    again: 25,
    realNdarray: true,
    hours: [1, 1],
    pooled: [means, means],
    summaries: [withMedians, withMedians],
    parts: [1, 2, 3],
    streamed: rows,
    intact: 30_000,
    cloned: [2, 2],
    keys: ["k0", "k1", "k2"],
    ...differences,
  });
}

test.each([
  ["no headers", {}, {}],
  ["cross-origin isolation", ISOLATED, { isolated: true }],
  ["a strict policy with 'wasm-unsafe-eval'", policy("'wasm-unsafe-eval'"), { realNdarray: false }],
  [
    "a strict policy without it",
    policy(""),
    { realNdarray: false, wasm: expect.stringContaining("wasm-unsafe-eval") },
  ],
])("a module script with no bundler, under %s", async (_, headers, differences) => {
  await expectReport(`${await serve(folder, headers)}/bare.html`, differences);
});

test("many live summaries leave a page room for WebAssembly memories of its own", async () => {
  write("summaries.html", pageFor("./summaries.js"));
  write(
    "summaries.js",
    `import { createSummary } from "./node_modules/ndarray-groupies/dist/browser/index.js";
    const k = Int32Array.from({ length: 200_000 }, (_, i) => i % 5000);
    const query = { by: "k", results: { n: "len", sum: ["k", "sum"], mean: ["k", "mean"], most: ["k", "max"] } };
    const summaries = Array.from({ length: 60 }, () => createSummary(query));
    for (let round = 0; round < 20; round++) for (const one of summaries) one.add({ k: k.subarray(0, round ? 5000 : k.length) });
    const own = Array.from({ length: 80 }, () => new WebAssembly.Memory({ initial: 1 }));
    window.report = [own.length, ...new Set(summaries.map((one) => one.result()[7].sum))];`,
  );
  const { page, errors } = await open(`${await serve(folder)}/summaries.html`);
  expect(errors).toEqual([]);
  expect(await page.evaluate(() => window.report)).toEqual([80, 7 * 59]);
  await page.close();
});

test("a Vite production build", async () => {
  await vite.build({ root: folder, logLevel: "error" });
  await expectReport(`${await serve(join(folder, "dist"))}/index.html`);
});

test("a Vite production build under a strict policy", async () => {
  await vite.build({ root: folder, logLevel: "error" });
  const url = await serve(join(folder, "dist"), policy("'wasm-unsafe-eval'"));
  await expectReport(`${url}/index.html`, { realNdarray: false });
});

test.each(["esm", "iife"])("an esbuild bundle as %s, beside a worker.js of the app's own", async (format) => {
  const outfile = join(folder, format, "app.js");
  await esbuild.build({
    entryPoints: [join(folder, "main.js")],
    bundle: true,
    format,
    outfile,
    logLevel: "error",
  });
  write(`${format}/index.html`, pageFor("./app.js"));
  write(`${format}/worker.js`, "for (;;);");
  await expectReport(`${await serve(join(folder, format))}/index.html`);
  expect(requested).not.toContain("/worker.js");
  // With neither its file nor leave to run from text, the pool says what it needs.
  const { errors } = await open(`${await serve(join(folder, format), policy(""))}/index.html`);
  await expect.poll(() => errors[0], { timeout: 30_000 }).toMatch(/serve ndarray-groupies-worker.js/);
});

test.each([
  ["no headers", {}, {}],
  ["cross-origin isolation", ISOLATED, { isolated: true }],
])("Firefox, under %s", async (name, headers, differences) => {
  // Playwright drives only a Firefox of its own, so here the page sends its report to the server.
  const profile = join(folder, `firefox-${name.length}`);
  mkdirSync(profile);
  const offline = {
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "network.dns.disabled": true,
  };
  const url = await serve(folder, headers);
  const { port } = new URL(url);
  const prefs = {
    ...offline,
    "network.proxy.http_port": Number(port),
    "network.proxy.ssl_port": Number(port),
  };
  writeFileSync(
    join(profile, "user.js"),
    Object.entries(prefs)
      .map(([key, value]) => `user_pref("${key}", ${JSON.stringify(value)});`)
      .join("\n"),
  );
  write(
    "sender.js",
    `const send = (report) => fetch("/report?" + encodeURIComponent(JSON.stringify(report)));
    onunhandledrejection = ({ reason }) => send(String(reason));
    await import("./bare.js");
    const timer = setInterval(() => window.report && send(window.report) && clearInterval(timer), 50);`,
  );
  write("sender.html", pageFor("./sender.js"));
  requested.length = 0;
  const firefox = spawn(
    findBrowser("FIREFOX", "firefox-esr", "firefox"),
    ["--headless", "--no-remote", "--profile", profile, `${url}/sender.html`],
    { stdio: "ignore", env: { ...process.env, HOME: profile } },
  );
  onTestFinished(() => firefox.kill() && once(firefox, "exit"));
  const sent = () => requested.find((path) => path.startsWith("/report?"));
  await expect.poll(sent, { timeout: 90_000 }).toBeDefined();
  expectChecked(JSON.parse(decodeURIComponent(sent().slice("/report?".length))), differences);
});

test("Vite's development server", async () => {
  await expectReport(await serveWithVite(folder));
});

test("lite runs from a script tag under a policy that allows nothing else, and reports no violation", async () => {
  write(
    "lite.js",
    'console.log(JSON.stringify(ndarrayGroupiesLite.summarize([{ k: "a", x: 2 }], { by: "k", results: { x: ["x"] } })));',
  );
  write(
    "lite.html",
    '<!doctype html><link rel="icon" href="data:,"><script src="./node_modules/ndarray-groupies/dist/browser/lite.global.js"></script><script src="./lite.js"></script>',
  );
  const { logs, errors } = await open(`${await serve(folder, policy(""))}/lite.html`);
  await expect.poll(() => [...errors, ...logs]).toEqual(['[{"k":"a","x":2}]']);
});

test("the script tags in the manual", async () => {
  const blocks = codeBlocks("docs/platforms.md", "html");
  expect(blocks).toHaveLength(2);
  for (const block of blocks) {
    write("manual.html", `<!doctype html><link rel="icon" href="data:,">${block}`);
    const { logs, errors } = await open(`${await serve(folder)}/manual.html`);
    await expect.poll(() => [...errors, ...logs]).toEqual([/\/\/ (.*)/.exec(block)[1]]);
  }
});

// The flights as the file has them, with none of the demo's code.
async function rawFlights() {
  const lists = { date: [], delay: [], distance: [], origin: [] };
  await parquetRead({
    file: await asyncBufferFromFile(join(ROOT, "node_modules/vega-datasets/data/flights-3m.parquet")),
    compressors,
    columns: Object.keys(lists),
    onChunk({ columnName, columnData, rowStart }) {
      for (let i = 0; i < columnData.length; i++) lists[columnName][rowStart + i] = columnData[i];
    },
  });
  return {
    hour: Int16Array.from(lists.date, (date) => 60 * date.getUTCHours() + date.getUTCMinutes()),
    delay: Int16Array.from(lists.delay, Number),
    distance: Int16Array.from(lists.distance, Number),
    origin: lists.origin,
  };
}

test("the demo's brushes and airports give what summarize gives with conditions", async () => {
  const flights = await rawFlights();
  const { page, errors } = await open(await serveWithVite(join(ROOT, "docs/demo")));
  await page.locator("#airports button").first().waitFor({ timeout: 120_000 });
  // Each chart's lowest value, and the width of one of its 240 steps. The hour is in minutes.
  const scales = { hour: [0, 6], delay: [-60, 1], distance: [0, 10] };
  const where = {};
  const drag = async (name, from, to, [first, end] = [from, to].sort((a, b) => a - b)) => {
    const { x, y, width } = await page.locator(`#${name} svg`).boundingBox();
    await page.mouse.move(x + (width * from) / 240, y + 40);
    await page.mouse.down();
    await page.mouse.move(x + (width * to) / 240, y + 40, { steps: 12 });
    await page.mouse.up();
    const [lowest, step] = scales[name];
    where[name] =
      first === end
        ? undefined
        : { gte: lowest + first * step, lt: end < 240 ? lowest + end * step : undefined };
  };
  const expectCounts = async () => {
    const count = (by, own) =>
      summarize(flights, {
        by,
        where: { ...where, [own]: undefined },
        observed: false,
        results: { n: "len" },
      });
    const [{ n }] = summarize(flights, { where, results: { n: "len" } });
    await expect
      .poll(() => page.textContent("#status"))
      .toBe(`${n.toLocaleString("en")} of 3,000,000 flights`);
    for (const [name, [lowest, step]] of Object.entries(scales)) {
      const edges = Array.from({ length: 47 }, (_, bar) => lowest + 5 * step * (bar + 1));
      const shown = await page
        .locator(`#${name} .bar`)
        .evaluateAll((bars) => bars.map((bar) => +bar.dataset.count));
      expect(shown).toEqual(
        count({ bar: { of: name, bin: [-Infinity, ...edges, Infinity] } }, name).map(({ n }) => n),
      );
    }
    const top = count("origin", "origin")
      .sort((a, b) => b.n - a.n)
      .slice(0, 11);
    const listed = await page.locator("#airports button").allTextContents();
    expect(listed.slice(0, 11)).toEqual(top.map(({ origin, n }) => origin + n.toLocaleString("en")));
  };

  await expectCounts();
  await drag("delay", 90, 260, [90, 240]);
  await expectCounts();
  await drag("distance", 100, 30);
  await drag("distance", 50, 70, [50, 120]);
  await page.locator("#airports").getByText("ORD").click();
  where.origin = "ORD";
  await expectCounts();
  await drag("hour", 140, 200);
  await expectCounts();
  if (process.env.SCREENSHOT) await page.screenshot({ path: join(ROOT, "docs/demo.png") });
  await drag("delay", 20, 20);
  await page.locator("#airports").getByText("ORD").click();
  where.origin = undefined;
  await expectCounts();

  for (const id of ["#update", "#cubes"]) expect(await page.textContent(id)).toMatch(/^[\d.]+ ms$/);
  expect(await page.textContent("#code")).toContain('func: "cumsum"');
  expect(errors).toEqual([]);
});

test("the demo shows its progress, and says so if its file does not come", async () => {
  const page = await browser.newPage();
  const isFile = (url) => url.pathname.endsWith(".parquet") && !url.search;
  const requested = new Promise((resolve) => page.route(isFile, resolve));
  await page.goto(await serveWithVite(join(ROOT, "docs/demo")), { waitUntil: "commit" });
  const route = await requested;
  expect(await page.isVisible("#progress")).toBe(true);
  await route.fulfill({ status: 404 });
  await expect
    .poll(() => page.textContent("#status"))
    .toMatch(/^The flights could not be loaded: the server answered 404/);
  expect([await page.isVisible("#progress"), await page.isVisible("main")]).toEqual([false, false]);
});
