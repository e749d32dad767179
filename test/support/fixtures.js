import { readFileSync } from "node:fs";

export const readJson = (path) => JSON.parse(readFileSync(new URL(path, import.meta.url), "utf8"));
export const dataset = (name) =>
  readFileSync(new URL(`../../node_modules/vega-datasets/data/${name}`, import.meta.url));

/** Nested arrays from a fixture as a shape and row-major numbers. */
export function fromNested(nested) {
  const shape = [];
  for (let level = nested; Array.isArray(level); level = level[0]) shape.push(level.length);
  return { shape, data: [nested].flat(Infinity).map((x) => x ?? NaN) };
}
