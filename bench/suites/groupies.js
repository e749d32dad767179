import { aggregate } from "../../dist/index.js";
import { groupiesWorkload } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

const REDUCTIONS = "sum prod min max len all any mean std var first last argmax argmin".split(" ");
const SCANS = "cumsum cumprod cummax cummin".split(" ");
const FUNCS = [...REDUCTIONS.flatMap((name) => [name, `nan${name}`]), "anynan", "allnan", ...SCANS];

export async function* groupies(python) {
  const { g, a, withNaN } = groupiesWorkload();
  await python.load({ g, a, withNaN });
  const measure = async (workload, func, options, target) => {
    const [name, values] = func.includes("nan") ? ["withNaN", withNaN] : ["a", a];
    const ours = js(() => aggregate(g, values, options));
    return rows(workload, await race({ ours, numba: python.run(`nb(g, ${name}, "${func}")`) }), {
      numba: target,
    })[0];
  };
  const of = [];
  for (const func of FUNCS) {
    of.push(await measure(`\`${func}\``, func, func, /var|std|cum/.test(func) ? 1.7 : 1.1));
    yield of.at(-1);
  }
  yield { workload: "**Geometric mean**", peer: "numba", of, target: 0.45 };
  const readEvery = of.filter(({ workload }) => !/nan|len|all|any|first|last/.test(workload));
  yield {
    workload: "**Geometric mean** of those that read every value and skip no NaN",
    peer: "numba",
    of: readEvery,
  };
  const out = new Float64Array(g.length);
  for (const func of SCANS) yield await measure(`\`${func}\` with \`out\``, func, { func, out }, 1.1);
}
