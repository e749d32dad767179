// The table of db-benchmark's groupby task, as each contestant holds it.
import { DOUBLE, DuckDBDataChunk, DuckDBInstance, INTEGER } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { filled, random } from "./data.js";

const ROWS = 10_000_000;
const DISTINCT = { id1: 100, id2: 100, id3: ROWS / 100, id4: 100, id5: 100, id6: ROWS / 100, v1: 5, v2: 15 };
const DIGITS = { id1: 3, id2: 3, id3: 10 };
const IDS = Object.keys(DISTINCT).slice(0, 6);

const nameOf = (column, id) => `id${String(id).padStart(DIGITS[column], "0")}`;

/** Columns of numbers, with NaN for a missing one. A string key is the number in its name. */
export function makeTable({ missing = 0, sorted = false }) {
  const table = { v3: filled(Float64Array, ROWS, () => Math.round(random() * 1e8) / 1e6) };
  for (const [name, distinct] of Object.entries(DISTINCT))
    table[name] = filled(Float64Array, ROWS, () => 1 + Math.floor(random() * distinct));
  for (const [name, column] of missing > 0 ? Object.entries(table) : []) {
    // As in the original, a share of each key's distinct values is missing, and of each value's rows.
    const lost = filled(Uint8Array, (DISTINCT[name] ?? 0) + 1, (id) => id % Math.round(1 / missing) === 7);
    for (let i = 0; i < ROWS; i++)
      if (IDS.includes(name) ? lost[column[i]] : random() < missing) column[i] = NaN;
  }
  if (!sorted) return table;
  const rank = (names) =>
    filled(Float64Array, ROWS, (i) => names.reduce((sum, name) => sum * 1e5 + table[name][i], 0));
  const [major, minor] = [rank(IDS.slice(0, 3)), rank(IDS.slice(3))];
  const order = filled(Int32Array, ROWS, (i) => i).sort((a, b) => major[a] - major[b] || minor[a] - minor[b]);
  for (const [name, column] of Object.entries(table)) table[name] = column.map((_, i) => column[order[i]]);
  return table;
}

const firstSeen = (column) => [...new Set(column)].filter((id) => !Number.isNaN(id));

function withNulls(type, column, data, dictionary) {
  const nullBitmap = new Uint8Array(new data.buffer.constructor(ROWS / 8));
  for (let i = 0; i < ROWS; i++) if (!Number.isNaN(column[i])) nullBitmap[i >> 3] |= 1 << (i & 7);
  return arrow.makeVector(arrow.makeData({ type, length: ROWS, data, nullBitmap, dictionary }));
}

/** Arrow dictionaries for strings. Numbers are typed arrays, or Arrow columns where some are missing. */
export function forUs(table, Memory = ArrayBuffer) {
  const copy = (Class, numbers) => {
    const array = new Class(new Memory(ROWS * Class.BYTES_PER_ELEMENT));
    array.set(numbers);
    return array;
  };
  const convert = (name, column) => {
    const [type, data] =
      name === "v3"
        ? [new arrow.Float64(), copy(Float64Array, column)]
        : [new arrow.Int32(), copy(Int32Array, column)];
    if (!DIGITS[name]) return column.includes(NaN) ? withNulls(type, column, data) : data;
    const ids = firstSeen(column);
    const indices = new Map(ids.map((id, index) => [id, index]));
    const dictionary = arrow.vectorFromArray(
      ids.map((id) => nameOf(name, id)),
      new arrow.Utf8(),
    );
    return withNulls(
      new arrow.Dictionary(dictionary.type, type),
      column,
      copy(
        Int32Array,
        data.map((id) => indices.get(id)),
      ),
      dictionary,
    );
  };
  return Object.fromEntries(Object.entries(table).map(([name, column]) => [name, convert(name, column)]));
}

/** A connection with the table `x`, whose strings are ENUMs. */
export async function forDuckDB(table) {
  const instance = await DuckDBInstance.create(":memory:");
  const connection = await instance.connect();
  const names = Object.keys(table);
  const types = names.map((name) => (name === "v3" ? DOUBLE : INTEGER));
  await connection.run(`create table raw (${names.map((name, i) => `${name} ${types[i]}`)})`);
  const appender = await connection.createAppender("raw");
  for (let start = 0; start < ROWS; start += 2000) {
    const chunk = DuckDBDataChunk.create(types, 2000);
    names.forEach((name, i) => {
      const items = [];
      for (let row = start; row < start + 2000; row++)
        items.push(Number.isNaN(table[name][row]) ? null : table[name][row]);
      chunk.setColumnValues(i, items);
    });
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
  for (const name of Object.keys(DIGITS))
    await connection.run(
      `create type ${name}_t as enum (${firstSeen(table[name]).map((id) => `'${nameOf(name, id)}'`)})`,
    );
  const columns = names.map((name) =>
    DIGITS[name] ? `printf('id%0${DIGITS[name]}d', ${name})::${name}_t as ${name}` : name,
  );
  await connection.run(`create table x as select ${columns} from raw; drop table raw`);
  const close = () => {
    connection.closeSync();
    instance.closeSync();
  };
  return { connection, close };
}

/** A data frame whose strings are Categorical. */
export function forPolars(table, pl) {
  const convert = (name) => {
    const numbers = pl.col(name).fillNan(null);
    if (name === "v3") return numbers;
    const whole = numbers.cast(pl.Int32);
    if (!DIGITS[name]) return whole;
    return pl
      .concatString([pl.lit("id"), whole.cast(pl.Utf8).str.zFill(DIGITS[name])], "", false)
      .cast(pl.Categorical)
      .alias(name);
  };
  const frame = pl.DataFrame(Object.entries(table).map(([name, column]) => pl.Series(name, column)));
  return frame
    .lazy()
    .select(...Object.keys(table).map(convert))
    .collectSync();
}
