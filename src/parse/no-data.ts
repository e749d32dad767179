import {
  inOwnType,
  listMissing,
  type MissingValue,
  missingValueRule,
  type Precision,
} from "../input/missing.js";
import type { Rule } from "../input/rules.js";
import { type Notation, parseExactly } from "./decimal.js";

/** `missingValue` where the input may be text, which may then mark no-data with a string such as `"-"`. */
export type MissingValueOrText = MissingValue<number | bigint | string>;

export const MISSING_NUMBERS_OR_TEXT: Rule = missingValueRule(
  ["number", "bigint", "string"],
  "a number, a bigint or a string",
);

/** The values of `missingValue`, for an input whose elements have a `precision`. */
export class NoData {
  /** A string that spells a number stands for that number too, so that no typed input ignores the string. */
  readonly numbers: (number | bigint)[] = [];
  /** The strings that spell no number. */
  readonly words: string[] = [];
  readonly isEmpty: boolean;
  readonly #doubles: number[];
  readonly #texts = new Set<string>();

  constructor(given: MissingValueOrText | undefined, precision: Precision, notation?: Notation) {
    const values = listMissing<number | bigint | string>(given);
    for (const value of values) {
      const number = typeof value === "string" ? parseExactly(value, notation) : value;
      if (number === undefined) this.words.push(value as string);
      else this.numbers.push(number);
      if (typeof value === "string") this.#texts.add(value.trim());
    }
    this.#doubles = this.numbers.map((number) => inOwnType(number, precision));
    this.isEmpty = values.length === 0;
  }

  hasNumber(number: number): boolean {
    return this.#doubles.includes(number);
  }

  hasBigint(integer: bigint): boolean {
    return this.numbers.some((number) => number <= integer && number >= integer);
  }

  hasText(text: string): boolean {
    return this.#texts.size > 0 && this.#texts.has(text.trim());
  }
}
