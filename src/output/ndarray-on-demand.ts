// Stands in for "ndarray" in the builds that Node loads. Importing a CommonJS package takes Node as long as loading the
// whole library, and most calls never need "ndarray".

let loaded: ((...args: unknown[]) => unknown) | undefined;

export default function ndarray(...args: unknown[]): unknown {
  loaded ??= require("ndarray") as (...args: unknown[]) => unknown;
  return loaded(...args);
}
