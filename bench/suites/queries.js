// Queries as applications ask them: on rows that were just parsed, and TPC-H's first.
import { DOUBLE, DuckDBDataChunk, DuckDBInstance, INTEGER } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import * as d3 from "d3-array";
import { summarize } from "../../dist/index.js";
import { filled, random } from "../harness/data.js";
import { awaited, js, onFresh, race, rows } from "../harness/race.js";

const whole = (below) => Math.floor(random() * below);
const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

const flight = () => ({
  origin: `A${10 + whole(40)}`,
  carrier: `C${whole(10)}`,
  tail: `N${whole(500)}`,
  gate: whole(30),
  delay: Math.round(random() * 1e4) / 100,
  distance: 100 + whole(3000),
  seats: 50 + whole(300),
});

// An application asks many queries, so the code that reads fields has met other names before.
function askOthers() {
  const table = JSON.parse(JSON.stringify(Array.from({ length: 20_000 }, flight)));
  for (const key of ["tail", "gate", "seats"]) {
    for (const field of ["gate", "seats"]) {
      for (const some of [table, ...Array(500).fill(table.slice(0, 100))]) {
        summarize(some, { by: key, results: { r: [field, "mean"] } });
        d3.flatRollup(
          some,
          (list) => d3.mean(list, (row) => row[field]) + d3.sum(list, (row) => row[field]),
          (row) => row[key],
        );
      }
    }
  }
}

export async function* freshRows() {
  askOthers();
  const inOrder = (list) =>
    list
      .toSorted((a, b) => compare(a.origin, b.origin) || compare(a.carrier, b.carrier))
      .flatMap(({ n, delay, miles }) => [n, delay, miles]);
  for (const [length, target] of [
    [100, 1],
    [10_000, 0.5],
    [100_000, 0.3],
    [1_000_000, 0.3],
  ]) {
    const text = JSON.stringify(Array.from({ length }, flight));
    const parse = () => JSON.parse(text);
    const ours = (table) =>
      summarize(table, {
        by: ["origin", "carrier"],
        results: { n: "len", delay: ["delay", "nanmean"], miles: ["distance", "nansum"] },
      });
    const theirs = (table) =>
      d3.flatRollup(
        table,
        (list) => ({
          n: list.length,
          delay: d3.mean(list, (row) => row.delay),
          miles: d3.sum(list, (row) => row.distance),
        }),
        (row) => row.origin,
        (row) => row.carrier,
      );
    const times = await race(
      {
        ours: onFresh(parse, ours, inOrder),
        "d3-array": onFresh(parse, theirs, (list) =>
          inOrder(list.map(([origin, carrier, results]) => ({ origin, carrier, ...results }))),
        ),
      },
      { rounds: length < 1e6 ? 15 : 5 },
    );
    yield* rows(`${length.toLocaleString("en")} rows`, times, { "d3-array": target });
  }
}

const ITEMS = 6_000_000;
// Days since 1970: TPC-H's "current date", and the last day that query 1 takes.
const [CURRENT, LAST] = [9298, 10_471];

// The columns of lineitem that query 1 reads, drawn as the specification says, with doubles for its decimals.
function lineItems() {
  const shipdate = filled(Int32Array, ITEMS, () => 8035 + whole(2406) + 1 + whole(121));
  const quantity = filled(Float64Array, ITEMS, () => 1 + whole(50));
  const price = quantity.map((count) => (count * (90_000 + whole(120_000))) / 100);
  const [discount, tax] = [11, 9].map((steps) => filled(Float64Array, ITEMS, () => whole(steps) / 100));
  const discounted = price.map((one, i) => one * (1 - discount[i]));
  return {
    flag: shipdate.map((day) => (day + 1 + whole(30) > CURRENT ? 1 : 2 * whole(2))),
    status: shipdate.map((day) => +(day > CURRENT)),
    ...{ shipdate, quantity, price, discount, tax, discounted },
    charge: discounted.map((one, i) => one * (1 + tax[i])),
  };
}

const LETTERS = { flag: ["A", "N", "R"], status: ["F", "O"] };

function asDictionary(indices, letters) {
  const dictionary = arrow.vectorFromArray(letters, new arrow.Utf8());
  const type = new arrow.Dictionary(dictionary.type, new arrow.Int32());
  return arrow.makeVector(arrow.makeData({ type, data: indices, dictionary }));
}

async function loadItems(connection, items) {
  const names = Object.keys(items);
  const types = names.map((name) => (items[name] instanceof Int32Array ? INTEGER : DOUBLE));
  await connection.run(`create table raw (${names.map((name, i) => `${name} ${types[i]}`)})`);
  const appender = await connection.createAppender("raw");
  for (let start = 0; start < ITEMS; start += 2000) {
    const chunk = DuckDBDataChunk.create(types, 2000);
    for (const [i, name] of names.entries())
      chunk.setColumnValues(i, [...items[name].subarray(start, start + 2000)]);
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
  const letters = (name) => LETTERS[name].map((letter) => `'${letter}'`);
  const columns = names.map((name) =>
    LETTERS[name] ? `([${letters(name)}][${name} + 1])::enum(${letters(name)}) as ${name}` : name,
  );
  await connection.run(`create table lineitem as select ${columns} from raw; drop table raw`);
}

export async function* tpch() {
  const items = lineItems();
  const table = {
    ...items,
    flag: asDictionary(items.flag, LETTERS.flag),
    status: asDictionary(items.status, LETTERS.status),
  };
  const instance = await DuckDBInstance.create(":memory:");
  const connection = await instance.connect();
  await loadItems(connection, items);
  for (const [workload, discounted, charge, inSql, target] of [
    ["its products as ready columns", "discounted", "charge", ["discounted", "charge"], 1],
    [
      "its products by accessors",
      (item) => item.price * (1 - item.discount),
      (item) => item.price * (1 - item.discount) * (1 + item.tax),
      ["price * (1 - discount)", "price * (1 - discount) * (1 + tax)"],
    ],
  ]) {
    const results = {
      quantity: ["quantity", "sum"],
      price: ["price", "sum"],
      discounted: [discounted, "sum"],
      charge: [charge, "sum"],
      meanQuantity: ["quantity", "mean"],
      meanPrice: ["price", "mean"],
      meanDiscount: ["discount", "mean"],
      n: "len",
    };
    const sql = `select flag, status, sum(quantity), sum(price), sum(${inSql[0]}), sum(${inSql[1]}), avg(quantity), avg(price),
      avg(discount), count(*)::double from lineitem where shipdate <= ${LAST} group by flag, status order by flag, status`;
    const times = await race({
      ours: js(
        () => summarize(table, { by: ["flag", "status"], where: { shipdate: { lte: LAST } }, results }),
        (list) => list.flatMap((row) => Object.values(row).slice(2)),
      ),
      DuckDB: awaited(
        () => connection.runAndReadAll(sql),
        (reader) => reader.getRows().flatMap((row) => row.slice(2)),
      ),
    });
    yield* rows(workload, times, { DuckDB: target });
  }
  connection.closeSync();
  instance.closeSync();
}
