import { aggregate } from "../../dist/index.node.js";
import { groupiesWorkload } from "../harness/data.js";
import { js, race, rows, withMean } from "../harness/race.js";

const REDUCTIONS = "sum prod min max len all any mean std var first last argmax argmin".split(" ");
const FUNCS = [
  ...REDUCTIONS.flatMap((name) => [name, `nan${name}`]),
  ..."anynan allnan cumsum cumprod cummax cummin".split(" "),
];

export const groupies = (python) => withMean(eachFunction(python), "numba", 0.5);

async function* eachFunction(python) {
  const { g, a, withNaN } = groupiesWorkload();
  await python.load({ g, a, withNaN });
  for (const func of FUNCS) {
    const [name, values] = func.includes("nan") ? ["withNaN", withNaN] : ["a", a];
    const times = await race({
      ours: js(() => aggregate(g, values, func)),
      numba: python.run(`nb(g, ${name}, "${func}")`),
    });
    yield* rows(`\`${func}\``, times, { numba: /var|std/.test(func) ? 2 : 1 });
  }
}
