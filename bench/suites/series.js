// Ordered functions, spans and weighted quantiles, against pandas or against the nearest call of our own.
import { aggregate, rolling } from "../../dist/index.js";
import { filled, labels, random, uniform } from "../harness/data.js";
import { js, race, rows, yardstick } from "../harness/race.js";

const [LENGTH, DAY] = [2_000_000, 86_400_000];

export async function* series(python) {
  const [g, x, weights] = [labels(LENGTH, 1000), uniform(LENGTH), uniform(LENGTH)];
  // Three years of distinct times, so that a group has about 55 values in 30 days.
  const sorted = filled(Float64Array, LENGTH, (i) => 1.7e12 + Math.floor((i + random()) * 47_000));
  const shuffled = sorted.slice();
  for (let i = LENGTH - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [shuffled[i], shuffled[j]] = [shuffled[j], shuffled[i]];
  }
  const big = BigInt64Array.from(x, (one) => BigInt(Math.floor(one * 2 ** 53)) * 1000n + 1n);
  await python.load({ g, x, in_order: sorted, shuffled });
  await python.define("frame", 'pd.DataFrame({"g": g, "x": x, "t": shuffled})');
  await python.define(
    "by_time",
    'pd.Series(x, pd.to_datetime(in_order.astype("int64"), unit="ms")).groupby(g)',
  );

  // pandas gives windows group by group; putting them back in input order is not timed.
  const byGroup = Int32Array.from(g.keys()).sort((a, b) => g[a] - g[b] || a - b);
  const inGroups = (result) => Float64Array.from(byGroup, (i) => result[i]);
  const call = (options, values = x) => yardstick(() => aggregate(g, values, options));
  const spanOf = (days) => () => rolling(g, x, { func: "sum", span: days * DAY, orderBy: sorted });
  for (const [workload, ours, peer, theirs, target] of [
    [
      "`cumsum` with a shuffled `orderBy`",
      js(() => aggregate(g, x, { func: "cumsum", orderBy: shuffled })),
      "pandas",
      python.run('frame.sort_values("t").groupby("g").x.cumsum().sort_index().values'),
      0.3,
    ],
    ["`last` with a shuffled `orderBy`", call({ func: "last", orderBy: shuffled }), "our `sum`", call(), 3],
    [
      "a 30-day `sum`, on sorted times",
      js(spanOf(30), inGroups),
      "pandas",
      python.run('by_time.rolling("30D").sum().values'),
      0.12,
    ],
    ["a 600-day `sum`", yardstick(spanOf(600)), "our 30-day `sum`", yardstick(spanOf(30))],
    ["`ewm` with `alpha`", call({ func: "ewm", alpha: 0.1 }), "our `sum`", call(), 3],
    ["weighted `median`", call({ func: "median", weights }), "our `rank`", call("rank"), 1],
    ["`sort` of int64 past 2^53", call("sort", big), "our `sort` of float64", call("sort"), 2],
  ])
    yield* rows(workload, await race({ ours, [peer]: theirs }, { rounds: 5 }), { [peer]: target });
}
