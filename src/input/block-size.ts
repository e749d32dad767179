// Compiled by AssemblyScript too.

/** Elements per block: enough to hide the cost of each call, few enough for any second-level cache. */
export const BLOCK = 8192;
