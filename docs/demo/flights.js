// Reads vega-datasets' 3 million flights as one column of small whole numbers for each chart.
import { parquetMetadata, parquetRead } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { bin, factorize, toNumbers } from "ndarray-groupies";

/** A brush moves in this many steps. A value past an end of its chart counts in the step at that end. */
export const STEPS = 240;
export const CHARTS = {
  hour: { title: "Departure hour", from: 0, to: 24 },
  delay: { title: "Delay, minutes", from: -60, to: 180 },
  distance: { title: "Distance, miles", from: 0, to: 2400 },
};

function toSteps(name, values) {
  const { from, to } = CHARTS[name];
  const edges = Array.from({ length: STEPS + 1 }, (_, step) => from + ((to - from) * step) / STEPS);
  return bin(values, edges.with(0, -Infinity).with(STEPS, Infinity)).codes;
}

const hourOf = (microseconds) => ((microseconds / 60e6) % 1440) / 60;

/** `onProgress` gets the share that has been read, and is awaited, so that a page can draw it. */
export async function readFlights(file, onProgress) {
  const metadata = parquetMetadata(file);
  const length = Number(metadata.num_rows);
  const flights = Object.fromEntries(Object.keys(CHARTS).map((name) => [name, new Uint8Array(length)]));
  const origins = new Array(length);
  const onChunk = ({ columnName, columnData, rowStart }) => {
    if (columnName === "origin")
      for (let i = 0; i < columnData.length; i++) origins[rowStart + i] = columnData[i];
    else if (columnName === "date") flights.hour.set(toSteps("hour", columnData.map(hourOf)), rowStart);
    else flights[columnName].set(toSteps(columnName, toNumbers(columnData)), rowStart);
  };
  const columns = ["date", "delay", "distance", "origin"];
  const parsers = { timestampFromMicroseconds: Number };
  for (let rowStart = 0, group = 0; rowStart < length; group++) {
    const rowEnd = rowStart + Number(metadata.row_groups[group].num_rows);
    await parquetRead({ file, metadata, compressors, columns, parsers, rowStart, rowEnd, onChunk });
    rowStart = rowEnd;
    await onProgress?.(rowEnd / length);
  }
  const { codes, labels } = factorize(origins);
  return { flights: { ...flights, origin: codes }, airports: labels };
}
