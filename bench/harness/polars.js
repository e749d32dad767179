/** Polars, or `undefined` where it is not installed. */
export const loadPolars = () =>
  import("../polars/index.js").then(
    ({ default: pl }) => pl,
    () => console.warn("Polars is not installed; leaving it out."),
  );
