// In a new process: the memory that a query on 60 million rows in 70,000 groups takes beyond its inputs.
import { summarize } from "../../dist/index.js";
import { labels, uniform } from "../harness/data.js";

const table = { shop: labels(60e6, 700), item: labels(60e6, 100), price: uniform(60e6) };
const before = process.resourceUsage().maxRSS;
summarize(table, {
  by: ["shop", "item"],
  results: { n: "len", total: ["price", "sum"], mean: ["price", "mean"], top: ["price", "max"] },
  format: "columns",
});
console.log(JSON.stringify({ extra: (process.resourceUsage().maxRSS - before) / 1024 }));
