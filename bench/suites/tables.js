// From rows of objects to rows of results, and what the options for tables and grids add to a call.
import * as aq from "arquero";
import * as d3 from "d3-array";
import { aggregate, columnsOf, groupBy, transform } from "../../dist/index.js";
import { labels, random, uniform } from "../harness/data.js";
import { js, race, rows, yardstick } from "../harness/race.js";

export async function* objects() {
  const table = JSON.parse(
    JSON.stringify(
      Array.from(labels(1_000_000, 200), (id) => ({
        origin: `A${100 + id}`,
        month: 1 + Math.floor(random() * 12),
        delay: random(),
      })),
    ),
  );
  const inOrder = (list) =>
    list
      .toSorted((a, b) => (a.origin < b.origin ? -1 : a.origin > b.origin ? 1 : a.month - b.month))
      .map(({ r }) => r);
  for (const [func, inD3] of Object.entries({ mean: d3.mean, median: d3.median })) {
    const results = await race(
      {
        ours: js(() => {
          const { origin, month, delay } = columnsOf(table);
          return groupBy({ origin, month }, { observed: true }).rows({ r: [delay, `nan${func}`] });
        }, inOrder),
        "d3-array": js(
          () =>
            d3.flatRollup(
              table,
              (list) => inD3(list, (row) => row.delay),
              (row) => row.origin,
              (row) => row.month,
            ),
          (list) => inOrder(list.map(([origin, month, r]) => ({ origin, month, r }))),
        ),
        Arquero: js(
          () =>
            aq
              .from(table)
              .groupby("origin", "month")
              .rollup({ r: aq.op[func]("delay") })
              .objects(),
          inOrder,
        ),
      },
      { rounds: 5 },
    );
    yield* rows(`\`${func}\` by a string and a number`, results);
  }
}

export async function* options() {
  const [g, a] = [labels(2_000_000, 1000), uniform(2_000_000)];
  const groups = groupBy(g);
  const rasters = [Float64Array, Float32Array, Int16Array].map((Class) =>
    Class.from(a, (x) => (x < 0.1 ? -9999 : 1000 * x)),
  );
  for (const [workload, ours, plain, target] of [
    ...rasters.map((raster) => [
      `\`nanmean\` of a ${raster.constructor.name} with \`missingValue\``,
      () => aggregate(g, raster, { func: "nanmean", missingValue: -9999 }),
      () => aggregate(g, raster, "nanmean"),
      1.33,
    ]),
    ...["subtract", "fill"].map((apply) => [
      `\`transform\` of \`mean\` with \`apply: "${apply}"\``,
      () => transform(g, a, { func: "mean", apply }),
      () => transform(g, a, "mean"),
      1.33,
    ]),
    [
      "`groups.columns` of a sum and a maximum",
      () => groups.columns({ sum: [a, "sum"], max: [a, "max"] }),
      () => [groups.labels, groups.aggregate(a, "sum"), groups.aggregate(a, "max")],
      1.05,
    ],
  ]) {
    yield* rows(workload, await race({ ours: yardstick(ours), without: yardstick(plain) }), {
      without: target,
    });
  }
}
