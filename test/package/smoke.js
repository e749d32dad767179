// Run in a project that has installed the package. It throws unless each entry works.
import assert from "node:assert/strict";
import { createRequire } from "node:module";

for (const load of [(name) => import(name), createRequire(import.meta.url)]) {
  const { aggregate, createAccumulator, groupBy, resample } = await load("ndarray-groupies");
  const { createPool } = await load("ndarray-groupies/parallel");
  const [g, a] = [
    [3, 0, 0, 1, 3],
    [2, 1, 4, 8, 5],
  ];
  for (const engine of ["js", "wasm"]) assert.deepEqual([...aggregate(g, a, { engine })], [5, 8, 0, 7]);
  assert.equal(aggregate([g, g], a).transpose(1, 0).get(3, 3), 7);
  assert.deepEqual(
    [...createAccumulator().merge(createAccumulator().add(g, a).toBytes()).result()],
    [5, 8, 0, 7],
  );
  const hours = resample(["2023-10-29T00:30Z", "2023-10-29T01:30Z"], "hour", { timeZone: "Europe/Berlin" });
  assert.deepEqual([...groupBy(hours).aggregate(1)], [1, 1]);
  const lite = await load("ndarray-groupies/lite");
  assert.deepEqual([...lite.aggregate(g, a, "mean")], [...aggregate(g, a, "mean")]);
  assert.deepEqual(lite.summarize([{ k: "a" }], { by: "k", results: { n: "len" } }), [{ k: "a", n: 1 }]);
  const pool = createPool({ workers: 2 });
  assert.deepEqual([...(await pool.aggregate(g, a, "median"))], [2.5, 8, NaN, 3.5]);
  await pool.close();
}
console.log("all entries work");
