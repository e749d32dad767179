import * as callbacks from "./callbacks.js";
import * as logic from "./logic.js";
import * as picks from "./picks.js";
import * as places from "./places.js";
import * as quantiles from "./quantiles.js";
import * as scans from "./scans.js";
import * as sorted from "./sorted.js";
import * as sums from "./sums.js";
import * as spreads from "./variance.js";

/** Every built-in function. Names, options and result types follow from this list. */
export const FUNCTIONS = [
  ...([sums.sum, sums.sumofsquares, sums.prod, sums.len, sums.mean] as const),
  ...([spreads.variance, spreads.std, spreads.sem] as const),
  ...([picks.min, picks.max, picks.first, picks.last, picks.argmin, picks.argmax] as const),
  ...([logic.all, logic.any, logic.allnan, logic.anynan] as const),
  ...([quantiles.median, quantiles.quantile] as const),
  ...([sorted.mode, sorted.nunique, sorted.sort, sorted.rsort] as const),
  ...([
    scans.cumsum,
    scans.cumprod,
    scans.cummin,
    scans.cummax,
    scans.cumcount,
    scans.ffill,
    scans.bfill,
  ] as const),
  places.nth,
  callbacks.array,
] as const;
