// Runs in the page, and leaves in `window.report` what the library gave.
export async function check({ aggregate, groupBy, resample, summarize, summarizeChunks }, { createPool }) {
  const Buffer = crossOriginIsolated ? SharedArrayBuffer : ArrayBuffer;
  const g = new Int32Array(new Buffer(4 * 30_000));
  const a = new Float64Array(new Buffer(8 * 30_000));
  for (let i = 0; i < g.length; i++) [g[i], a[i]] = [i % 3, i];

  let wasm;
  try {
    wasm = [...aggregate(g, a, { func: "mean", engine: "wasm" })];
  } catch (error) {
    wasm = error.message;
  }
  const grid = aggregate(
    [0, 1, 0],
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    { axis: 1, order: "F" },
  );
  grid.set(0, 1, 20);
  const hours = resample(["2023-10-29T00:30Z", "2023-10-29T01:30Z"], "hour", { timeZone: "Europe/Berlin" });
  const pool = createPool({ workers: 2 });
  const pooled = [await pool.aggregate(g, a, "mean"), await pool.aggregate(g, a, "median")].map((result) => [
    ...result,
  ]);
  const table = { g, a, name: Array.from(g, (label) => `é${label}`) };
  const merging = {
    by: { g: "g", half: { bin: [0, 15_000, 30_000], of: "a" } },
    where: (row) => row.g > 0,
    results: { mean: ["a", "mean"], name: ["name", "mode"] },
  };
  const query = { ...merging, results: { ...merging.results, mid: ["a", "median"] } };
  const parts = [];
  const summaries = [
    summarize(table, query),
    await pool.summarize(table, query, { onProgress: ({ done }) => parts.push(done) }),
  ];
  const streamed = await summarizeChunks([table], merging);
  await pool.close();

  window.report = {
    isolated: crossOriginIsolated,
    wasm,
    auto: [...aggregate(g, a, "mean")],
    grid: {
      cells: [grid.get(0, 0), grid.get(0, 1), grid.get(1, 0)],
      shape: grid.shape,
      stride: grid.stride,
      offset: grid.offset,
      size: grid.size,
      dtype: grid.dtype,
    },
    again: aggregate([0, 0], grid, { axis: 0 }).get(0, 1),
    realNdarray: "transpose" in grid,
    hours: [...groupBy(hours).aggregate(1)],
    pooled,
    summaries,
    parts,
    streamed,
    intact: a.length,
    cloned: structuredClone(grid).shape,
    keys: groupBy(Array.from(g, (label) => `k${label}`)).labels,
  };
}
