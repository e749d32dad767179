// Delay statistics by airport for 3 million flights, holding one Parquet row group at a time.
import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { summarizeChunks } from "ndarray-groupies";

const file = await asyncBufferFromFile("node_modules/vega-datasets/data/flights-3m.parquet");
const metadata = await parquetMetadataAsync(file);

async function* rowGroups() {
  const columns = ["origin", "destination", "delay"];
  let rowStart = 0;
  for (const { num_rows } of metadata.row_groups) {
    const rowEnd = rowStart + Number(num_rows);
    yield parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd });
    rowStart = rowEnd;
  }
}

// The file's delays are bigints, so their maximum is one too.
export const query = {
  by: "origin",
  results: {
    flights: "len",
    destinations: ["destination", "nunique"],
    mean: ["delay", "nanmean"],
    p95: ["delay", { func: "nanquantile", q: 0.95, accuracy: 0.01 }],
    worst: ["delay", "nanmax"],
  },
};
const onProgress = ({ done }) =>
  process.stderr.write(`\r${done} of ${metadata.row_groups.length} row groups`);

export const airports = await summarizeChunks(rowGroups(), query, { onProgress });
process.stderr.write("\n");
console.table(airports.toSorted((a, b) => b.flights - a.flights).slice(0, 5));
