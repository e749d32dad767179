import { summarize } from "ndarray-groupies";

const flights = [
  { origin: "ORD", delay: 12 },
  { origin: "ATL", delay: 3 },
  { origin: "ORD", delay: null }, // cancelled
  { origin: "ORD", delay: 4 },
];

// A missing value makes "mean" NaN, so that it cannot pass unnoticed. "nanmean" skips it.
const origins = summarize(flights, {
  by: "origin",
  results: { n: "len", mean: ["delay", "mean"], late: ["delay", "nanmean"] },
});

console.log(origins);
