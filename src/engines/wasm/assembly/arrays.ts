// The kernels that no query needs.

export * from "./integers";
export * from "./scans";
