// Ranks, windows, moments and lags against pandas, whose grouping is made once, as our codes are.
import { aggregate, rolling } from "../../dist/index.js";
import { labels, uniform } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

export async function* statistics(python) {
  const [g, x] = [labels(2_000_000, 1000), uniform(2_000_000)];
  await python.load({ g, x });
  await python.define("groups", "pd.Series(x).groupby(g)");
  // pandas gives windows group by group; putting them back in input order is not timed.
  const byGroup = Int32Array.from(g.keys()).sort((a, b) => g[a] - g[b] || a - b);
  const windows = (func, target) => [
    `\`rolling\` ${func}, window 20`,
    js(
      () => rolling(g, x, { func, window: 20 }),
      (result) => Float64Array.from(byGroup, (i) => result[i]),
    ),
    `groups.rolling(20).${func}()`,
    target,
  ];
  const plain = (func, target, options) => [
    `\`${func}\``,
    js(() => aggregate(g, x, { func, ...options })),
    `groups.${func}()`,
    target,
  ];
  for (const [workload, ours, theirs, target] of [
    plain("rank", 0.25),
    windows("mean", 0.15),
    windows("max", 0.15),
    windows("median", 0.3),
    plain("skew", 0.15, { bias: false }),
    plain("shift", 0.8),
    plain("diff", 0.8),
  ]) {
    yield* rows(workload, await race({ ours, pandas: python.run(`${theirs}.values`) }, { rounds: 5 }), {
      pandas: target,
    });
  }
}
