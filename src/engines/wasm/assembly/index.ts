export * from "./codes";
export * from "./folds";
export * from "./scans";
export * from "./sorting";
