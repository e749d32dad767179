import { readFileSync } from "node:fs";
import { datePart, groupBy } from "ndarray-groupies";

const flights = JSON.parse(readFileSync("node_modules/vega-datasets/data/flights-20k.json"));
const [origin, date, delay] = ["origin", "date", "delay"].map((name) => flights.map((row) => row[name]));

const groups = groupBy({ origin, month: datePart(date, "month") }, { observed: true });
const rows = groups.rows({ flights: [delay, "len"], late: [delay, "nanmedian"] });
console.log(rows.filter((row) => row.origin === "ORD"));
