export * from "./bitwise";
export {
  allBelow,
  blank,
  combine,
  discard,
  fillRuns,
  highest,
  narrowFloats,
  narrowIntegers,
  rescale,
  skipFalse,
  skipNaN,
  spread,
} from "./codes";
export * from "./folds";
export * from "./look-up";
export * from "./moments";
export * from "./picks";
export * from "./sorting";
export * from "./wide";
