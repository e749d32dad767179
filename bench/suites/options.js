// What the options for tables and grids add to a call.
import { aggregate, groupBy, transform } from "../../dist/index.js";
import { labels, uniform } from "../harness/data.js";
import { race, rows, yardstick } from "../harness/race.js";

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
