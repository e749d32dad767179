export * from "./codes";
export * from "./folds";
export * from "./order";
export * from "./scans";
