import * as Plot from "@observablehq/plot";
import * as d3 from "d3-array";
import { summarize } from "ndarray-groupies";
import flightsUrl from "../../node_modules/vega-datasets/data/flights-20k.json?url";

const MILES = [0, 200, 300, 400, 600, 800, 1000, 1500, 2000, 5000];
const timeOf = (row) => new Date(`${row.date} UTC`);

// Each key: as a query names it, and as d3 gets it from a row.
const KEYS = {
  "hour of day": [{ datePart: "hour", of: "date" }, (row) => timeOf(row).getUTCHours()],
  origin: ["origin", (row) => row.origin],
  weekday: [{ datePart: "weekday", of: "date" }, (row) => timeOf(row).getUTCDay() || 7],
  "distance (miles)": [{ bin: MILES, of: "distance" }, (row) => MILES[d3.bisect(MILES, row.distance) - 1]],
};
const IN_D3 = { mean: d3.mean, median: d3.median, min: d3.min, max: d3.max, len: d3.count };
const CHOICES = {
  x: Object.keys(KEYS),
  y: Object.keys(KEYS),
  func: Object.keys(IN_D3),
  column: ["delay", "distance"],
};

const form = document.querySelector("form");
for (const [name, choices] of Object.entries(CHOICES))
  form[name].append(...choices.map((choice) => new Option(choice)));
form.y.selectedIndex = 1;

const flights = await (await fetch(flightsUrl)).json();
const busiest = summarize(flights, { by: "origin", results: { n: "len" } })
  .sort((a, b) => b.n - a.n)
  .slice(0, 20)
  .map(({ origin }) => origin)
  .sort();

// The best of five runs, since a browser compiles the code during the first ones.
function timed(run) {
  const runs = Array.from({ length: 5 }, () => {
    const start = performance.now();
    return { result: run(), ms: performance.now() - start };
  });
  return d3.least(runs, ({ ms }) => ms);
}

const asCode = (value) =>
  JSON.stringify(value)
    .replace(/"(\w+)":/g, "$1: ")
    .replace(/[{,]/g, "$& ")
    .replaceAll("}", " }");

function draw() {
  const { x, y, func, column } = Object.fromEntries(new FormData(form));
  const by = { x: KEYS[x][0], y: KEYS[y][0] };
  const results = { value: [column, func] };
  const ours = timed(() => summarize(flights, { by, results }));
  const theirs = timed(() =>
    d3.flatRollup(flights, (rows) => IN_D3[func](rows, (row) => row[column]), KEYS[x][1], KEYS[y][1]),
  );
  const took = ({ result, ms }) => `${result.length.toLocaleString("en")} groups in ${ms.toFixed(1)} ms`;
  form.time.value = `${took(ours)}; d3: ${took(theirs)}`;

  const bars = summarize(flights, { by: { x: by.x }, results });
  const label = `${func} of ${column}`;
  const axis = (key) => ({
    label: key === "origin" ? "the 20 busiest origins" : key,
    type: "band",
    ...(key === "origin" && { domain: busiest }),
  });
  const frame = { width: 520, height: 380, marginBottom: 36, x: axis(x) };
  // A bin is shown by its lower edge.
  const shown = (key) => (row) => [row[key]].flat()[0];
  document.querySelector("#charts").replaceChildren(
    Plot.plot({
      ...frame,
      y: axis(y),
      marginLeft: 55,
      color: {
        label,
        legend: true,
        scheme: "YlOrRd",
        type: "quantile",
        n: 7,
        tickFormat: ".3~r",
        width: 360,
      },
      marks: [Plot.cell(ours.result, { x: shown("x"), y: shown("y"), fill: "value", tip: true })],
    }),
    Plot.plot({
      ...frame,
      y: { label, grid: true },
      marginLeft: 50,
      marks: [Plot.barY(bars, { x: shown("x"), y: "value", fill: "#0072b2" }), Plot.ruleY([0])],
    }),
  );

  document.querySelector("#code").textContent = `const cells = summarize(flights, {
  by: ${asCode(by)},
  results: ${asCode(results)},
});`;
}

form.addEventListener("change", draw);
draw();
