import { readFileSync } from "node:fs";
import { aggregate } from "ndarray-groupies";

const flights = JSON.parse(readFileSync("node_modules/vega-datasets/data/flights-200k.json", "utf8"));
const hour = flights.map((flight) => Math.floor(flight.time));
const delay = flights.map((flight) => flight.delay);
console.log(aggregate(hour, delay, "mean"));
