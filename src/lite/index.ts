// The common calls in plain JavaScript. Whatever these accept has the same result in the main entry point.
export { aggregate } from "./aggregate.js";
export { summarize } from "./summarize.js";
export type { AggregateOptions, FuncName, Query } from "./types.js";
