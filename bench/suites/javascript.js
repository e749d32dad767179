import * as aq from "arquero";
import * as d3 from "d3-array";
import { aggregate } from "../../dist/index.js";
import { groupiesWorkload } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

// Loops as a careful user would write them. They are told their size, and only ever see these two array types.
const SIZE = 1000;

const byHand = {
  sum(g, a) {
    const sums = new Float64Array(SIZE);
    for (let i = 0; i < g.length; i++) sums[g[i]] += a[i];
    return sums;
  },
  mean(g, a, counts = new Int32Array(SIZE)) {
    const sums = new Float64Array(SIZE);
    for (let i = 0; i < g.length; i++) {
      sums[g[i]] += a[i];
      counts[g[i]]++;
    }
    for (let k = 0; k < SIZE; k++) sums[k] /= counts[k];
    return sums;
  },
  var(g, a) {
    const counts = new Int32Array(SIZE);
    const means = byHand.mean(g, a, counts);
    const squares = new Float64Array(counts.length);
    for (let i = 0; i < g.length; i++) squares[g[i]] += (a[i] - means[g[i]]) * (a[i] - means[g[i]]);
    for (let k = 0; k < squares.length; k++) squares[k] /= counts[k];
    return squares;
  },
};

export async function* javascript() {
  const { g, a } = groupiesWorkload();
  const indices = d3.range(g.length);
  const table = aq.table({ g, a });
  const withD3 = {
    sum: d3.sum,
    mean: d3.mean,
    var: (list, get) => (d3.variance(list, get) * (list.length - 1)) / list.length,
  };
  const withArquero = { sum: aq.op.sum("a"), mean: aq.op.mean("a"), var: aq.op.variancep("a") };
  for (const func of ["sum", "mean", "var"]) {
    const loop = js(() => byHand[func](g, a));
    const times = await race({
      ours: js(() => aggregate(g, a, func)),
      "hand-written loop": loop,
      "d3-array": js(
        () =>
          d3.rollup(
            indices,
            (list) => withD3[func](list, (i) => a[i]),
            (i) => g[i],
          ),
        (map) => d3.range(map.size).map((key) => map.get(key)),
      ),
      Arquero: js(
        () => table.groupby("g").rollup({ r: withArquero[func] }),
        (result) => result.orderby("g").array("r"),
      ),
    });
    yield* rows(`\`${func}\``, times);
    if (func === "var") continue;
    const onJs = await race({
      ours: js(() => aggregate(g, a, { func, engine: "js" })),
      "hand-written loop": loop,
    });
    yield* rows(`\`${func}\`, \`engine: "js"\``, onJs, { "hand-written loop": 1 });
  }
}
