// Every built-in function. Names, options and result types follow from this list.

export { array } from "./callbacks.js";
export { corr, cov, intercept, slope } from "./covariance.js";
export { diff, shift } from "./lags.js";
export { all, allnan, any, anynan } from "./logic.js";
export { nth } from "./nth.js";
export { argmax, argmin, first, last, max, min } from "./picks.js";
export { median, quantile } from "./quantiles.js";
export { rank } from "./rank.js";
export { bfill, cumcount, cummax, cummin, cumprod, cumsum, ffill } from "./scans.js";
export { ewm, interpolate, zscore } from "./series.js";
export { kurt, skew } from "./skew-kurt.js";
export { mode, nunique, rsort, sort } from "./sorted.js";
export { len, mean, prod, sum, sumofsquares } from "./sums.js";
export { topk } from "./topk.js";
export { sem, std, variance } from "./variance.js";
