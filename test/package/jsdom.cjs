// Run by Jest in a project that has installed the package.
const { aggregate, createKeyedAccumulator } = require("ndarray-groupies");
const { createPool } = require("ndarray-groupies/parallel");

test("the package works under jsdom", async () => {
  expect(typeof document).toBe("object");
  expect([...aggregate([0, 0], [1, 2], { engine: "wasm" })]).toEqual([3]);
  expect(aggregate([[0], [1]], [5]).get(0, 1)).toBe(5);
  const bytes = createKeyedAccumulator().add(["é", "a", "é"], 1).toBytes();
  expect(createKeyedAccumulator().merge(bytes).result().labels).toEqual(["a", "é"]);
  const pool = createPool({ workers: 2 });
  expect([...(await pool.aggregate([0, 1, 0], [1, 10, 3], "median"))]).toEqual([2, 10]);
  await pool.close();
});
