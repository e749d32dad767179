import { isList } from "../input/plain.js";

/** Runs `step`, and puts the name of the query's field in front of the message of a TypeError or RangeError. */
export function naming<T>(field: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw new (error instanceof TypeError ? TypeError : RangeError)(`in ${field}, ${error.message}`);
  }
}

/** Options with each list or typed array copied to a plain array, which is safe from later changes and fits JSON. */
export function copyOptions<Options extends object>(options: Options): Options {
  const copy = Object.entries(options).map(([name, value]) => [
    name,
    isList(value) ? Array.from(value) : value,
  ]);
  return Object.fromEntries(copy);
}
