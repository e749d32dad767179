export * from "./codes";
export * from "./folds";
export * from "./integers";
export * from "./picks";
export * from "./scans";
export * from "./sorting";
export * from "./sums";
export * from "./wide";
