import { columnsOf, groupBy } from "ndarray-groupies";

const flights = [
  { origin: "ORD", delay: 12 },
  { origin: "ATL", delay: 3 },
  { origin: "ORD", delay: null }, // cancelled
  { origin: "ORD", delay: 4 },
];
const { origin, delay } = columnsOf(flights);

// A missing value makes "mean" NaN, so that it cannot pass unnoticed. "nanmean" skips it.
console.log(groupBy({ origin }).rows({ mean: [delay, "mean"], late: [delay, "nanmean"] }));
