// Every built-in function. Names, options and result types follow from this list.

import { bitand, bitor, bitxor } from "./bitwise.js";
import { array } from "./callbacks.js";
import { corr, cov, intercept, slope } from "./covariance.js";
import type { Declaration } from "./declaration.js";
import { logsumexp, softmax } from "./exponentials.js";
import { diff, shift } from "./lags.js";
import { all, allnan, any, anynan, longestrun } from "./logic.js";
import { nth } from "./nth.js";
import { argmax, argmin, first, last, max, min } from "./picks.js";
import { median, quantile } from "./quantiles.js";
import { rank } from "./rank.js";
import { bfill, cumcount, cummax, cummin, cumprod, cumsum, ffill } from "./scans.js";
import { ewm, interpolate, zscore } from "./series.js";
import { kurt, skew } from "./skew-kurt.js";
import { mode, nunique, rsort, sort } from "./sorted.js";
import { len, mean, prod, sum, sumofsquares } from "./sums.js";
import { topk } from "./topk.js";
import { sem, std, variance } from "./variance.js";

// The public types come from these exports, since the type of a record would lose the options' doc comments.
export {
  all,
  allnan,
  any,
  anynan,
  argmax,
  argmin,
  array,
  bfill,
  bitand,
  bitor,
  bitxor,
  corr,
  cov,
  cumcount,
  cummax,
  cummin,
  cumprod,
  cumsum,
  diff,
  ewm,
  ffill,
  first,
  intercept,
  interpolate,
  kurt,
  last,
  len,
  logsumexp,
  longestrun,
  max,
  mean,
  median,
  min,
  mode,
  nth,
  nunique,
  prod,
  quantile,
  rank,
  rsort,
  sem,
  shift,
  skew,
  slope,
  softmax,
  sort,
  std,
  sum,
  sumofsquares,
  topk,
  variance,
  zscore,
};

/** The functions that give a result for each group. */
export const REDUCTIONS: Record<string, Declaration> = {
  all,
  allnan,
  any,
  anynan,
  argmax,
  argmin,
  array,
  bitand,
  bitor,
  bitxor,
  corr,
  cov,
  first,
  intercept,
  kurt,
  last,
  len,
  logsumexp,
  longestrun,
  max,
  mean,
  median,
  min,
  mode,
  nth,
  nunique,
  prod,
  quantile,
  sem,
  skew,
  slope,
  std,
  sum,
  sumofsquares,
  topk,
  variance,
};

/** The functions that give a result for each element. A bundle of `summarize` leaves them out. */
export const ELEMENTWISE: Record<string, Declaration> = {
  bfill,
  cumcount,
  cummax,
  cummin,
  cumprod,
  cumsum,
  diff,
  ewm,
  ffill,
  interpolate,
  rank,
  rsort,
  shift,
  softmax,
  sort,
  zscore,
};

/** The names and aliases in `ELEMENTWISE`, for a bundle without it. */
export const ELEMENTWISE_NAMES =
  /^(nan)?(cum(count|max|min|prod|sum)|[bf]fill|diff|shift|rank|ewm|interpolate|zscore|softmax|[adr]?sort(ed)?)$/;
