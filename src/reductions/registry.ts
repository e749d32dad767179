import { describe, lookUp, suggest } from "../input/describe.js";
import { isRecord, refusal } from "../input/rules.js";
import { customReduction } from "./custom.js";
import { array, callback } from "./lists.js";
import { all, allnan, any, anynan } from "./logic.js";
import { argmax, argmin, first, last, max, min } from "./picks.js";
import { median, quantile } from "./quantiles.js";
import { bfill, cumcount, cummax, cummin, cumprod, cumsum, ffill } from "./scans.js";
import { mode, nunique, sort } from "./sorted.js";
import { len, mean, prod, sum, sumofsquares } from "./sums.js";
import type { Reduction } from "./types.js";
import { std, variance } from "./variance.js";

const REDUCTIONS = {
  ...{ sum, sumofsquares, prod, len, mean, var: variance, std },
  ...{ min, max, first, last, argmin, argmax, all, any, allnan, anynan },
  ...{ median, quantile, mode, nunique, sort, array },
  ...{ cumsum, cumprod, cummin, cummax, cumcount, ffill, bfill },
};

const ALIASES: Partial<Record<keyof typeof REDUCTIONS, readonly string[]>> = {
  sum: ["add", "plus"],
  prod: ["multiply", "product", "times"],
  len: ["count"],
  max: ["amax", "maximum"],
  min: ["amin", "minimum"],
  all: ["and"],
  any: ["or"],
  array: ["split", "splice"],
  sort: ["sorted", "asort", "asorted"],
};

/** A function as a name or an object stands for it. */
export interface Func {
  /** Its own name, never an alias, with "nan" in front for a nan-form. */
  readonly name: string;
  readonly reduction: Reduction;
  readonly skipNaN: boolean;
  readonly descending?: boolean;
}

const BY_NAME = new Map<unknown, Func>();
for (const [name, reduction] of Object.entries<Reduction>(REDUCTIONS)) {
  for (const prefix of reduction.noNanForm ? [""] : ["", "nan"]) {
    const func = { name: prefix + name, reduction, skipNaN: prefix !== "" };
    for (const alias of [name, ...(ALIASES[name as keyof typeof ALIASES] ?? [])])
      BY_NAME.set(prefix + alias, func);
  }
}
for (const alias of ["rsort", "rsorted", "dsort", "dsorted"]) {
  BY_NAME.set(alias, { name: "sort", reduction: sort, skipNaN: false, descending: true });
}

const BUILT_INS = new Map<unknown, string>([
  [Math.max, "max"],
  [Math.min, "min"],
  [Array, "array"],
  ["Math.max", "max"],
  ["Math.min", "min"],
  ["Array", "array"],
]);

// What SQL, pandas, Polars, Arquero and d3 call our functions.
const NAMES_ELSEWHERE = {
  "avg average": "mean",
  "idxmax maxindex": "argmax",
  "idxmin minindex": "argmin",
  "distinct countdistinct ndistinct": "nunique",
  "size n length": "len",
  valid: "nanlen",
  "variance varpop variancep": "var",
  "stdevp stddevpop": "std",
  "sd stdev stddev stddevsamp deviation": 'the sample\'s is "std" with ddof: 1',
  varsamp: 'it is "var" with ddof: 1',
  percentile: 'use "quantile", with q from 0 to 1',
  "list collect arrayagg": "array",
  "pad forwardfill filldown": "ffill",
  "backfill fillup": "bfill",
};

function meantElsewhere(typed: string): string | undefined {
  const plain = typed.replace(/^nan/, "");
  const meant = lookUp(NAMES_ELSEWHERE, plain);
  return plain !== typed && BY_NAME.has(`nan${meant}`) ? `nan${meant}` : meant;
}

/** The names of the functions that use an option, for an error message. */
export function namesUsing(option: string): string[] {
  const uses = ({ options }: Reduction): boolean => options?.some((one) => one === option) === true;
  return Object.entries<Reduction>(REDUCTIONS).flatMap(([name, reduction]) =>
    uses(reduction) ? [name] : [],
  );
}

/** Looks up a name or an alias, or wraps a callback or a custom reduction. */
export function resolveFunc(func: unknown): Func {
  const known = BY_NAME.get(func) ?? BY_NAME.get(BUILT_INS.get(func));
  if (known) return known;
  if (typeof func === "string") {
    const hint = suggest(
      func,
      [...BY_NAME.keys()] as string[],
      meantElsewhere,
      `the functions are ${Object.keys(REDUCTIONS).join(", ")}`,
    );
    throw new RangeError(`func ${describe(func)} is not a known function; ${hint}`);
  }
  if (typeof func === "function") {
    return { name: "callback", reduction: callback(func as () => unknown), skipNaN: false };
  }
  if (isRecord(func)) return { reduction: customReduction(func), name: func.name as string, skipNaN: false };
  throw refusal("func", func, "a name, a callback, a custom reduction, or a list of names");
}
