import * as aq from "arquero";
import * as d3 from "d3-array";
import { bin, groupBy, resample } from "../../dist/index.js";
import { filled, labels, random, uniform } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

const LENGTH = 1_000_000;

export async function* groupers(python) {
  const a = uniform(LENGTH);
  // Through JSON, as most keys arrive.
  const keys = JSON.parse(JSON.stringify(Array.from(labels(LENGTH, 1000), (label) => `key-${label}`)));
  const indices = d3.range(LENGTH);
  const table = aq.table({ keys, a });
  const strings = await race({
    ours: js(() => groupBy(keys).aggregate(a, "mean")),
    "d3-array": js(
      () =>
        d3.rollup(
          indices,
          (list) => d3.mean(list, (i) => a[i]),
          (i) => keys[i],
        ),
      (map) => [...map.keys()].sort().map((key) => map.get(key)),
    ),
    Arquero: js(
      () => table.groupby("keys").rollup({ r: aq.op.mean("a") }),
      (result) => result.orderby("keys").array("r"),
    ),
  });
  yield* rows("1,000 distinct strings", strings, { "d3-array": 0.5, Arquero: 0.5 });

  const x = uniform(LENGTH);
  const edges = filled(Float64Array, 101, (i) => i / 100);
  const shuffled = filled(
    Float64Array,
    LENGTH,
    () => Date.UTC(2021, 0) + Math.floor(random() * 3 * 365 * 864e5),
  );
  await python.load({ a, x, edges });
  await python.define("series", "pd.Series(a)");
  const bins = await race({
    ours: js(() => groupBy(bin(x, edges)).aggregate(a, "mean")),
    "pandas.cut": python.run("series.groupby(pd.cut(x, edges, right=False)).mean()"),
  });
  yield* rows("`bin`, 100 even bins", bins, { "pandas.cut": 0.3 });

  for (const [order, times] of [
    ["sorted", shuffled.toSorted()],
    ["shuffled", shuffled],
  ]) {
    await python.load({ times });
    await python.define("series", 'pd.Series(a, pd.to_datetime(times.astype("int64"), unit="ms", utc=True))');
    const days = await race({
      ours: js(() => groupBy(resample(times, "day", { timeZone: "Europe/Berlin" })).aggregate(a, "mean")),
      pandas: python.run('series.tz_convert("Europe/Berlin").resample("D").mean()'),
    });
    yield* rows(`\`resample\` by day in Europe/Berlin, 3 years, ${order}`, days, { pandas: 1 });
  }
}
