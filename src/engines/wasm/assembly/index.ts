export * from "./codes";
export * from "./folds";
export * from "./look-up";
export * from "./moments";
export * from "./picks";
export * from "./sorting";
export * from "./wide";
