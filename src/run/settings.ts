import { type Catalog, EVERY_FUNCTION, SECOND_INPUTS } from "../functions/lookup.js";
import { DTYPES, type DType, typeOfArray } from "../input/dtypes.js";
import { listMissing, MISSING_NUMBERS } from "../input/missing.js";
import {
  anything,
  boolean,
  checkOptions,
  isRecord,
  notNegative,
  numberThat,
  oneOf,
  oneOrList,
  type Rule,
  refusal,
  wholeNumber,
} from "../input/rules.js";
import type { CommonOptions } from "../types/results.js";

/** Options that have passed their rules. `func`, `fillValue` and second inputs are checked where they are used. */
export interface Settings extends CommonOptions {
  func?: unknown;
  fillValue?: unknown;
  dtype?: DType | undefined;
  /** Functions' own options, which only their declarations read. */
  [own: string]: unknown;
}

/** The rules for the options of a catalog's functions. */
export const optionRules = ({ ownOptions }: Catalog): Readonly<Record<string, Rule>> => ({
  func: anything,
  size: oneOrList(wholeNumber(0)),
  fillValue: anything,
  dtype: oneOf(DTYPES),
  round: boolean,
  order: oneOf(["C", "F"]),
  axis: oneOrList(numberThat(Number.isInteger, "a whole number")),
  out(value, name) {
    if (!typeOfArray(value)) throw refusal(name, value, "a typed array");
  },
  missingValue: MISSING_NUMBERS,
  where: anything,
  minCount: notNegative,
  dropNegative: boolean,
  engine: oneOf(["auto", "js", "wasm"]),
  ...Object.fromEntries(Array.from(ownOptions, ([name, { rule }]) => [name, rule])),
});

export const OPTION_RULES = optionRules(EVERY_FUNCTION);

/** For the calls that take all their groups at once, and so can take values by index. */
export const CALL_RULES: typeof OPTION_RULES = { ...OPTION_RULES, take: anything };

/** Reads the last argument of `aggregate` and its kin: an options object, or just its `func`. */
export function readSettings<More = unknown>(
  options: unknown,
  rules: Readonly<Record<string, Rule>>,
): Settings & Partial<More> {
  const isFunc = isRecord(options)
    ? "uses" in options || "init" in options || "finalize" in options
    : typeof options === "string" || typeof options === "function" || Array.isArray(options);
  if (!isFunc) checkOptions(options, rules);
  return (isFunc ? { func: options } : (options ?? {})) as Settings & Partial<More>;
}

/** A copy of options to keep, safe from later changes to the options' lists. Inputs are not copied. */
export function copySettings<S extends Settings>(settings: S): S {
  const copy: Settings = { ...settings };
  for (const [name, value] of Object.entries(settings)) {
    if (Array.isArray(value) && !SECOND_INPUTS.includes(name) && name !== "take") copy[name] = [...value];
  }
  if (typeOfArray(copy.missingValue)) copy.missingValue = listMissing(copy.missingValue);
  return copy as S;
}
