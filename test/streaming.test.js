import { asyncBufferFromFile, parquetRead } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { expect, test } from "vitest";
import { groupBy } from "../src/index.ts";
import { expectClose } from "./support/compare.js";
import { ROOT, runModule } from "./support/processes.js";

test("the Parquet example, streamed, matches one call on all 3 million flights", async () => {
  const printed = runModule(`
    const { labels, values } = await import("./docs/examples/stream-parquet.js");
    console.log(JSON.stringify({ labels, values }));
  `);
  const streamed = JSON.parse(printed.split("\n").at(-1));

  const columns = { origin: [], delay: [] };
  await parquetRead({
    file: await asyncBufferFromFile(`${ROOT}node_modules/vega-datasets/data/flights-3m.parquet`),
    compressors,
    columns: Object.keys(columns),
    onChunk({ columnName, columnData, rowStart }) {
      for (let i = 0; i < columnData.length; i++) columns[columnName][rowStart + i] = columnData[i];
    },
  });
  expect(columns.delay).toHaveLength(3_000_000);
  const airports = groupBy(columns.origin);
  expect(streamed.labels).toEqual(airports.labels);
  const whole = airports.aggregate(columns.delay, {
    func: Object.keys(streamed.values),
    dtype: "float64",
    q: 0.95,
    accuracy: 0.01,
  });
  for (const [func, values] of Object.entries(streamed.values))
    expectClose(Object.values(values), whole[func]);
});
