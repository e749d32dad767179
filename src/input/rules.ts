import { describe, lookUp, suggest } from "./describe.js";

/** Throws unless `value` suits the argument called `name`. */
export type Rule = (value: unknown, name: string) => void;

/** The error for an argument: a `RangeError` if the argument has the right type, else a `TypeError`. */
export function refusal(name: string, value: unknown, needs: string, rightKind = false): Error {
  return new (rightKind ? RangeError : TypeError)(`${name} must be ${needs}; got ${describe(value)}`);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** Whether a value is a bag of named things, as opposed to an array, a `Map`, a `Date` and so on. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** Whether a value is a record that is of no class. */
export function isPlainRecord(value: unknown): value is Record<string, unknown> {
  const prototype = isRecord(value) && Object.getPrototypeOf(value);
  return prototype === null || (prototype && Object.getPrototypeOf(prototype) === null);
}

export function anything(): void {}

export function boolean(value: unknown, name: string): void {
  if (typeof value !== "boolean") throw refusal(name, value, "true or false");
}

export function callable(value: unknown, name: string): void {
  if (typeof value !== "function") throw refusal(name, value, "a function");
}

export function text(value: unknown, name: string): void {
  if (typeof value !== "string") throw refusal(name, value, "a string");
}

export function numberThat(test: (value: number) => boolean, needs: string): Rule {
  return (value, name) => {
    if (typeof value !== "number" || !test(value)) {
      throw refusal(name, value, needs, typeof value === "number");
    }
  };
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  const range = most < Number.MAX_SAFE_INTEGER ? `${least} to ${most}` : least;
  return numberThat(
    (value) => Number.isInteger(value) && value >= least && value <= most,
    `a whole number from ${range}`,
  );
}

export function oneOf(choices: readonly string[]): Rule {
  return (value, name) => {
    if (choices.includes(value as string)) return;
    throw refusal(name, value, `one of "${choices.join('", "')}"`, typeof value === "string");
  };
}

export function listOf(rule: Rule): Rule {
  return (value, name) => {
    if (!Array.isArray(value)) throw refusal(name, value, "an array");
    for (let i = 0; i < value.length; i++) rule(value[i], `${name}[${i}]`);
  };
}

export function oneOrList(rule: Rule): Rule {
  const list = listOf(rule);
  return (value, name) => (Array.isArray(value) ? list : rule)(value, name);
}

// What pandas, xarray, numpy, R and d3 call the options, for suggestions in errors.
const OPTIONS_ELSEWHERE = {
  "skipna skipnan narm ignorenulls nanpolicy": 'a nan-form of func, such as "nanmean", skips NaN',
  "dropna usenasentinel": "dropmissing",
  "minperiods minsamples": "mincount",
  "fill fillval": "fillvalue",
  "nodata navalues navalue": "missingvalue",
  "dim axes": "axis",
  minlength: "size",
  correction: "ddof",
  interpolation: "method",
  descending: "reverse",
  "sortby on times": "orderby",
  pct: "percent",
  "tz zone": "timezone",
  "expectedgroups categories levels": "labels",
  "agg aggfunc fn reduce": "func",
};

/** Checks an options object against one rule per known option. `undefined` counts as absent. */
export function checkOptions(
  options: unknown,
  rules: Readonly<Record<string, Rule>>,
  name = "options",
  prefix = "",
): void {
  if (options === undefined) return;
  if (!isRecord(options)) throw refusal(name, options, "an object");
  for (const key in options) {
    if (options[key] === undefined) continue;
    if (!Object.hasOwn(rules, key)) {
      const known = Object.keys(rules);
      const elsewhere = (typed: string): string | undefined => {
        const meant = lookUp(OPTIONS_ELSEWHERE, typed);
        if (meant?.includes(" ")) return known.includes("func") ? meant : undefined;
        return known.find((option) => option.toLowerCase() === meant);
      };
      const hint = suggest(key, known, elsewhere, `it takes ${known.join(", ")}`);
      throw new TypeError(`${name} has no option ${describe(key)}; ${hint}`);
    }
    rules[key](options[key], prefix + key);
  }
}

export const notNegative = numberThat((value) => value >= 0 && value < Infinity, "a finite number from 0");

/** A rule for numbers that takes bigints too. */
export function orBigint(rule: Rule): Rule {
  return (value, name) => rule(typeof value === "bigint" ? Number(value) : value, name);
}

export function orInfinity(rule: Rule): Rule {
  return (value, name) => value === Infinity || rule(value, name);
}

/** Runs `step`, and puts the name of the query's field in front of the message of a TypeError or RangeError. */
export function naming<T>(field: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw new (error instanceof TypeError ? TypeError : RangeError)(`in ${field}, ${error.message}`);
  }
}
