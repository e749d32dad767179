import { describe, lookUp, suggest } from "../input/describe.js";
import { isRecord, refusal } from "../input/rules.js";
import { callback } from "./callbacks.js";
import { customReduction } from "./custom.js";
import type { Declaration, Task } from "./declaration.js";
import * as FUNCTIONS from "./list.js";

type Found = Pick<Task, "name" | "declaration" | "skipNaN">;

const DECLARATIONS: readonly Declaration[] = Object.values(FUNCTIONS).sort((a, b) =>
  a.name < b.name ? -1 : 1,
);

/** The options that belong to some functions, by name. */
export const OWN_OPTIONS = new Map(DECLARATIONS.flatMap(({ options = {} }) => Object.entries(options)));
/** The options that are arrays, read beside the values. `where` belongs to every function. */
export const SECOND_INPUTS = [
  ...[...OWN_OPTIONS.values()].flatMap(({ input }) => input?.name ?? []),
  "where",
];

const BY_NAME = new Map<unknown, Found>();
for (const declaration of DECLARATIONS) {
  const { name, aliases = [], noNanForm } = declaration;
  for (const prefix of noNanForm ? [""] : ["", "nan"]) {
    const found = { name: prefix + name, declaration, skipNaN: prefix !== "" };
    for (const alias of [name, ...aliases]) BY_NAME.set(prefix + alias, found);
  }
}

const BUILT_INS = new Map<unknown, string>([
  [Math.max, "max"],
  [Math.min, "min"],
  [Array, "array"],
  ["Math.max", "max"],
  ["Math.min", "min"],
  ["Array", "array"],
]);

// What SQL, pandas, Polars, Arquero and d3 call the functions, for suggestions in errors.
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
  skewness: "skew",
  kurtosis: "kurt",
  "covariance covarpop": "cov",
  "correlation pearson": "corr",
  "nlargest nsmallest": "topk",
  "lag lead": "shift",
  "ewma ema ewmmean": "ewm",
  "standardize standardise": "zscore",
};

function meantElsewhere(typed: string): string | undefined {
  const plain = typed.replace(/^nan/, "");
  const meant = lookUp(NAMES_ELSEWHERE, plain);
  return plain !== typed && BY_NAME.has(`nan${meant}`) ? `nan${meant}` : meant;
}

/** The names of the functions that pass a test, for an error message. */
export function namesThat(test: (declaration: Declaration) => unknown): string[] {
  return DECLARATIONS.filter(test).map(({ name }) => name);
}

/** Looks up a name or an alias, or wraps a callback or a custom reduction. */
export function lookUpFunction(func: unknown): Found {
  const known = BY_NAME.get(func) ?? BY_NAME.get(BUILT_INS.get(func));
  if (known) return known;
  if (typeof func === "string") {
    const hint = suggest(
      func,
      [...BY_NAME.keys()] as string[],
      meantElsewhere,
      `the functions are ${DECLARATIONS.map(({ name }) => name).join(", ")}`,
    );
    throw new RangeError(`func ${describe(func)} is not a known function; ${hint}`);
  }
  if (typeof func === "function") {
    return { name: "callback", declaration: callback(func as () => unknown), skipNaN: false };
  }
  if (isRecord(func))
    return { declaration: customReduction(func), name: func.name as string, skipNaN: false };
  throw refusal("func", func, "a name, a callback, a custom reduction, or a list of names");
}
