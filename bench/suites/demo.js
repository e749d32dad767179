// The demo in Chromium, under real drags. Each time runs from a pointer's event to the end of the frame that shows it.
import { execSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { createServer } from "vite";
import { median } from "../harness/race.js";

// The page's own work on an event, and then the rendering of the next frame. The wait for that frame is left out.
function recordUpdates() {
  window.updates = [];
  let start;
  addEventListener(
    "pointermove",
    () => {
      start = performance.now();
    },
    true,
  );
  addEventListener("pointermove", ({ buttons }) => {
    const handled = performance.now() - start;
    if (buttons === 0) return;
    requestAnimationFrame(() => {
      const [frame, { port1, port2 }] = [performance.now(), new MessageChannel()];
      port1.onmessage = () => window.updates.push(handled + performance.now() - frame);
      port2.postMessage(0);
    });
  });
}

export async function* demo() {
  const root = fileURLToPath(new URL("../../docs/demo", import.meta.url));
  const server = await (
    await createServer({ root, logLevel: "error", server: { host: "127.0.0.1", port: 0 } })
  ).listen();
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-background-networking"],
  });
  const page = await browser.newPage({ viewport: { width: 1120, height: 660 } });
  await page.goto(server.resolvedUrls.local[0]);
  await page.locator("#airports button").first().waitFor({ timeout: 120_000 });
  await page.evaluate(recordUpdates);
  const [takings, moves] = [[], []];
  for (const name of ["hour", "delay", "distance", "hour", "delay", "distance"]) {
    const { x, y, width } = await page.locator(`#${name} svg`).boundingBox();
    await page.mouse.move(x + 0.1 * width, y + 40);
    await page.mouse.down();
    await page.mouse.move(x + 0.8 * width, y + 40, { steps: 40 });
    await page.mouse.up();
    await page.waitForTimeout(200);
    const [first, ...later] = await page.evaluate(() => window.updates.splice(0));
    takings.push(first);
    moves.push(...later);
  }
  await browser.close();
  await server.close();
  const nearWorst = moves.toSorted((a, b) => a - b)[Math.floor(0.95 * moves.length)];
  yield {
    workload: "A move of a brush in the demo, drawing included: the median",
    value: median(moves),
    unit: "ms",
    target: 16,
  };
  yield { workload: "The same: the 95th percentile", value: nearWorst, unit: "ms", target: 16 };
  yield {
    workload: "Taking up another chart's brush: the slowest of six",
    value: Math.max(...takings),
    unit: "ms",
    target: 300,
  };
}
