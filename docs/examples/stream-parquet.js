// Delay statistics by airport for 3 million flights, holding one Parquet row group at a time.
import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { createKeyedAccumulator } from "ndarray-groupies";

const file = await asyncBufferFromFile("node_modules/vega-datasets/data/flights-3m.parquet");
const metadata = await parquetMetadataAsync(file);
const delays = createKeyedAccumulator({
  func: ["nanlen", "nanmean", "nanstd", "nanquantile", "nanmax"],
  q: 0.95,
  accuracy: 0.01,
});

let rowStart = 0;
for (const rowGroup of metadata.row_groups) {
  const rowEnd = rowStart + Number(rowGroup.num_rows);
  const rows = await parquetReadObjects({
    file,
    metadata,
    compressors,
    columns: ["origin", "delay"],
    rowStart,
    rowEnd,
  });
  delays.add(
    rows.map((row) => row.origin),
    rows.map((row) => (row.delay === null ? null : Number(row.delay))),
  );
  rowStart = rowEnd;
  process.stderr.write(
    `\r${"#".repeat((30 * rowEnd) / Number(metadata.num_rows)).padEnd(30, ".")} ${rowEnd} rows`,
  );
}
process.stderr.write("\n");

export const { labels, values } = delays.result();
const busiest = [...labels.keys()].sort((a, b) => values.nanlen[b] - values.nanlen[a]).slice(0, 5);
console.table(
  busiest.map((i) => ({
    origin: labels[i],
    flights: values.nanlen[i],
    mean: values.nanmean[i],
    std: values.nanstd[i],
    p95: Math.round(values.nanquantile[i]),
    worst: values.nanmax[i],
  })),
);
