import flightsUrl from "../../node_modules/vega-datasets/data/flights-3m.parquet?url";
import { airportList, formatCount, histogram } from "./charts.js";
import cubeSource from "./cube.js?raw";
import { Dashboard } from "./dashboard.js";
import { CHARTS, readFlights, STEPS } from "./flights.js";

const element = (id) => document.getElementById(id);

// Returns once the page has had its turn to draw.
function showProgress(text, share) {
  element("status").textContent = text;
  element("progress").value = share;
  return new Promise((resolve) => setTimeout(resolve));
}

async function download(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const length = Number(response.headers.get("Content-Length"));
  const [reader, chunks] = [response.body.getReader(), []];
  for (let received = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    received += next.value.length;
    showProgress(
      `Downloading the flights: ${(received / 1e6).toFixed(1)} MB`,
      length ? received / length / 2 : 0,
    );
  }
  return new Blob(chunks).arrayBuffer();
}

function start({ flights, airports }) {
  const sizes = { hour: STEPS, delay: STEPS, distance: STEPS, origin: airports.length };
  const dashboard = new Dashboard(flights, sizes);
  const timed = (id, step) => {
    const begun = performance.now();
    step();
    element(id).value = `${(performance.now() - begun).toFixed(1)} ms`;
  };
  const draw = () => {
    for (const redraw of views) redraw();
    element("status").textContent =
      `${formatCount(dashboard.total)} of ${formatCount(flights.origin.length)} flights`;
    // Reading a size lays the page out, so that an update's time includes that.
    element("charts").getBoundingClientRect();
  };
  const brushOn = (name) => (range) => {
    if (dashboard.held !== name) timed("cubes", () => dashboard.takeUp(name));
    timed("update", () => {
      dashboard.brush(name, range);
      draw();
    });
  };
  const views = [
    ...Object.entries(CHARTS).map(([name, chart]) =>
      histogram(element("charts"), name, chart, dashboard, brushOn(name)),
    ),
    airportList(element("airports"), airports, dashboard, brushOn("origin")),
  ];
  document.querySelector("main").hidden = false;
  draw();
}

element("code").textContent = cubeSource;
try {
  const file = await download(flightsUrl);
  start(await readFlights(file, (share) => showProgress("Reading the flights", (1 + share) / 2)));
} catch (error) {
  element("status").className = "failed";
  element("status").textContent =
    `The flights could not be loaded: ${error.message}. Run npm ci, and load the page again.`;
}
element("progress").hidden = true;
