import { aggregate } from "../../dist/index.js";
import { filled, groupiesWorkload, labels, random, uniform } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

async function* againstNumba(python) {
  const a = uniform(2_000_000);
  const sorted = labels(a.length, 1000).sort();
  const sparse = labels(a.length, 500_000);
  const [x, y] = [labels(a.length, 30), labels(a.length, 50)];
  const [g100, a100] = [labels(100, 10), uniform(100)];
  await python.load({ a, sorted, sparse, x, y, g100, a100 });
  await python.define("xy", "np.stack([x, y])");
  for (const [workload, ours, code, target] of [
    ["`sum`, 2 million sorted labels", () => aggregate(sorted, a), "nb(sorted, a)", 0.8],
    [
      "`mean`, 2 million values in 500,000 groups",
      () => aggregate(sparse, a, "mean"),
      'nb(sparse, a, "mean", fill_value=np.nan)',
      1,
    ],
    ["`sum`, 2 million values into 30 × 50", () => aggregate([x, y], a), "nb(xy, a)", 0.4],
    ["`sum` of 100 values", () => aggregate(g100, a100), "nb(g100, a100)", 0.25],
  ]) {
    yield* rows(workload, await race({ ours: js(ours), numba: python.run(code) }), { numba: target });
  }
}

async function* cubes(python) {
  const month = filled(Int32Array, 365, (day) => new Date(Date.UTC(2021, 0, day + 1)).getUTCMonth());
  const data = filled(Float32Array, 365 * 90 * 180, random);
  for (const [place, shape, axis] of [
    ["first", [365, 90, 180], 0],
    ["last", [90, 180, 365], 2],
  ]) {
    const cube = { data, shape };
    await python.load({ cube, month });
    // flox reduces the last axis, and both moves are views.
    const flox = (engine) =>
      python.run(
        `np.moveaxis(flox.groupby_reduce(np.moveaxis(cube, ${axis}, -1), month, func="mean", engine="${engine}")[0], -1, ${axis})`,
      );
    const { ours, ...engines } = await race(
      {
        ours: js(() => aggregate(month, cube, { func: "mean", axis })),
        flox: flox("flox"),
        numpy: flox("numpy"),
        numba: flox("numba"),
      },
      { tolerance: 1e-5 },
    );
    const [engine, theirs] = Object.entries(engines).sort((a, b) => a[1].best - b[1].best)[0];
    const workload = `monthly \`mean\` of a 365 × 90 × 180 float32 cube, time ${place}`;
    yield { workload, peer: `flox (engine "${engine}")`, ours, theirs, target: 0.18 };
  }
}

async function* wholeGroups(python) {
  const { g, a } = groupiesWorkload();
  await python.load({ g, a });
  await python.define("frame", 'pd.DataFrame({"g": g, "a": a})');
  const sorting = await race({
    ours: js(() => aggregate(g, a, "sort")),
    "numpy-groupies on numpy": python.run('npg.aggregate_np(g, a, "sort")'),
  });
  yield* rows("`sort`, 500,000 values in 1,000 groups", sorting, { "numpy-groupies on numpy": 0.15 });
  const medians = await race({
    ours: js(() => aggregate(g, a, "median")),
    pandas: python.run('frame.groupby("g").a.median()'),
  });
  yield* rows("`median`, the same data", medians, { pandas: 0.5 });
}

export async function* shapes(python) {
  yield* againstNumba(python);
  yield* cubes(python);
  yield* wholeGroups(python);
}

export async function* variants() {
  const { g, a } = groupiesWorkload();
  const func = ["mean", "std", "min", "max"];
  const joined = (list) => list.flatMap((result) => [...result]);
  const times = await race({
    ours: js(() => Object.values(aggregate(g, a, func)), joined),
    "four separate calls": js(() => func.map((one) => aggregate(g, a, one)), joined),
  });
  yield* rows('`["mean", "std", "min", "max"]`', times, { "four separate calls": 0.7 });

  // Whole values below 256 and 250 groups fit every type, so that all calls have one answer.
  const few = labels(g.length, 250);
  const whole = a.map((x) => Math.floor(x * 256));
  const base = js(() => aggregate(few, whole));
  for (const [role, Class] of [
    ["values", Float32Array],
    ["values", Int32Array],
    ["values", Uint8Array],
    ["labels", Uint8Array],
    ["labels", Uint16Array],
  ]) {
    const args = role === "values" ? [few, Class.from(whole)] : [Class.from(few), whole];
    const pair = await race({ ours: js(() => aggregate(...args)), "our float64 and int32 call": base });
    yield* rows(`\`sum\`, ${Class.name} ${role}`, pair, { "our float64 and int32 call": 1.1 });
  }
}
