import { asyncBufferFromFile, parquetRead } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { expect, test } from "vitest";
import { summarize } from "../../src/index.ts";
import { expectClose } from "../support/compare.js";
import { ROOT, runModule } from "../support/processes.js";

test("the Parquet example, streamed, matches one call on all 3 million flights", async () => {
  const printed = runModule(`
    const { query, airports } = await import("./docs/examples/stream-parquet.js");
    console.log(JSON.stringify({ query, airports }, (_, value) => (typeof value === "bigint" ? Number(value) : value)));
  `);
  const streamed = JSON.parse(printed.split("\n").at(-1));

  const columns = { origin: [], destination: [], delay: [] };
  await parquetRead({
    file: await asyncBufferFromFile(`${ROOT}node_modules/vega-datasets/data/flights-3m.parquet`),
    compressors,
    columns: Object.keys(columns),
    onChunk({ columnName, columnData, rowStart }) {
      for (let i = 0; i < columnData.length; i++) columns[columnName][rowStart + i] = columnData[i];
    },
  });
  expect(columns.delay).toHaveLength(3_000_000);
  const fieldsOf = (rows) =>
    rows.flatMap((row) => Object.values(row).map((item) => (typeof item === "bigint" ? Number(item) : item)));
  expectClose(fieldsOf(streamed.airports), fieldsOf(summarize(columns, streamed.query)));
  const fromChicago = new Set(columns.destination.filter((_, i) => columns.origin[i] === "ORD"));
  expect(streamed.airports.find(({ origin }) => origin === "ORD").destinations).toBe(fromChicago.size);
});
