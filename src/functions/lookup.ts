import { describe, lookUp, suggest } from "../input/describe.js";
import { isRecord, refusal } from "../input/rules.js";
import { callback } from "./callbacks.js";
import { customReduction } from "./custom.js";
import type { Declaration, Option, Task } from "./declaration.js";
import { ELEMENTWISE, REDUCTIONS } from "./list.js";

type Found = Pick<Task, "name" | "declaration" | "skipNaN">;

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

/** Some of the built-in functions, by name. */
export class Catalog {
  /** The options that belong to some of the functions, by name. */
  readonly ownOptions: ReadonlyMap<string, Option>;
  readonly #declarations: readonly Declaration[];
  readonly #byName = new Map<unknown, Found>();

  constructor(functions: Record<string, Declaration>) {
    this.#declarations = Object.values(functions).sort((a, b) => (a.name < b.name ? -1 : 1));
    this.ownOptions = new Map(this.#declarations.flatMap(({ options = {} }) => Object.entries(options)));
    for (const declaration of this.#declarations) {
      const { name, aliases = [], noNanForm } = declaration;
      for (const prefix of noNanForm ? [""] : ["", "nan"]) {
        const found = { name: prefix + name, declaration, skipNaN: prefix !== "" };
        for (const alias of [name, ...aliases]) this.#byName.set(prefix + alias, found);
      }
    }
  }

  /** The names of the functions that pass a test, for an error message. */
  namesThat(test: (declaration: Declaration) => unknown): string {
    return this.#declarations
      .filter(test)
      .map(({ name }) => name)
      .join(", ");
  }

  /** Looks up a name or an alias, or wraps a callback or a custom reduction. */
  find(func: unknown): Found {
    const known = this.#byName.get(func) ?? this.#byName.get(BUILT_INS.get(func));
    if (known) return known;
    if (typeof func === "string")
      throw new RangeError(`func ${describe(func)} is not a known function; ${this.#hintFor(func)}`);
    if (typeof func === "function")
      return { name: "callback", declaration: callback(func as () => unknown), skipNaN: false };
    if (isRecord(func))
      return { declaration: customReduction(func), name: func.name as string, skipNaN: false };
    throw refusal("func", func, "a name, a callback, a custom reduction, or a list of names");
  }

  #hintFor(func: string): string {
    const meantElsewhere = (typed: string): string | undefined => {
      const plain = typed.replace(/^nan/, "");
      const meant = lookUp(NAMES_ELSEWHERE, plain);
      return plain !== typed && this.#byName.has(`nan${meant}`) ? `nan${meant}` : meant;
    };
    const names = [...this.#byName.keys()] as string[];
    return suggest(func, names, meantElsewhere, `the functions are ${this.namesThat(() => true)}`);
  }
}

export const EVERY_FUNCTION = new Catalog({ ...REDUCTIONS, ...ELEMENTWISE });
export const EVERY_REDUCTION = new Catalog(REDUCTIONS);

/** The options that are arrays, read beside the values. `where` belongs to every function. */
export const SECOND_INPUTS = [
  ...[...EVERY_REDUCTION.ownOptions.values()].flatMap(({ input }) => input?.name ?? []),
  "where",
];
