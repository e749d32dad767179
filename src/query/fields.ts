import { isList } from "../input/plain.js";

/** Options with each list or typed array copied to a plain array, which is safe from later changes and fits JSON. */
export function copyOptions<Options extends object>(options: Options): Options {
  const copy = Object.entries(options).map(([name, value]) => [
    name,
    isList(value) ? Array.from(value) : value,
  ]);
  return Object.fromEntries(copy);
}
