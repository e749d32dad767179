// The kernels that no query needs.

export * from "./integers";
export * from "./row-sums";
export * from "./rows";
export * from "./scans";
