// Linked charts on the demo's flights, against crossfilter. A move of the brush on the delays updates three other charts.
import { readFileSync } from "node:fs";
import crossfilter from "crossfilter2";
import { summarize } from "../../dist/index.js";
import { Dashboard } from "../../docs/demo/dashboard.js";
import { readFlights, STEPS } from "../../docs/demo/flights.js";
import { js, race, rows } from "../harness/race.js";

const OTHERS = ["hour", "distance", "origin"];

function timed(run) {
  const start = performance.now();
  const value = run();
  const ms = performance.now() - start;
  return [value, { best: ms, median: ms }];
}

// A brush of 30 steps that goes back and forth by one step. Results are compared at its first place.
function dragging(move) {
  let moves = 0;
  const contestant = js(() => {
    const from = 40 + Math.abs((moves++ % 80) - 40);
    return move(from, from + 30);
  });
  return {
    ...contestant,
    result: () => move(40, 70).flatMap((counts) => Array.from(counts).filter(Boolean)),
  };
}

function withCrossfilter(records) {
  const all = crossfilter(records);
  const delay = all.dimension((row) => row.delay);
  const groups = OTHERS.map((name) => all.dimension((row) => row[name]).group());
  for (const group of groups) group.all();
  return (from, to) => {
    delay.filterRange([from, to]);
    return groups.map((group) => group.all().map(({ value }) => value));
  };
}

export async function* brushing() {
  const file = readFileSync(
    new URL("../../node_modules/vega-datasets/data/flights-3m.parquet", import.meta.url),
  );
  const { flights: all, airports } = await readFlights(new Uint8Array(file).buffer);
  const sizes = { hour: STEPS, delay: STEPS, distance: STEPS, origin: airports.length };
  for (const length of [200_000, 3_000_000]) {
    const flights = Object.fromEntries(
      Object.entries(all).map(([name, column]) => [name, column.subarray(0, length)]),
    );
    const { hour, delay, distance, origin } = flights;
    const records = Array.from(hour, (_, i) => ({
      hour: hour[i],
      delay: delay[i],
      distance: distance[i],
      origin: origin[i],
    }));
    const [theirs, theirStart] = timed(() => withCrossfilter(records));
    const size = `${length.toLocaleString("en")} flights`;

    const byConditions = (gte, lt) =>
      OTHERS.map(
        (by) =>
          summarize(flights, { by, where: { delay: { gte, lt } }, results: { n: "len" }, format: "columns" })
            .n,
      );
    yield* rows(
      `a move by conditions, on ${size}`,
      await race({ ours: dragging(byConditions), crossfilter2: dragging(theirs) }),
    );
    if (length < 3e6) continue;

    const [dashboard, ourStart] = timed(() => {
      const one = new Dashboard(flights, sizes);
      one.takeUp("delay");
      return one;
    });
    const byCubes = (from, to) => {
      dashboard.brush("delay", [from, to]);
      return OTHERS.map((name) => dashboard.counts[name]);
    };
    yield* rows(
      `a move by cubes, on ${size}`,
      await race({ ours: dragging(byCubes), crossfilter2: dragging(theirs) }),
    );
    yield* rows(`the start before the first move, on ${size}`, { ours: ourStart, crossfilter2: theirStart });
  }
}
