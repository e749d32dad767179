import * as Plot from "@observablehq/plot";
import { tableFromIPC } from "@uwdata/flechette";
import { bin, groupBy } from "ndarray-groupies";
import flightsUrl from "../../node_modules/vega-datasets/data/flights-200k.arrow?url";

const KEYS = {
  "hour of day": { column: "time", edges: Array.from({ length: 25 }, (_, hour) => hour) },
  "distance (miles)": { column: "distance", edges: [0, 200, 300, 400, 600, 800, 1000, 1500, 2000, 5000] },
  "delay (minutes)": { column: "delay", edges: [-90, -15, -5, 0, 5, 15, 30, 60, 120, 1500] },
};
const CHOICES = {
  x: Object.keys(KEYS),
  y: Object.keys(KEYS),
  func: ["mean", "median", "std", "min", "max", "len"],
  column: ["delay", "distance", "time"],
};

const form = document.querySelector("form");
for (const [name, choices] of Object.entries(CHOICES))
  form[name].append(...choices.map((choice) => new Option(choice)));
form.y.selectedIndex = 1;

const table = tableFromIPC(await (await fetch(flightsUrl)).arrayBuffer());

function draw() {
  const { x, y, func, column } = Object.fromEntries(new FormData(form));
  const start = performance.now();
  const [across, up] = [x, y].map((key) => bin(table.getChild(KEYS[key].column), KEYS[key].edges));
  const columns = { value: [table.getChild(column), func] };
  const cells = groupBy({ x: across, y: up }).rows(columns);
  const bars = groupBy({ x: across }).rows(columns);
  form.time.value = `${table.numRows.toLocaleString("en")} rows in ${(performance.now() - start).toFixed(1)} ms`;

  const label = `${func} of ${column}`;
  const frame = { width: 520, height: 340, marginBottom: 36, x: { label: x, type: "band" } };
  const lowEdge = (key) => (row) => row[key][0];
  document.querySelector("#charts").replaceChildren(
    Plot.plot({
      ...frame,
      y: { label: y, reverse: true },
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
      marks: [Plot.cell(cells, { x: lowEdge("x"), y: lowEdge("y"), fill: "value", tip: true })],
    }),
    Plot.plot({
      ...frame,
      y: { label, grid: true },
      marginLeft: 50,
      marks: [Plot.barY(bars, { x: lowEdge("x"), y: "value", fill: "#0072b2" }), Plot.ruleY([0])],
    }),
  );

  const binning = (key) => `bin(table.getChild("${KEYS[key].column}"), [${KEYS[key].edges.join(", ")}])`;
  document.querySelector("#code").textContent = `const x = ${binning(x)};
const y = ${binning(y)};
const columns = { value: [table.getChild("${column}"), "${func}"] };
const cells = groupBy({ x, y }).rows(columns);
const bars = groupBy({ x }).rows(columns);`;
}

form.addEventListener("change", draw);
draw();
